//! One solute over a stretch of time with no steps, by a Krylov projection.
//!
//! Budgets and probes are linear in the state, so a row of results costs only a few small sums.
//! The whole state is formed when someone asks for it.

use std::sync::OnceLock;

use fissura_time::{Coefficients, Goal, Linear, Projection, dot};

use super::Transport;
use super::loads::Values;
use crate::assembly::Domain;
use crate::balance::{Forcing, Implicit};
use crate::budget::{Holding, Rates};
use crate::error::Error;
use crate::model::Moment;
use crate::span::Span;

const MOST_VECTORS: usize = 60;
const MOST_BYTES: usize = 1 << 30;

/// The stretch to be covered.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    pub start: f64,
    /// From the start to the first row, and to the last.
    pub times: [f64; 2],
    pub shift: f64,
    pub tolerance: f64,
}

/// Why a stretch must be stepped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    TooSharp,
    Overshoots,
}

pub(super) struct Leap {
    projection: Projection,
    start: f64,
    /// The rates at the starting state, and what each basis vector adds as a state and as a slope.
    base: Rates,
    responses: Vec<[Rates; 2]>,
    /// The amounts in each part: of the starting state, then of each basis vector.
    amounts: Vec<Vec<f64>>,
    /// The range of the solution at some times that are still to come, the soonest last.
    ranges: Vec<(f64, Span)>,
    time: f64,
    now: Coefficients,
    state: OnceLock<Vec<f64>>,
}

impl Transport {
    /// Projects a stretch from the present state. Its equations must be prepared.
    pub fn project(
        &mut self,
        domain: &Domain,
        stretch: Stretch,
    ) -> Result<Result<(), Obstacle>, Error> {
        let (species, Some(equations)) = (&self.species, &mut self.equations) else {
            return Ok(Err(Obstacle::TooSharp));
        };
        let flow = equations.flow.clone();
        let values = equations
            .loads
            .values(domain, Moment::after(stretch.start))?;
        self.data.admit(&equations.loads, &values);
        let (mut implicit, loads) =
            equations.implicit(domain, species, &mut self.effort, stretch.start);
        let (fed, zeros) = (loads.fed(&values), vec![0.0; self.state.len()]);
        let forcing = Forcing {
            fed: &fed,
            held: &values.held,
            extra: &[],
        };
        let mut first = zeros.clone();
        implicit.backward(&self.state, forcing, stretch.shift, &mut first)?;

        let moved: Vec<f64> = self
            .state
            .iter()
            .zip(&first)
            .map(|(value, change)| value + change)
            .collect();
        let scale = species.scale([&self.state, &moved]).max(self.least_scale);
        // A spike's height says nothing of the plume that the rows will show.
        let scale = scale.min(10.0 * species.scale([&moved, &moved]).max(self.least_scale));
        let weights = species.contents.weights();
        let goal = Goal {
            shift: stretch.shift,
            times: stretch.times,
            error: stretch.tolerance * scale,
            most_vectors: (MOST_BYTES / size_of_val(&weights[..])).clamp(12, MOST_VECTORS),
            weights: &weights,
        };
        let mut system = Shifted {
            losses: implicit.losses(stretch.shift),
            implicit,
            shift: stretch.shift,
        };
        let Some(projection) = Projection::new(&mut system, first, goal)? else {
            return Ok(Err(Obstacle::TooSharp));
        };
        let ranges = projection
            .ranges(&self.state[..domain.grid.size()], stretch.times)
            .into_iter()
            .rev();
        let ranges: Vec<_> = ranges
            .map(|(time, [low, high])| (stretch.start + time, Span { low, high }))
            .collect();
        let allowed = self
            .data
            .bounds()
            .overshoot(species.span(&self.state))
            .max(0.5 * stretch.tolerance.min(1e-4) * scale);
        if species.is_corrected()
            && ranges
                .iter()
                .any(|(_, range)| self.data.bounds().overshoot(*range) > allowed)
        {
            return Ok(Err(Obstacle::Overshoots));
        }

        let nothing = Values {
            fed: vec![0.0; values.fed.len()],
            ..values.clone()
        };
        let rates = |values: &Values, state: &[f64], slope: &[f64]| {
            let reactions = system.implicit.reactions(
                state,
                slope,
                Forcing {
                    fed: &loads.fed(values),
                    ..forcing
                },
            );
            species.rates(domain, (&flow, loads, values), state, &reactions, &[], 0.0)
        };
        let none = vec![0.0; projection.basis.len()];
        self.leap = Some(Leap {
            start: stretch.start,
            base: rates(&values, &self.state, &zeros),
            responses: projection
                .basis
                .iter()
                .map(|vector| {
                    [
                        rates(&nothing, vector, &zeros),
                        rates(&nothing, &zeros, vector),
                    ]
                })
                .collect(),
            amounts: [&self.state]
                .into_iter()
                .chain(&projection.basis)
                .map(|vector| species.contents.amounts(vector))
                .collect(),
            time: stretch.start,
            now: Coefficients {
                end: none.clone(),
                slope: none.clone(),
                mean: none,
            },
            state: OnceLock::new(),
            ranges,
            projection,
        });
        Ok(Ok(()))
    }

    /// Moves along the projection to this time.
    pub fn glide(&mut self, time: f64, is_output: bool) {
        let Some(leap) = &mut self.leap else { return };
        let (next, size) = (leap.projection.advance(time - leap.start), time - leap.time);
        let mean_slope: Vec<f64> = next
            .end
            .iter()
            .zip(&leap.now.end)
            .map(|(end, start)| (end - start) / size)
            .collect();
        self.ledger
            .book(&leap.rates([&next.mean, &mean_slope]), size);
        self.ledger.now = leap.rates([&next.end, &next.slope]);
        (leap.now, leap.time, leap.state) = (next, time, OnceLock::new());
        while let Some((_, range)) = leap.ranges.pop_if(|(due, _)| *due <= time) {
            self.extremes = self.extremes.join(range);
        }
        if is_output {
            self.extremes = self.extremes.join(self.species.span(self.whole_state()));
        }
    }

    /// Leaves the projection, with the state that it has reached.
    pub fn land(&mut self) {
        if let Some(leap) = self.leap.take().filter(|leap| leap.time > leap.start) {
            self.slope.fill(0.0);
            self.slope = leap.projection.expand(&self.slope, &leap.now.slope);
            self.state = leap
                .state
                .into_inner()
                .unwrap_or_else(|| leap.projection.expand(&self.state, &leap.now.end));
            self.shifts.clear();
            self.note_range();
        }
    }

    /// The present state.
    pub fn whole_state(&self) -> &[f64] {
        self.leap.as_ref().map_or(&self.state, |leap| {
            leap.state
                .get_or_init(|| leap.projection.expand(&self.state, &leap.now.end))
        })
    }

    /// One entry of the present state.
    pub fn entry(&self, entry: usize) -> f64 {
        match &self.leap {
            Some(leap) if leap.state.get().is_none() => {
                let terms = leap.now.end.iter().zip(&leap.projection.basis);
                terms.fold(self.state[entry], |sum, (coefficient, vector)| {
                    sum + coefficient * vector[entry]
                })
            }
            _ => self.whole_state()[entry],
        }
    }

    pub(super) fn holdings(&self) -> Vec<Holding> {
        let contents = &self.species.contents;
        let Some(leap) = &self.leap else {
            return contents.holdings(&self.initial_amounts, &self.state, &self.slope);
        };
        let holding = |(part, name)| {
            let sum = |coefficients: &[f64]| {
                coefficients
                    .iter()
                    .zip(&leap.amounts[1..])
                    .map(|(c, amounts): (_, &Vec<f64>)| c * amounts[part])
                    .sum::<f64>()
            };
            Holding {
                name,
                initial: self.initial_amounts[part],
                amount: leap.amounts[0][part] + sum(&leap.now.end),
                growth: sum(&leap.now.slope),
            }
        };
        contents.part_names().enumerate().map(holding).collect()
    }
}

impl Leap {
    /// The ledger's rates at these coefficients and their slopes.
    fn rates(&self, coefficients: [&[f64]; 2]) -> Rates {
        let mut rates = Rates::zeros(self.base.net.len());
        for (term, base) in self.base.net.iter().enumerate() {
            let added = self
                .responses
                .iter()
                .enumerate()
                .map(|(vector, [state, slope])| {
                    coefficients[0][vector] * state.net[term]
                        + coefficients[1][vector] * slope.net[term]
                });
            rates.add(term, base + added.sum::<f64>());
        }
        rates
    }
}

struct Shifted<'a> {
    implicit: Implicit<'a>,
    shift: f64,
    losses: Vec<f64>,
}

impl Linear for Shifted<'_> {
    type Error = Error;

    fn apply(&mut self, vector: &mut [f64]) -> Result<(), Error> {
        self.implicit.damp(vector, self.shift)
    }

    fn imbalance(&mut self, vector: &[f64]) -> f64 {
        dot([vector, &self.losses])
    }
}
