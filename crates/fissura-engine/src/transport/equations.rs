//! One solute's equations under one flow field.

use std::sync::Arc;

use super::correction::{self, Corrected, LowOrder, Target};
use super::loads::{Loads, Values};
use super::trouble::Bounds;
use super::{Species, operators, wetting};
use crate::assembly::Domain;
use crate::balance::{Balance, Effort, Shelf};
use crate::balance::{Forcing, Implicit};
use crate::error::Error;
use crate::flow::FlowField;
use crate::model::{Advection, Moment};
use crate::span::Span;

pub(super) struct Equations {
    pub flow: Arc<FlowField>,
    pub loads: Loads,
    pub balance: Balance,
    /// Made when a step first needs correcting.
    low_order: Option<LowOrder>,
    low_shelf: Shelf,
}

/// A step, or a steady solve, before any correction.
pub(super) struct Uncorrected<'a> {
    pub start: &'a [f64],
    pub end: &'a [f64],
    pub mean: &'a [f64],
    pub time: f64,
    pub size: f64,
    /// The means of the loads, but the held values of the end.
    pub values: &'a Values,
    /// What parents make.
    pub made: &'a [f64],
    /// The range of the data, and the size that tolerances are relative to.
    pub range: Span,
    pub scale: f64,
}

impl Equations {
    pub fn new(domain: &Domain, flow: &Arc<FlowField>, species: &Species) -> Self {
        let loads = Loads::new(domain, flow, species);
        let [storage, stiffness] = operators::assemble(domain, flow, species);
        let inert = (0..domain.grid.size()).filter(|&node| species.contents.capacity[node] == 0.0);
        let held = loads
            .holds
            .iter()
            .map(|hold| hold.node)
            .chain(inert)
            .collect();
        Self {
            flow: flow.clone(),
            balance: Balance::new(Some(storage), stiffness, held),
            loads,
            low_order: None,
            low_shelf: Shelf::default(),
        }
    }

    /// Takes the other's factors for its own, if they would be the same.
    pub fn share_with(&mut self, other: &Self) -> bool {
        let shelf = self
            .balance
            .shelf_if_like(&other.balance)
            .filter(|_| Arc::ptr_eq(&self.flow, &other.flow));
        shelf
            .map(|shelf| {
                self.balance.shelve(shelf);
                self.low_shelf = other.low_shelf.clone();
            })
            .is_some()
    }

    /// The solver for these equations, and their loads.
    pub fn implicit<'a>(
        &'a mut self,
        domain: &'a Domain,
        species: &'a Species,
        effort: &'a mut Effort,
        time: f64,
    ) -> (Implicit<'a>, &'a Loads) {
        (
            Implicit {
                domain,
                contents: &species.contents,
                balance: &mut self.balance,
                effort,
                name: &species.name,
                time,
            },
            &self.loads,
        )
    }

    /// A scale for errors while the solution is still tiny: a share of what the inputs will
    /// bring during the run, judged from samples.
    pub fn foresee(&self, domain: &Domain, species: &Species, state: Span) -> f64 {
        let mut inputs = domain
            .conditions
            .iter()
            .flat_map(|condition| condition.solutes[species.index].inputs());
        let samples = if inputs.any(|input| input.value.varies_in_time()) {
            256
        } else {
            1
        };
        let (mut held, mut fed) = (state.join(species.stores_at_start()), state);
        for sample in 1..=samples {
            let moment = Moment::after(species.end * f64::from(sample) / f64::from(samples));
            // An input that fails is reported when the run gets there.
            let values = self.loads.values(domain, moment).unwrap_or_default();
            held = held.join(Span::of(values.held.iter().copied()));
            for (feed, value) in self.loads.feeds.iter().zip(&values.fed) {
                let removal =
                    self.balance.stiffness.values()[domain.pattern.diagonal(feed.node)].abs();
                let drain = removal + species.contents.capacity[feed.node] / species.end;
                // The least change that this feed makes at its own node.
                let base = if feed.is_carried { state.low } else { 0.0 };
                fed = fed.with(
                    state.low
                        + (value - base)
                            * (feed.factor / drain).min(if feed.is_carried {
                                1.0
                            } else {
                                f64::INFINITY
                            }),
                );
            }
        }
        0.1 * (held.join(fed).width() - state.width())
    }

    /// The step with flux correction; none if it is sound as it is, or is not to be corrected.
    pub fn correct(
        &mut self,
        domain: &Domain,
        species: &Species,
        step: &Uncorrected,
        effort: &mut Effort,
    ) -> Result<Option<Corrected>, Error> {
        if !species.is_corrected() {
            return Ok(None);
        }
        let bounds = self.bounds(domain, species, step);
        let mut violations = bounds.violations(step.end, true);
        if species.has_daughters {
            violations
                .iter_mut()
                .zip(bounds.violations(step.mean, false))
                .for_each(|(end, mean)| *end = end.max(mean));
        }
        self.balance
            .held
            .iter()
            .for_each(|&node| violations[node] = 0.0);
        if violations.iter().all(|violation| *violation == 0.0) {
            return Ok(None);
        }
        let LowOrder { balance, sums } = self.low_order.get_or_insert_with(|| {
            let mut low = LowOrder::new(
                domain,
                &self.balance,
                &wetting::capacity(&species.contents, self.flow.pores.as_ref(), -0.5),
            );
            low.balance.shelve(self.low_shelf.clone());
            low
        });
        let mut low = Implicit {
            domain,
            contents: &species.contents,
            balance,
            effort,
            name: &species.name,
            time: step.time,
        };
        let target = Target {
            balance: &self.balance,
            sums,
            start: step.start,
            end: step.end,
            mean: step.mean,
            size: step.size,
            is_mean_bounded: species.has_daughters,
            gained: self.flow.pores.as_ref().map_or(&[], |pores| &pores.gained),
        };
        let forcing = Forcing {
            fed: &self.loads.fed(step.values),
            held: &step.values.held,
            extra: step.made,
        };
        correction::correct(&mut low, &target, forcing, &bounds, &violations).map(Some)
    }

    fn bounds<'a>(
        &self,
        domain: &'a Domain,
        species: &'a Species,
        step: &Uncorrected<'a>,
    ) -> Bounds<'a> {
        let size = domain.grid.size();
        let changes = step.end[..size]
            .iter()
            .zip(step.start)
            .map(|(end, start)| end - start);
        let change = if species.is_steady {
            0.01 * step.scale
        } else {
            Span::of(changes).magnitude()
        };
        let (strictness, round_off) = (
            if species.advection == Advection::Bounded {
                1e-10
            } else {
                1e-5
            },
            1e-11 * species.span(step.start).magnitude(),
        );
        // What an earlier step was allowed cannot be held against this one.
        let inherited = if species.is_steady {
            0.0
        } else {
            step.range.overshoot(species.span(step.start))
        };
        // Overshoots must not widen their own allowance.
        let scale = step.scale.min(step.range.width());
        let slack = (0.99 * strictness * scale + round_off).max(inherited);
        let made = |(rate, capacity): (&f64, &f64)| {
            if *rate == 0.0 {
                0.0
            } else {
                rate * step.size / capacity
            }
        };
        Bounds {
            domain,
            contents: &species.contents,
            start: (!species.is_steady).then_some(step.start),
            range: step.range,
            slack,
            local_slack: 0.01 * change + 1e-5 * step.scale + round_off,
            reach: self.loads.reaches(step.values).collect(),
            produced: step
                .made
                .iter()
                .zip(&species.contents.capacity)
                .map(made)
                .collect(),
            survival: if species.contents.decay > 0.0 {
                (-species.contents.decay * step.size).exp()
            } else {
                1.0
            },
        }
    }
}
