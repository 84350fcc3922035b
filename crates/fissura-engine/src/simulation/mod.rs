//! A model being solved: the caller steps it and reads it.

mod cautions;
mod checkpoint;
mod contacts;
mod control;
mod fields;
mod leaping;
mod report;
mod schedule;

use std::sync::OnceLock;

use fissura_mesh::Locator;

use crate::assembly::{Domain, Ordering};
use crate::error::{Error, Key, Rounded};
use crate::flow::{Accuracy, Flow};
use crate::grid::Part;
use crate::input::{Checked, evaluate_in_layers, parents_first};
use crate::model::Model;
use crate::transport::Transport;
use crate::walls::Walls;
use crate::warning::Warning;
pub use contacts::Contact;
pub use fields::Probe;
use leaping::Leaping;
pub use report::{Choice, ConditionSummary, MaterialSummary, Work};
use schedule::Schedule;

/// A solve that fails is tried again as if its step had been this much too inaccurate.
const FAILED_EXCESS: f64 = 30.0;
const MOST_RETRIES: i32 = 8;
const MANY_UNKNOWNS: usize = 300_000;
/// The error estimate sees a response that is up to about this much quicker than the step.
const MOST_HASTE: f64 = 100.0;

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
    /// The solutes' places, each after its parents'.
    order: Vec<usize>,
    /// What was done to the cells beside fractures, if anything.
    layers: Option<String>,
    /// None if the steady state is asked for.
    schedule: Option<Schedule>,
    leaping: Option<Leaping>,
    is_settled: bool,
    warnings: Vec<Warning>,
    locator: OnceLock<Locator>,
    fields: Vec<fields::Field>,
    /// Each node's volume in each part of the model.
    volumes: OnceLock<Vec<(Part, Vec<f64>)>>,
}

impl Simulation {
    /// Checks the model and solves its flow at time 0.
    pub fn new(model: &Model) -> Result<Self, Error> {
        let (simulation, of_mesh) = rayon::join(|| Self::set_up(model), || model.mesh.warnings());
        let mut simulation = simulation?;
        let of_mesh = of_mesh.iter().map(|message| Warning::new("mesh", message));
        simulation.warnings.splice(..0, of_mesh);
        Ok(simulation)
    }

    fn set_up(model: &Model) -> Result<Self, Error> {
        let Checked {
            mut grid,
            conditions,
            mut warnings,
        } = Checked::new(model)?;
        let mut domain =
            Domain::new(grid.clone(), conditions, model)?.reusing(model.ordering.as_ref());
        warnings.extend(cautions::of(model, &domain));
        let mut notes = Vec::new();
        let mut flow = Flow::new(model, &domain, &mut notes)?;
        // How thin the layers must be depends on the flow, which is then solved again on them.
        let walls = Walls::survey(model, &grid, &domain, &flow);
        let mut layers = None;
        if !model.numerics.wall_layers {
            warnings.extend(walls.warnings(model, &grid));
        } else if walls.need_layers() {
            warnings.extend(walls.smearing(model, &grid));
            let before = grid.size();
            layers = Some(walls.cut(&mut grid, &domain.conditions));
            evaluate_in_layers(model, &mut grid)?;
            if grid.size() > MANY_UNKNOWNS.max(10 * before) {
                warnings.push(Warning::new("many-unknowns", format!(
                    "Wall layers raise the unknowns from {before} to {}, so this run will be slow. If \
                     the rock is nearly impermeable, `walls` on a mesh of lines alone is far quicker.",
                    grid.size()
                )));
            }
            domain = Domain::new(grid, domain.conditions, model)?.reusing(model.ordering.as_ref());
            let survey = flow.effort;
            flow = Flow::new(model, &domain, &mut Vec::new())?;
            flow.effort.add(survey);
        }
        warnings.append(&mut notes);
        let solutes = (0..model.species().count())
            .map(|index| Transport::new(model, &domain, &flow.now, index));
        let solutes: Vec<Transport> = solutes.collect::<Result<_, _>>()?;
        let is_linear = solutes
            .iter()
            .all(|solute| solute.species.contents.is_linear());
        Ok(Self {
            leaping: Leaping::new(model, &domain.conditions, is_linear, domain.grid.size())?,
            solutes,
            schedule: model
                .time
                .as_ref()
                .map(|time| Schedule::new(time, &model.numerics, &domain.conditions)),
            is_settled: false,
            order: parents_first(model),
            layers,
            locator: OnceLock::new(),
            volumes: OnceLock::new(),
            fields: fields::list(model, &domain.grid),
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

    /// As [`Simulation::step`], but not beyond this time. Once there it gives [`Reached::End`].
    pub fn step_towards(&mut self, time: f64) -> Result<Reached, Error> {
        self.step_until(time.min(self.end().unwrap_or(0.0)))
    }

    /// The ordering of its unknowns, to give to [`Model::ordering`].
    pub fn ordering(&self) -> Ordering {
        self.domain.ordering()
    }

    /// Steps to exactly this time. For the steady state that is 0.
    pub fn advance_to(&mut self, time: f64) -> Result<(), Error> {
        self.advance_while(time, || true)
    }

    /// As [`Simulation::advance_to`], but stops short if `goes_on` says so before a step.
    pub fn advance_while(
        &mut self,
        time: f64,
        mut goes_on: impl FnMut() -> bool,
    ) -> Result<(), Error> {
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
        while goes_on() && self.step_until(time.min(end))? != Reached::End {}
        Ok(())
    }

    fn step_until(&mut self, limit: f64) -> Result<Reached, Error> {
        match &self.schedule {
            None if self.is_settled => return Ok(Reached::End),
            Some(schedule) if schedule.clock.time() >= limit => return Ok(Reached::End),
            None => self.settle()?,
            Some(_) => {
                if !self.try_leap(limit)? {
                    while !self.try_step(limit)? {}
                }
            }
        }
        self.forget_fields();
        Ok(if self.is_output_time() {
            Reached::Output
        } else {
            Reached::Step
        })
    }

    fn settle(&mut self) -> Result<(), Error> {
        for &index in &self.order {
            let made = Transport::inheritance(&self.solutes, index);
            self.solutes[index].solve_steady(&self.domain, &self.flow.now, &made)?;
        }
        self.is_settled = true;
        Ok(())
    }

    /// Tries the step that the clock proposes. True if it is kept.
    fn try_step(&mut self, limit: f64) -> Result<bool, Error> {
        let Self {
            domain,
            flow,
            solutes,
            order,
            schedule: Some(schedule),
            ..
        } = self
        else {
            return Ok(true);
        };
        let step = schedule.clock.propose(limit);
        let scheme = schedule.method.scheme(&step);
        let tolerance = self.model.numerics.tolerance;
        let excess_of = |accuracy: Accuracy| {
            let hurried = if step.adaptive {
                (accuracy.haste / MOST_HASTE).powi(3)
            } else {
                0.0
            };
            let own = accuracy.own.map_or(0.0, |(error, order)| {
                scheme.rescaled(error / tolerance, order)
            });
            scheme
                .excess(&step, tolerance, accuracy.error, accuracy.change)
                .max(hurried)
                .max(own)
        };

        let can_shorten = schedule.clock.can_shorten(&step);
        let may_retry = can_shorten && schedule.clock.rejections() < MOST_RETRIES;
        let (accuracy, mut excess) = match flow.attempt(domain, &step, scheme) {
            Ok(accuracy) => (accuracy, excess_of(accuracy)),
            Err(Error::Solve(_)) if may_retry => (Accuracy::default(), FAILED_EXCESS),
            Err(error) => return Err(error),
        };
        if !solutes.is_empty() {
            // Taking the flow as constant over a step makes an error of the order of its lag squared.
            excess = excess.max((accuracy.lag.powi(2) / 4.0 / tolerance).powf(1.5));
        }
        let mut waiting = order.clone();
        while let Some(&first) = waiting.first().filter(|_| excess <= 1.0 || !can_shorten) {
            waiting
                .iter()
                .for_each(|&index| Transport::prepare(solutes, index, domain, flow));
            let made = Transport::inheritance(solutes, first);
            let is_due = |index: &mut usize| {
                *index == first || solutes[first].keeps_abreast_of(&solutes[*index])
            };
            let due: Vec<usize> = waiting.extract_if(.., is_due).collect();
            let group = solutes
                .iter_mut()
                .enumerate()
                .filter(|(index, _)| due.contains(index));
            let mut group: Vec<&mut Transport> = group.map(|(_, solute)| solute).collect();
            excess = match Transport::attempt(&mut group, domain, flow, (&step, scheme), &made) {
                Ok(accuracies) => accuracies.into_iter().map(excess_of).fold(excess, f64::max),
                Err(Error::Solve(_)) if may_retry => excess.max(FAILED_EXCESS),
                Err(error) => return Err(error),
            };
        }
        let is_kept = schedule.judge(&step, scheme, excess);
        if is_kept {
            flow.commit(domain, &step);
            solutes
                .iter_mut()
                .for_each(|solute| solute.commit(domain, flow, &step));
        }
        Ok(is_kept)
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
