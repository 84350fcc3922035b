//! The solutes' try at one step.

use std::sync::Arc;

use fissura_time::{Scheme, Step};

use super::chain::{Turnover, decay_rates};
use super::equations::{Equations, Uncorrected};
use super::loads::{Loads, Values};
use super::stages::{self, Stages, Traces};
use super::{Species, Transport, Trial, wetting};
use crate::assembly::Domain;
use crate::balance::Forcing;
use crate::error::Error;
use crate::flow::{Accuracy, Flow};
use crate::model::Moment;

const PREPARED: &str = "the equations are prepared before a step";

/// What is known of a step before its stages.
struct Opening {
    /// The state to start from, if it is not the present one.
    start: Option<Vec<f64>>,
    /// The amounts that this adds to the held nodes.
    added: Vec<f64>,
    /// The loads at the step's start and end.
    loads: [Values; 2],
}

impl Transport {
    /// Whether the two can take their steps in one pass over their factors.
    pub fn keeps_abreast_of(&self, other: &Self) -> bool {
        let equations = self.equations.as_ref().zip(other.equations.as_ref());
        equations.is_some_and(|(own, other)| own.balance.shares_with(&other.balance))
            && [self, other]
                .iter()
                .all(|solute| solute.species.parents.is_empty())
    }

    /// Tries a step for solutes that keep abreast, or for one that is fed by what its parents made
    /// during the step. Their equations must be prepared.
    pub fn attempt(
        group: &mut [&mut Self],
        domain: &Domain,
        flow: &Flow,
        (step, scheme): (&Step, &Scheme),
        made: &Turnover,
    ) -> Result<Vec<Accuracy>, Error> {
        group
            .iter_mut()
            .for_each(|solute| solute.species.wet(domain, &flow.during));
        let accuracies = Self::advance(group, domain, flow, (step, scheme), made);
        group
            .iter_mut()
            .for_each(|solute| solute.species.wet(domain, &flow.now));
        accuracies
    }

    fn advance(
        group: &mut [&mut Self],
        domain: &Domain,
        flow: &Flow,
        (step, scheme): (&Step, &Scheme),
        made: &Turnover,
    ) -> Result<Vec<Accuracy>, Error> {
        let opened = group
            .iter_mut()
            .map(|solute| solute.open(domain, flow, (step, scheme), made));
        let openings: Vec<Opening> = opened.collect::<Result<_, _>>()?;
        let members = group.iter_mut().zip(&openings).map(|(solute, opening)| {
            let equations = solute.equations.as_mut().expect(PREPARED);
            let (implicit, loads) =
                equations.implicit(domain, &solute.species, &mut solute.effort, step.start);
            Stages {
                implicit,
                loads,
                has_daughters: solute.species.has_daughters,
                stepper: &mut solute.stepper,
                start: opening.start.as_deref().unwrap_or(&solute.state),
                traces: Traces {
                    samples: opening.loads.to_vec(),
                    ..Traces::default()
                },
            }
        });
        let traces = stages::solve(members.collect(), (step, scheme), made)?;
        let stepped = group.iter_mut().zip(openings.into_iter().zip(traces));
        stepped
            .map(|(solute, stages)| solute.close(domain, flow, (step, scheme), made, stages))
            .collect()
    }

    fn open(
        &mut self,
        domain: &Domain,
        flow: &Flow,
        (step, scheme): (&Step, &Scheme),
        made: &Turnover,
    ) -> Result<Opening, Error> {
        let (species, equations) = (&self.species, self.equations.as_ref().expect(PREPARED));
        if step.start == 0.0 {
            self.least_scale = equations.foresee(domain, species, self.extremes);
        }
        self.least_scale = self.least_scale.max(1e-6 * made.scale);
        let values = |time| {
            equations.loads.values(
                domain,
                Moment {
                    time,
                    piece: step.start,
                },
            )
        };
        let loads = [values(step.start)?, values(step.end)?];
        // A scheme that extrapolates to the step's end has its held values set from outside,
        // before and after. What that adds is drawn from their boundaries.
        let mut start = (!scheme.lands_on_end()).then(|| self.state.clone());
        let added = start.as_mut().map_or_else(Vec::new, |start| {
            let capacity = wetting::capacity(&species.contents, flow.during.pores.as_ref(), -0.5);
            set_held(species, &capacity, &equations.loads, &loads[0], start)
        });
        Ok(Opening {
            start,
            added,
            loads,
        })
    }

    /// Corrects the step, works out what it would book, and judges it.
    fn close(
        &mut self,
        domain: &Domain,
        flow: &Flow,
        (step, scheme): (&Step, &Scheme),
        made: &Turnover,
        (opening, traces): (Opening, Traces),
    ) -> Result<Accuracy, Error> {
        let (species, equations) = (&self.species, self.equations.as_mut().expect(PREPARED));
        let (start, [_, last]) = (
            opening.start.as_deref().unwrap_or(&self.state),
            opening.loads,
        );
        let Traces {
            mut mean,
            mut decayed,
            samples,
        } = traces;
        let (implicit, loads) = equations.implicit(domain, species, &mut self.effort, step.start);
        let stepper = &mut self.stepper;
        species.check_finite(domain, step.start, &stepper.end)?;

        let mean_slope: Vec<f64> = stepper
            .end
            .iter()
            .zip(start)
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
                [start, &stepper.mean],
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
        let (scale, starting_scale) = (scale([start, &stepper.end]), scale([start, start]));
        let uncorrected = Uncorrected {
            start,
            end: &stepper.end,
            mean: &stepper.mean,
            time: step.start,
            size: step.size,
            values: &within,
            made: &made.mean,
            range: self.data.after_step(species, start, &made.mean, step.size),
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
        add_amounts(&mut reactions, &opening.added, step.size);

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
            let values = loads.values(
                domain,
                Moment {
                    time: step.end,
                    piece: step.start,
                },
            )?;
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
