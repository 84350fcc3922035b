//! Runs in the Laplace domain: choosing it, moving from row to row, and leaving it for steps.

use super::Simulation;
use crate::laplace::{self, Hindrance, LaplaceTransport, Setting};
use crate::support::{Error, Key, Rounded, Section, Warning, unfit_checkpoint};

impl Simulation {
    pub(super) fn setting(&self) -> Setting<'_> {
        Setting {
            model: &self.model,
            domain: &self.domain,
            flow: &self.flow.now,
            transport: &self.transport,
        }
    }

    /// The Laplace solver, once it and not the initial state is what there is to read.
    pub(super) fn started_laplace(&self) -> Option<&LaplaceTransport> {
        self.laplace
            .as_ref()
            .filter(|laplace| laplace.has_started())
    }

    pub(super) fn enter_laplace(&mut self) -> Result<(), Hindrance> {
        if !self.transport.is_empty() {
            (self.laplace, self.krylov) = (Some(self.fresh_laplace()?), None);
        }
        Ok(())
    }

    pub(super) fn restore_laplace(&mut self, section: &Section) -> Result<(), Error> {
        let mut laplace = self.fresh_laplace().map_err(|_| unfit_checkpoint())?;
        laplace.restore(self.setting(), self.time(), section)?;
        (self.laplace, self.krylov) = (Some(laplace), None);
        Ok(())
    }

    /// Notes why a new run goes by steps, and refuses what only the Laplace solver can do.
    pub(super) fn goes_by_steps(&mut self, hindrance: Option<Hindrance>) -> Result<(), Error> {
        self.hindrance = hindrance;
        let accuracy = self
            .model
            .numerics
            .accuracy
            .flatten()
            .map(|_| Key::new("numerics", "accuracy"));
        let with_threshold = self
            .model
            .solutes
            .iter()
            .find(|solute| solute.threshold.is_some());
        let Some(key) = accuracy
            .or(with_threshold.map(|solute| Key::new("solute", &solute.name).and("threshold")))
        else {
            return Ok(());
        };
        let cause = "errors are estimated only for linear transport on a network of lines with steady flow, in the Laplace domain";
        Err(key
            .problem(
                cause,
                "Remove it. `numerics.tolerance` bounds the error of steps.",
            )
            .into())
    }

    /// Moves to the next row. False if the run is not in the Laplace domain.
    pub(super) fn try_laplace(&mut self, limit: f64) -> Result<bool, Error> {
        let Self {
            model,
            domain,
            flow,
            transport,
            laplace: Some(laplace),
            schedule: Some(schedule),
            ..
        } = self
        else {
            return Ok(false);
        };
        let now = schedule.clock.time();
        flow.freeze_at(domain, now)?;
        let setting = Setting {
            model,
            domain,
            flow: &flow.now,
            transport,
        };
        let step = model.time.as_ref().and_then(|time| time.step);
        let even = step.map_or(f64::INFINITY, |step| {
            ((now / step + 1e-6).floor() + 1.0) * step
        });
        let row = laplace.next_row(setting, limit.min(schedule.clock.next_stop()).min(even));
        laplace.move_to(setting, row)?;
        flow.commit(domain, &schedule.clock.leap(row));
        Ok(true)
    }

    /// Solves the steady state. False if that is left to the elements, which also say why there is none.
    pub(super) fn settle_by_laplace(&mut self) -> bool {
        let Some(mut laplace) = self.laplace.take() else {
            return false;
        };
        let is_steady = laplace.solve_steady(self.setting());
        self.hindrance = (!is_steady).then_some(Hindrance("some solute piles up without end"));
        self.laplace = is_steady.then_some(laplace);
        is_steady
    }

    /// Takes up conditions that the caller has changed, by steps from now on if need be.
    pub(super) fn follow_in_laplace(&mut self) -> Result<(), Error> {
        let Some(mut laplace) = self.laplace.take() else {
            return Ok(());
        };
        if self.time() == 0.0 {
            // Nothing has happened yet, so any new flow will do.
            if let Ok(fresh) = self.fresh_laplace() {
                fresh.watch_places(&laplace.curve_places());
                self.laplace = Some(fresh);
                return Ok(());
            }
        }
        let Err(hindrance) = laplace.follow(self.setting()) else {
            self.laplace = Some(laplace);
            return Ok(());
        };
        if let Err(refusal) = hindrance.refuse_if_asked(&self.model) {
            self.laplace = Some(laplace);
            return Err(refusal);
        }
        self.hindrance = Some(hindrance);
        if self.time() > 0.0 {
            for species in 0..self.transport.solvers.len() {
                let inheritance = laplace.inheritance(self.setting(), species);
                self.transport.solvers[species].inherit(inheritance);
            }
        }
        let message = format!(
            "From time {} the run goes by steps, because {}. Its curves then depend on the mesh, and \
             their errors are not estimated. Use elements no longer than twice the dispersivity.",
            Rounded(self.time()),
            hindrance.0
        );
        self.warnings.push(Warning::new("left-laplace", message));
        Ok(())
    }

    fn fresh_laplace(&self) -> Result<LaplaceTransport, Hindrance> {
        laplace::check(&self.model, &self.domain.grid, &self.domain.conditions)?;
        LaplaceTransport::new(self.setting())
    }
}
