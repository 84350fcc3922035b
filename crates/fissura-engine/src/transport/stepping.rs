//! One solute's try at one step.

use std::borrow::Cow;
use std::sync::Arc;

use fissura_time::{Scheme, Stage, Step, System};

use super::chain::{Turnover, decay_rates};
use super::equations::{Equations, Uncorrected};
use super::loads::{Loads, Values};
use super::{Species, Transport, Trial, wetting};
use crate::assembly::Domain;
use crate::balance::{Forcing, Implicit};
use crate::error::Error;
use crate::flow::{Accuracy, Flow};
use crate::model::Moment;

impl Transport {
    /// Tries a step, fed by what the solute's parents made during it. Its equations must be prepared.
    pub fn attempt(
        &mut self,
        domain: &Domain,
        flow: &Flow,
        (step, scheme): (&Step, &Scheme),
        made: &Turnover,
    ) -> Result<Accuracy, Error> {
        self.species.wet(domain, &flow.during);
        let accuracy = self.advance(domain, flow, (step, scheme), made);
        self.species.wet(domain, &flow.now);
        accuracy
    }

    fn advance(
        &mut self,
        domain: &Domain,
        flow: &Flow,
        (step, scheme): (&Step, &Scheme),
        made: &Turnover,
    ) -> Result<Accuracy, Error> {
        let (species, Some(equations)) = (&self.species, &mut self.equations) else {
            return Ok(Accuracy::default());
        };
        if step.start == 0.0 {
            self.least_scale = equations.foresee(domain, species, self.extremes);
        }
        self.least_scale = self.least_scale.max(1e-6 * made.scale);
        let at = |time| Moment {
            time,
            piece: step.start,
        };
        let first = equations.loads.values(domain, at(step.start))?;
        let last = equations.loads.values(domain, at(step.end))?;

        // A scheme that extrapolates to the step's end has its held values set from outside,
        // before and after. What that adds is drawn from their boundaries.
        let mut start = Cow::from(&self.state);
        let set_before = if scheme.lands_on_end() {
            Vec::new()
        } else {
            set_held(
                species,
                &wetting::capacity(&species.contents, flow.during.pores.as_ref(), -0.5),
                &equations.loads,
                &first,
                start.to_mut(),
            )
        };
        let (implicit, loads) = equations.implicit(domain, species, &mut self.effort, step.start);
        let mut stages = Stages {
            implicit,
            loads,
            has_daughters: species.has_daughters,
            made: made.stages.iter(),
            decayed: Turnover::default(),
            mean: Values::default(),
            samples: vec![first, last.clone()],
        };
        let stepper = &mut self.stepper;
        stepper.advance(&mut stages, scheme, step, &start)?;
        species.check_finite(domain, step.start, &stepper.end)?;
        let Stages {
            implicit,
            mut mean,
            mut decayed,
            samples,
            ..
        } = stages;

        let mean_slope: Vec<f64> = stepper
            .end
            .iter()
            .zip(&*start)
            .map(|(end, start)| (end - start) / step.size)
            .collect();
        let mut reactions = implicit.reactions(
            &stepper.mean,
            &mean_slope,
            Forcing {
                fed: &loads.fed(&mean),
                held: &last.held,
                extra: &made.mean,
            },
        );
        add_amounts(
            &mut reactions,
            &set_held(
                species,
                &species.contents.capacity,
                loads,
                &last,
                &mut stepper.end,
            ),
            step.size,
        );
        if !scheme.lands_on_end() {
            species
                .contents
                .sorbed
                .equilibrate(&species.contents.capacity, &mut stepper.end);
        }
        if let Some(pores) = &flow.during.pores {
            let held = &implicit.balance.held;
            let owed = wetting::give_back(
                &species.contents,
                pores,
                held,
                [&start, &stepper.mean],
                &mut stepper.end,
            );
            add_amounts(&mut reactions, &owed, step.size);
        }
        let made_last = made.stages.last().map_or(&[][..], Vec::as_slice);
        let mut end_reactions = implicit.reactions(
            &stepper.end,
            &stepper.slope,
            Forcing {
                fed: &loads.fed(&last),
                held: &last.held,
                extra: made_last,
            },
        );
        let decay_of = |equations: &Equations, state: &[f64]| {
            if species.has_daughters {
                decay_rates(&species.contents, equations.balance.storage.as_ref(), state)
            } else {
                Vec::new()
            }
        };
        decayed.mean = decay_of(equations, &stepper.mean);

        samples
            .iter()
            .for_each(|values| self.data.admit(&equations.loads, values));
        let within = Values {
            held: last.held.clone(),
            ..mean.within(&samples)
        };
        let is_judged = step.adaptive || species.is_corrected();
        let scale = |states| {
            if is_judged {
                species.scale(states).max(self.least_scale)
            } else {
                0.0
            }
        };
        let (scale, starting_scale) = (scale([&start, &stepper.end]), scale([&start, &start]));
        let uncorrected = Uncorrected {
            start: &start,
            end: &stepper.end,
            mean: &stepper.mean,
            time: step.start,
            size: step.size,
            values: &within,
            made: &made.mean,
            range: self.data.after_step(species, &start, &made.mean, step.size),
            // A Galerkin step that runs wild must not widen its own allowance.
            scale: scale.min(5.0 * starting_scale),
        };
        let mut shifts = Vec::new();
        if let Some(corrected) =
            equations.correct(domain, species, &uncorrected, &mut self.effort)?
        {
            shifts = corrected.end[..domain.grid.size()]
                .iter()
                .zip(&stepper.end)
                .map(|(new, old)| (new - old).abs())
                .collect();
            for ((end, old), new) in end_reactions
                .iter_mut()
                .zip(&reactions)
                .zip(&corrected.reactions)
            {
                *end += new - old;
            }
            let uncorrected = std::mem::take(&mut decayed.mean);
            decayed.settle(&uncorrected, decay_of(equations, &corrected.mean));
            (stepper.end, stepper.mean, reactions, mean) =
                (corrected.end, corrected.mean, corrected.reactions, within);
        }
        add_amounts(&mut reactions, &set_before, step.size);

        let loads = &equations.loads;
        let mean_rates = species.rates(
            domain,
            (&flow.during, loads, &mean),
            &stepper.mean,
            &reactions,
            &made.parts[0],
            step.size,
        );
        let end_rates = if Arc::ptr_eq(&flow.during, &flow.after) {
            species.rates(
                domain,
                (&flow.after, loads, &last),
                &stepper.end,
                &end_reactions,
                &made.parts[1],
                0.0,
            )
        } else {
            let loads = Loads::new(domain, &flow.after, species);
            let values = loads.values(domain, at(step.end))?;
            species.rates(
                domain,
                (&flow.after, &loads, &values),
                &stepper.end,
                &end_reactions,
                &made.parts[1],
                0.0,
            )
        };
        decayed.parts = [&mean_rates, &end_rates].map(|rates| species.decay_by_part(domain, rates));
        if step.adaptive {
            equations
                .balance
                .held
                .iter()
                .for_each(|&node| stepper.error[node] = 0.0);
        }
        self.trial = Trial {
            mean: mean_rates,
            end: end_rates,
            decayed,
            shifts,
        };
        Ok(if step.adaptive {
            self.accuracy(domain, step, scale)
        } else {
            Accuracy::default()
        })
    }
}

/// Sets the held nodes, and returns the amount that this adds to each.
fn set_held(
    species: &Species,
    capacity: &[f64],
    loads: &Loads,
    values: &Values,
    state: &mut [f64],
) -> Vec<f64> {
    let set = |(hold, value): (&crate::grid::Hold, &f64)| {
        let mut added =
            capacity[hold.node] * (value - std::mem::replace(&mut state[hold.node], *value));
        for site in species.contents.sorbed.of(hold.node) {
            let amount = species.contents.sorbed.0[site].isotherm.amount(*value);
            added += amount
                - std::mem::replace(&mut state[species.contents.capacity.len() + site], amount);
        }
        added
    };
    loads.holds.iter().zip(&values.held).map(set).collect()
}

fn add_amounts(rates: &mut [f64], amounts: &[f64], duration: f64) {
    rates
        .iter_mut()
        .zip(amounts)
        .for_each(|(rate, amount)| *rate += amount / duration);
}

/// The equations as the integrators see them, and what the stages leave behind.
struct Stages<'a> {
    implicit: Implicit<'a>,
    loads: &'a Loads,
    has_daughters: bool,
    made: std::slice::Iter<'a, Vec<f64>>,
    decayed: Turnover,
    /// The time means of the loads, and every value that they were seen to take.
    mean: Values,
    samples: Vec<Values>,
}

impl System for Stages<'_> {
    type Error = Error;

    fn backward(&mut self, from: &[f64], stage: Stage, increment: &mut [f64]) -> Result<(), Error> {
        let implicit = &mut self.implicit;
        let values = self.loads.values(
            implicit.domain,
            Moment {
                time: stage.time,
                piece: implicit.time,
            },
        )?;
        let extra = self.made.next().map_or(&[][..], Vec::as_slice);
        implicit.backward(
            from,
            Forcing {
                fed: &self.loads.fed(&values),
                held: &values.held,
                extra,
            },
            stage.length,
            increment,
        )?;
        if self.has_daughters {
            let state: Vec<f64> = from
                .iter()
                .zip(&*increment)
                .map(|(from, change)| from + change)
                .collect();
            self.decayed.stages.push(decay_rates(
                implicit.contents,
                implicit.balance.storage.as_ref(),
                &state,
            ));
        }
        self.mean.add(stage.share, &values);
        self.samples.push(values);
        Ok(())
    }

    fn damp(&mut self, error: &mut [f64], length: f64) -> Result<(), Error> {
        self.implicit.damp(error, length)
    }
}
