//! A model being solved: the caller steps it and reads it.

mod control;
mod fields;
mod report;
mod schedule;

use std::sync::OnceLock;

use fissura_mesh::Locator;

use crate::assembly::Domain;
use crate::error::{Error, Key, Rounded};
use crate::flow::Flow;
use crate::input::Checked;
use crate::model::Model;
use crate::transport::Transport;
pub use fields::Probe;
pub use report::{Choice, MaterialSummary, Work};
use schedule::Schedule;

/// Why [`Simulation::step`] stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reached {
    /// The end of a step.
    Step,
    /// An output time, or the steady state.
    Output,
    /// Nothing was done: the run was over already.
    End,
}

/// A model and its present state. The caller owns the time loop.
pub struct Simulation {
    model: Model,
    domain: Domain,
    flow: Flow,
    solutes: Vec<Transport>,
    /// None if the steady state is asked for.
    schedule: Option<Schedule>,
    is_settled: bool,
    warnings: Vec<String>,
    locator: OnceLock<Locator>,
    fields: Vec<fields::Field>,
}

impl Simulation {
    /// Checks the model and solves its flow at time 0.
    pub fn new(model: &Model) -> Result<Self, Error> {
        let Checked {
            grid,
            conditions,
            mut warnings,
        } = Checked::new(model)?;
        let domain = Domain::new(grid, conditions)?;
        let mut flow = Flow::new(model, &domain, &mut warnings)?;
        flow.rest(&domain);
        let solutes =
            (0..model.solutes.len()).map(|index| Transport::new(model, &domain, &flow.now, index));
        Ok(Self {
            solutes: solutes.collect::<Result<_, _>>()?,
            schedule: model
                .time
                .as_ref()
                .map(|time| Schedule::new(time, &model.numerics, &domain.conditions)),
            is_settled: false,
            locator: OnceLock::new(),
            fields: fields::list(model),
            model: model.clone(),
            domain,
            flow,
            warnings,
        })
    }

    /// The present time.
    pub fn time(&self) -> f64 {
        self.schedule
            .as_ref()
            .map_or(0.0, |schedule| schedule.clock.time())
    }

    /// The end of the run; none if the steady state is asked for.
    pub fn end(&self) -> Option<f64> {
        self.schedule.as_ref().map(|schedule| schedule.end)
    }

    /// Whether the present state is one to report.
    pub fn is_output_time(&self) -> bool {
        self.schedule
            .as_ref()
            .map_or(self.is_settled, Schedule::is_output_time)
    }

    /// Takes one step, or solves the steady state. After an error the state is as it was.
    pub fn step(&mut self) -> Result<Reached, Error> {
        self.step_until(self.end().unwrap_or(0.0))
    }

    /// Steps to exactly this time. For the steady state that is 0.
    pub fn advance_to(&mut self, time: f64) -> Result<(), Error> {
        let (now, end) = (self.time(), self.end().unwrap_or(0.0));
        // A caller's own arithmetic may miss the end by a round-off.
        if !(now * (1.0 - 1e-12)..=end * (1.0 + 1e-12)).contains(&time) {
            let remedy = format!(
                "Give a time from now, {}, to the end, {}.",
                Rounded(now),
                Rounded(end)
            );
            return Err(Key::top("time")
                .problem(format!("{} is out of reach", Rounded(time)), remedy)
                .into());
        }
        while self.step_until(time.min(end))? != Reached::End {}
        Ok(())
    }

    fn step_until(&mut self, limit: f64) -> Result<Reached, Error> {
        let Self {
            domain,
            flow,
            solutes,
            ..
        } = self;
        match &mut self.schedule {
            None if self.is_settled => return Ok(Reached::End),
            None => {
                solutes
                    .iter_mut()
                    .try_for_each(|solute| solute.solve_steady(domain, &flow.now))?;
                self.is_settled = true;
            }
            Some(schedule) if schedule.clock.time() >= limit => return Ok(Reached::End),
            Some(schedule) => {
                let tolerance = self.model.numerics.tolerance;
                let step = loop {
                    let step = schedule.clock.propose(limit);
                    let scheme = schedule.method.scheme(&step);
                    let frozen = flow.attempt(domain, &step)?;
                    let mut excess = if solutes.is_empty() {
                        0.0
                    } else {
                        (frozen / tolerance).powf(1.5)
                    };
                    for solute in solutes.iter_mut() {
                        let [error, change] = solute.attempt(domain, flow, &step, scheme)?;
                        excess = excess.max(scheme.excess(&step, tolerance, error, change));
                    }
                    if schedule.judge(&step, scheme, excess) {
                        break step;
                    }
                };
                flow.commit(domain, &step);
                solutes.iter_mut().for_each(|solute| solute.commit(&step));
            }
        }
        self.forget_fields();
        Ok(if self.is_output_time() {
            Reached::Output
        } else {
            Reached::Step
        })
    }
}

impl std::fmt::Debug for Simulation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut summary = f.debug_struct("Simulation");
        summary
            .field("time", &self.time())
            .field("work", &self.work())
            .finish_non_exhaustive()
    }
}
