//! The transport of one solute through a run.

mod equations;
mod loads;
mod operators;
mod span;
mod species;
mod steady;

use std::sync::Arc;

use fissura_time::{Scheme, Stage, Step, Stepper, System};

use crate::assembly::Domain;
use crate::balance::Effort;
use crate::budget::{Budget, Ledger, Rates};
use crate::error::{Error, Rounded};
use crate::flow::{Flow, FlowField};
use crate::model::{Model, Moment};
use equations::{Equations, Stepping};
use loads::{Loads, Values};
pub(crate) use span::Span;
pub(crate) use species::Species;

pub(crate) struct Transport {
    pub species: Species,
    pub state: Vec<f64>,
    slope: Vec<f64>,
    /// Assembled at the first step, and again when the flow changes.
    equations: Option<Equations>,
    stepper: Stepper,
    trial: Trial,
    ledger: Ledger,
    initial_amounts: Vec<f64>,
    /// The range of the initial and boundary values so far. The true solution stays within it.
    data: Span,
    /// The range of the solution over all steps.
    pub extremes: Span,
    pub effort: Effort,
}

/// What the step last tried would book, beside the end state in the stepper.
#[derive(Default)]
struct Trial {
    mean: Rates,
    end: Rates,
}

impl Transport {
    pub fn new(
        model: &Model,
        domain: &Domain,
        flow: &FlowField,
        index: usize,
    ) -> Result<Self, Error> {
        let species = Species::new(model, domain, index);
        let mut state = species.initial(model, domain)?;
        let initial_amounts = species.amounts(&state);
        let mut ledger = species.ledger(model, domain);
        species.release(domain, &mut state, &mut ledger)?;

        let loads = Loads::new(domain, flow, index);
        let values = loads.values(domain, Moment::START)?;
        ledger.now = species.rates(domain, (flow, &loads, &values), &state, &[]);
        let extremes = species.span(&state);
        Ok(Self {
            slope: vec![0.0; state.len()],
            equations: None,
            stepper: Stepper::default(),
            trial: Trial::default(),
            data: if species.decay > 0.0 {
                extremes.with(0.0)
            } else {
                extremes
            },
            effort: Effort::default(),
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
            let loads = Loads::new(domain, &equations.flow, self.species.index);
            let old = std::mem::replace(&mut equations.loads, loads);
            (old.holds == equations.loads.holds).then_some(equations)
        });
    }

    pub fn solve_steady(&mut self, domain: &Domain, flow: &Arc<FlowField>) -> Result<(), Error> {
        let species = &self.species;
        let mut equations = Equations::new(domain, flow, species);
        let values = equations.loads.values(domain, Moment::START)?;
        steady::settle_closed_parts(domain, species, &mut equations, &values, &mut self.state)?;
        self.data = widened(self.data, &equations.loads, &values);
        let mut stepping = Stepping {
            domain,
            species,
            equations: &mut equations,
            effort: &mut self.effort,
            start: 0.0,
            mean: Values::default(),
        };
        let mut change = vec![0.0; self.state.len()];
        // The second solve removes the round-off of the first.
        for _ in 0..2 {
            stepping.backward(
                &self.state,
                Stage {
                    time: 0.0,
                    length: f64::INFINITY,
                    share: 1.0,
                },
                &mut change,
            )?;
            self.state
                .iter_mut()
                .zip(&change)
                .for_each(|(value, change)| *value += change);
        }
        species.check_finite(domain, 0.0, &self.state)?;
        let reactions = equations.reactions(&self.state, &self.slope, &values);
        self.ledger.now = species.rates(
            domain,
            (flow, &equations.loads, &values),
            &self.state,
            &reactions,
        );
        self.initial_amounts = species.amounts(&self.state);
        self.extremes = species.span(&self.state);
        Ok(())
    }

    /// Tries a step. The result is its estimated error and its largest change, over the
    /// solution's range.
    pub fn attempt(
        &mut self,
        domain: &Domain,
        flow: &Flow,
        step: &Step,
        scheme: &Scheme,
    ) -> Result<[f64; 2], Error> {
        let species = &self.species;
        self.equations
            .take_if(|equations| !Arc::ptr_eq(&equations.flow, &flow.during));
        let equations = self
            .equations
            .get_or_insert_with(|| Equations::new(domain, &flow.during, species));
        let at = |time| Moment {
            time,
            piece: step.start,
        };
        let first = equations.loads.values(domain, at(step.start))?;
        let last = equations.loads.values(domain, at(step.end))?;

        // A scheme that extrapolates to the step's end has its held values set from outside,
        // before and after. What that adds is drawn from their boundaries.
        let mut set_amounts = vec![0.0; first.held.len()];
        let mut set = |state: &mut [f64], loads: &Loads, values: &Values| {
            for ((hold, value), amount) in
                loads.holds.iter().zip(&values.held).zip(&mut set_amounts)
            {
                *amount += species.capacity[hold.node] * (value - state[hold.node]);
                state[hold.node] = *value;
            }
        };
        let mut start = std::borrow::Cow::from(&self.state);
        if !scheme.lands_on_end() {
            set(start.to_mut(), &equations.loads, &first);
        }
        let mut stepping = Stepping {
            domain,
            species,
            equations,
            effort: &mut self.effort,
            start: step.start,
            mean: Values::default(),
        };
        let stepper = &mut self.stepper;
        stepper.advance(&mut stepping, scheme, step, &start)?;
        let Stepping {
            mean, equations, ..
        } = stepping;
        species.check_finite(domain, step.start, &stepper.end)?;

        let mean_slope: Vec<f64> = stepper
            .end
            .iter()
            .zip(&*start)
            .map(|(end, start)| (end - start) / step.size)
            .collect();
        let mut reactions = equations.reactions(&stepper.mean, &mean_slope, &mean);
        set(&mut stepper.end, &equations.loads, &last);
        reactions
            .iter_mut()
            .zip(set_amounts)
            .for_each(|(reaction, amount)| *reaction += amount / step.size);
        self.trial.mean = species.rates(
            domain,
            (&flow.during, &equations.loads, &mean),
            &stepper.mean,
            &reactions,
        );

        let reactions = equations.reactions(&stepper.end, &stepper.slope, &last);
        self.trial.end = if Arc::ptr_eq(&flow.during, &flow.after) {
            species.rates(
                domain,
                (&flow.after, &equations.loads, &last),
                &stepper.end,
                &reactions,
            )
        } else {
            let loads = Loads::new(domain, &flow.after, species.index);
            species.rates(
                domain,
                (&flow.after, &loads, &loads.values(domain, at(step.end))?),
                &stepper.end,
                &reactions,
            )
        };
        self.data = widened(
            widened(self.data, &equations.loads, &first),
            &equations.loads,
            &last,
        );
        if !step.adaptive {
            return Ok([0.0; 2]);
        }

        for &node in &equations.balance.held {
            stepper.error[node] = 0.0;
        }
        let mut range = species.span(&self.state).join(species.span(&stepper.end));
        if species.decay > 0.0 {
            range = range.with(0.0);
        }
        let given = Span::of(equations.loads.concentrations(&last));
        let scale = range
            .width()
            .max(1e-3 * self.extremes.join(given).width())
            .max(1e-6 * range.magnitude());
        let error = Span::of(stepper.error.iter().copied()).magnitude();
        let change = Span::of(mean_slope).magnitude() * step.size;
        Ok(if scale > 0.0 {
            [error / scale, change / scale]
        } else {
            [0.0; 2]
        })
    }

    pub fn commit(&mut self, step: &Step) {
        std::mem::swap(&mut self.state, &mut self.stepper.end);
        std::mem::swap(&mut self.slope, &mut self.stepper.slope);
        self.ledger.book(&self.trial.mean, step.size);
        self.ledger.now = std::mem::take(&mut self.trial.end);
        self.extremes = self.extremes.join(self.species.span(&self.state));
    }

    pub fn budget(&self, by_totals: bool) -> Budget {
        let holdings = self
            .species
            .holdings(&self.initial_amounts, &self.state, &self.slope);
        self.ledger.budget(&holdings, by_totals)
    }

    pub fn overshoot_warning(&self) -> Option<String> {
        let scale = self.extremes.width().max(1e-6 * self.extremes.magnitude());
        (self.data.overshoot(self.extremes) > 1e-4 * scale).then(|| {
            format!(
                "`{}` overshoots the range of its data: it goes from {} to {}. Refine the mesh where \
                 fronts are sharp.",
                self.species.name,
                Rounded(self.extremes.low),
                Rounded(self.extremes.high)
            )
        })
    }
}

/// The data's range with these values in it. Solute added without water has no bound.
fn widened(data: Span, loads: &Loads, values: &Values) -> Span {
    let added = loads
        .rates(values)
        .filter(|(feed, rate)| !feed.is_carried && *rate != 0.0);
    let unbounded = added.map(|(_, rate)| f64::INFINITY.copysign(rate));
    data.join(Span::of(loads.concentrations(values).chain(unbounded)))
}
