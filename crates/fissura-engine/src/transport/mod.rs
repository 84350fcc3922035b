//! The transport of one solute, or of heat, through a run.

mod accuracy;
mod chain;
mod correction;
mod cross_term;
mod equations;
mod leap;
mod limiter;
mod loads;
mod monotone;
mod movement;
mod operators;
mod species;
mod stages;
mod steady;
mod stepping;
mod tight_rock;
mod treatment;
mod trouble;
mod wetting;

use std::sync::Arc;

use fissura_time::{Step, Stepper};

use crate::archive::Archive;
use crate::assembly::Domain;
use crate::balance::{Effort, Loading};
use crate::budget::{Budget, Ledger, Rates};
use crate::error::{Error, Rounded};
use crate::flow::{Flow, FlowField};
use crate::model::{Model, Moment};
use crate::span::Span;
use crate::warning::Warning;
pub(crate) use chain::Turnover;
use equations::Equations;
use leap::Leap;
pub(crate) use leap::{Obstacle, Stretch};
use loads::{Loads, Values};
pub(crate) use species::Species;

pub(crate) struct Transport {
    pub species: Species,
    /// Laid out as the species' contents say.
    state: Vec<f64>,
    slope: Vec<f64>,
    /// Assembled at the first step, and again when the flow changes.
    equations: Option<Equations>,
    stepper: Stepper,
    /// While there is one, `state` is that at its start.
    leap: Option<Leap>,
    /// The steps since the last one that was corrected.
    pub calm_steps: usize,
    trial: Trial,
    /// How far flux correction moved each node in the last step; empty if it did not.
    shifts: Vec<f64>,
    ledger: Ledger,
    initial_amounts: Vec<f64>,
    data: Data,
    /// Errors are judged against the solution's range, but never against less than this.
    least_scale: f64,
    /// The share of the largest range so far that the least scale follows.
    memory: f64,
    /// The range of the solution over all steps.
    pub extremes: Span,
    pub effort: Effort,
    pub corrected_steps: usize,
    pub loading: Loading,
}

/// What the step last tried would book, beside the end state in the stepper.
#[derive(Default)]
struct Trial {
    mean: Rates,
    end: Rates,
    decayed: Turnover,
    shifts: Vec<f64>,
}

/// What the true solution stays within.
struct Data {
    /// The initial and boundary values so far.
    given: Span,
    /// Infinite on the side to which solute is added or taken without water.
    open: Span,
    /// Whether a parent adds to it.
    is_daughter: bool,
}

impl Data {
    fn admit(&mut self, loads: &Loads, values: &Values) {
        let held = values.held.iter().map(|value| Span::of([*value]));
        for reach in loads.reaches(values).map(|(_, reach)| reach).chain(held) {
            let side = if reach.magnitude().is_finite() {
                &mut self.given
            } else {
                &mut self.open
            };
            *side = side.join(reach);
        }
    }

    fn bounds(&self) -> Span {
        let range = self.given.join(self.open);
        if self.is_daughter {
            range.with(f64::INFINITY)
        } else {
            range
        }
    }

    /// The bounds at a step's end. A daughter can gain no more than is `made` of it meanwhile.
    fn after_step(&self, species: &Species, start: &[f64], made: &[f64], size: f64) -> Span {
        let range = self.given.join(self.open);
        if !self.is_daughter {
            return range;
        }
        let contents = &species.contents;
        let stores = contents
            .stores()
            .map(|(bank, place, mode, entry)| (entry, bank.capacities[place] * mode.share));
        let holders = contents
            .capacity
            .iter()
            .copied()
            .enumerate()
            .chain(stores)
            .filter(|(_, capacity)| *capacity > 0.0);
        let [highest, gain] =
            holders.fold([range.high, 0.0], |[highest, gain], (entry, capacity)| {
                [
                    start[entry].max(highest),
                    (made[entry] * size / capacity).max(gain),
                ]
            });
        range.with(highest + gain)
    }
}

impl Transport {
    pub fn new(
        model: &Model,
        domain: &Domain,
        flow: &FlowField,
        index: usize,
    ) -> Result<Self, Error> {
        let mut species = Species::new(model, domain, index)?;
        species.wet(domain, flow);
        let mut state = species.initial(model, domain)?;
        let initial_amounts = species.contents.amounts(&state);
        let mut ledger = species.ledger(domain);
        species.release(domain, &mut state, &mut ledger)?;

        let loads = Loads::new(domain, flow, &species);
        let values = loads.values(domain, Moment::START)?;
        ledger.now = species.rates(domain, (flow, &loads, &values), &state, &[], &[], 0.0);
        let extremes = species.span(&state);
        let given = extremes.join(species.stores_at_start());
        Ok(Self {
            slope: vec![0.0; state.len()],
            equations: None,
            stepper: Stepper::default(),
            leap: None,
            calm_steps: 0,
            trial: Trial::default(),
            shifts: Vec::new(),
            data: Data {
                given: if species.contents.decay > 0.0 {
                    given.with(0.0)
                } else {
                    given
                },
                open: Span::EMPTY,
                is_daughter: !species.parents.is_empty(),
            },
            effort: Effort::default(),
            corrected_steps: 0,
            loading: Loading::default(),
            least_scale: 0.0,
            // A release starts as a spike that says nothing of the plume's size.
            memory: if ledger.totals.inflow > 0.0 {
                1e-5
            } else {
                0.1
            },
            species,
            state,
            ledger,
            initial_amounts,
            extremes,
        })
    }

    /// Takes up conditions that the caller has changed. The factors stay if the same nodes are held.
    pub fn restart(&mut self, domain: &Domain) {
        self.equations = self.equations.take().and_then(|mut equations| {
            let loads = Loads::new(domain, &equations.flow, &self.species);
            let old = std::mem::replace(&mut equations.loads, loads);
            (old.holds == equations.loads.holds).then_some(equations)
        });
    }

    /// Makes one solute's equations for the flow during a step, unless it has them. It shares the factors of
    /// any other solute whose equations are the same.
    pub fn prepare(all: &mut [Self], index: usize, domain: &Domain, flow: &Flow) {
        let own = &mut all[index];
        own.equations
            .take_if(|equations| !Arc::ptr_eq(&equations.flow, &flow.during));
        if own.equations.is_some() {
            return;
        }
        own.species.wet(domain, &flow.during);
        let mut equations = Equations::new(domain, &flow.during, &own.species);
        own.species.wet(domain, &flow.now);
        let is_plain = |solute: &&Self| solute.state.len() == domain.grid.size();
        if is_plain(&&all[index]) {
            all.iter()
                .filter(is_plain)
                .flat_map(|other| &other.equations)
                .any(|other| equations.share_with(other));
        }
        all[index].equations = Some(equations);
    }

    /// What this solute's parents made of it in the step that they last tried.
    pub fn inheritance(all: &[Self], index: usize) -> Turnover {
        let mut made = Turnover::default();

        for &(parent, share) in &all[index].species.parents {
            let parent = &all[parent];
            made.add(share, &parent.trial.decayed);
            made.scale = made
                .scale
                .max(share * parent.extremes.join(parent.data.given).magnitude());
        }
        made.lay_out(&all[index].species.contents);

        made
    }

    pub fn commit(&mut self, domain: &Domain, flow: &Flow, step: &Step) {
        self.species.wet(domain, &flow.now);
        std::mem::swap(&mut self.state, &mut self.stepper.end);
        std::mem::swap(&mut self.slope, &mut self.stepper.slope);
        let Trial {
            mean, end, shifts, ..
        } = std::mem::take(&mut self.trial);
        self.ledger.book(&mean, step.size);
        self.ledger.now = end;
        self.corrected_steps += usize::from(!shifts.is_empty());
        self.calm_steps = if shifts.is_empty() && step.since_jump > 0.0 {
            self.calm_steps + 1
        } else {
            0
        };
        self.shifts = shifts;
        self.loading
            .watch(&self.species.contents, &self.state, step.end);
        self.note_range();
    }

    fn note_range(&mut self) {
        self.extremes = self.extremes.join(self.species.span(&self.state));
        self.least_scale = self.least_scale.max(self.memory * self.extremes.width());
    }

    pub fn archive(&mut self, domain: &Domain, flow: &FlowField, archive: &mut Archive) {
        archive.values(&mut self.state);
        archive.values(&mut self.slope);
        archive.list(&mut self.shifts, domain.grid.size());
        [
            &mut self.data.given,
            &mut self.data.open,
            &mut self.extremes,
        ]
        .into_iter()
        .for_each(|span| archive.span(span));
        archive.number(&mut self.least_scale);
        archive.tally(&mut self.calm_steps);
        archive.tally(&mut self.corrected_steps);
        self.ledger.archive(archive);
        self.effort.archive(archive);
        self.loading.archive(&self.species.contents, archive);
        self.species.wet(domain, flow);
    }

    pub fn budget(&self) -> Budget {
        let holdings = self.holdings();
        self.ledger
            .budget(&holdings, !self.species.is_steady)
            .scaled(self.species.unit)
    }

    pub fn overshoot_warning(&self) -> Option<Warning> {
        let scale = self
            .extremes
            .join(self.data.given)
            .width()
            .max(1e-4 * self.extremes.magnitude());
        (self.data.bounds().overshoot(self.extremes) > 1e-4 * scale).then(|| {
            Warning::new(
                "overshoot",
                format!(
                    "`{}` overshoots the range of its data: it goes from {} to {}. Set \
                 `numerics.advection = \"bounded\"`, or refine the mesh where fronts are sharp.",
                    self.species.name,
                    Rounded(self.extremes.low),
                    Rounded(self.extremes.high)
                ),
            )
        })
    }
}
