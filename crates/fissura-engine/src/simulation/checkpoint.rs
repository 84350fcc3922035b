//! Saving a run, and taking it up again.

use super::Simulation;
use crate::archive::{Archive, VERSION};
use crate::error::{Error, Key};
use crate::model::Model;

impl Simulation {
    /// The present state, for [`Simulation::resume`]. There is none for the steady state, or in the
    /// middle of a Krylov stretch.
    ///
    /// It holds no part of the model: values that the caller has changed are not in it.
    pub fn checkpoint(&mut self) -> Option<Vec<u8>> {
        if self.schedule.is_none()
            || self
                .leaping
                .as_ref()
                .is_some_and(|leaping| leaping.is_under_way())
        {
            return None;
        }
        let mut archive = Archive::Saving(Vec::new());
        self.archive(&mut archive).ok()?;
        if let Archive::Saving(bytes) = archive {
            Some(bytes)
        } else {
            None
        }
    }

    /// Goes on from a [checkpoint](Simulation::checkpoint) of this same model, just as the run
    /// that made it would have.
    pub fn resume(model: &Model, checkpoint: &[u8]) -> Result<Self, Error> {
        let mut simulation = Self::new(model)?;
        let mut archive = Archive::Restoring(Some(checkpoint));
        simulation.archive(&mut archive)?;
        if matches!(archive, Archive::Restoring(Some([]))) {
            return Ok(simulation);
        }
        let cause =
            "the checkpoint is damaged, is of another model, or was made by a later version";
        Err(Key::top("time")
            .problem(cause, "Start the run afresh.")
            .into())
    }

    fn archive(&mut self, archive: &mut Archive) -> Result<(), Error> {
        archive.constant(VERSION);
        archive.constant(self.domain.grid.size() as f64);
        let Some(schedule) = &mut self.schedule else {
            archive.refuse();
            return Ok(());
        };
        schedule.archive(archive);
        super::Leaping::archive(self.leaping.as_mut(), archive);
        self.flow
            .archive(&self.domain, schedule.clock.time(), archive)?;
        self.solutes
            .iter_mut()
            .for_each(|solute| solute.archive(&self.domain, &self.flow.now, archive));
        Ok(())
    }
}
