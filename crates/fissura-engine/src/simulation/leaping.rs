//! Decides where time is crossed by Krylov projections and not by steps.

use super::Simulation;
use crate::archive::Archive;
use crate::error::{Error, Key};
use crate::input::Condition;
use crate::model::{Advection, Form, Integrator, Model, Regime};
use crate::transport::{Obstacle, Stretch, Transport};

/// With no steps, a run has at least this many rows of results.
const FEWEST_ROWS: f64 = 200.0;
/// Below this many unknowns, steps cost less than the small exponentials do.
const WORTHWHILE: usize = 5000;
/// A stretch may end this many times later than its first row.
const REACH: f64 = 256.0;

pub(super) struct Leaping {
    /// Whether it was asked for. If not, steps open each piece of the input, to draw its start.
    is_forced: bool,
    /// The end of the present stretch.
    until: Option<f64>,
    /// After a failure, steps go on until this time.
    not_before: f64,
    pub stretches: usize,
    pub obstacle: Option<Obstacle>,
}

impl Leaping {
    pub fn new(
        model: &Model,
        conditions: &[Condition],
        is_linear: bool,
        unknowns: usize,
    ) -> Result<Option<Self>, Error> {
        let Some(time) = model
            .time
            .as_ref()
            .filter(|_| model.species().next().is_some())
        else {
            return Ok(None);
        };
        let is_forced = model.numerics.integrator == Integrator::Krylov;
        let mut inputs = conditions.iter().flat_map(Condition::inputs);
        let hindrances = [
            (model.regime == Regime::Transient, "the flow is transient"),
            (!is_linear, "sorption or exchange is not linear"),
            (
                model
                    .solutes
                    .iter()
                    .any(|solute| !solute.parents.is_empty()),
                "there is a decay chain",
            ),
            (
                model.numerics.advection == Advection::Bounded,
                "\"bounded\" advection is not linear",
            ),
            (
                inputs.any(|input| {
                    matches!(input.value.0, Form::Linear(_) | Form::OfPositionAndTime(_))
                }),
                "an input varies other than by `steps`",
            ),
        ];
        if let Some((_, cause)) = hindrances.iter().find(|(holds, _)| *holds) {
            let problem = Key::new("numerics", "integrator").problem(
                format!("\"krylov\" cannot be used: {cause}"),
                "Use \"auto\".",
            );
            return if is_forced {
                Err(problem.into())
            } else {
                Ok(None)
            };
        }
        let is_chosen = model.numerics.integrator == Integrator::Auto
            && time.step.is_none()
            && unknowns >= WORTHWHILE;
        Ok((is_forced || is_chosen).then_some(Self {
            is_forced,
            until: None,
            not_before: 0.0,
            stretches: 0,
            obstacle: None,
        }))
    }

    pub fn is_under_way(&self) -> bool {
        self.until.is_some()
    }

    /// The same values are listed whether or not there is one, as that may differ between versions.
    pub fn archive(own: Option<&mut Self>, archive: &mut Archive) {
        const OBSTACLES: [Option<Obstacle>; 3] =
            [None, Some(Obstacle::TooSharp), Some(Obstacle::Overshoots)];
        let mut none = Self {
            is_forced: false,
            until: None,
            not_before: 0.0,
            stretches: 0,
            obstacle: None,
        };
        let own = own.unwrap_or(&mut none);
        let mut obstacle = OBSTACLES
            .iter()
            .position(|obstacle| *obstacle == own.obstacle)
            .unwrap_or(0);
        archive.number(&mut own.not_before);
        archive.tally(&mut own.stretches);
        archive.count(&mut obstacle, OBSTACLES.len() - 1);
        own.obstacle = OBSTACLES[obstacle];
    }
}

impl Simulation {
    /// Moves to the next row without a step, if that can be done.
    pub(super) fn try_leap(&mut self, limit: f64) -> Result<bool, Error> {
        let Some(row) = self.next_row(limit) else {
            return Ok(false);
        };
        if self
            .leaping
            .as_ref()
            .is_some_and(|leaping| leaping.until.is_none())
            && !self.open_stretch(row)?
        {
            return Ok(false);
        }
        let (Some(leaping), Some(schedule)) = (&mut self.leaping, &mut self.schedule) else {
            return Ok(false);
        };
        let until = leaping.until.unwrap_or(row);
        let step = schedule.clock.leap(row.min(until));
        self.flow.commit(&self.domain, &step);
        let is_output = schedule.is_output_time();
        self.solutes
            .iter_mut()
            .for_each(|solute| solute.glide(step.end, is_output));
        if step.end >= until {
            self.land();
        }
        Ok(true)
    }

    /// Ends the present stretch.
    pub(super) fn land(&mut self) {
        self.solutes.iter_mut().for_each(|solute| solute.land());
        self.leaping
            .iter_mut()
            .for_each(|leaping| leaping.until = None);
    }

    fn next_row(&self, limit: f64) -> Option<f64> {
        let (leaping, schedule) = (self.leaping.as_ref()?, self.schedule.as_ref()?);
        let (now, age) = (schedule.clock.time(), schedule.clock.since_jump());
        let mut spacing = self
            .model
            .time
            .as_ref()?
            .step
            .unwrap_or(f64::INFINITY)
            .min(schedule.end / FEWEST_ROWS);
        if !leaping.is_forced {
            // As close as steps would be, on sizes that repeat.
            spacing *= (age / 12.0 / spacing).log2().floor().min(0.0).exp2();
        }
        let (even, stop) = (
            ((now / spacing + 1e-6).floor() + 1.0) * spacing,
            schedule.clock.next_stop().min(limit),
        );
        (spacing > 1e-12 * now).then_some(if even < stop - 1e-6 * spacing {
            even
        } else {
            stop
        })
    }

    fn open_stretch(&mut self, row: f64) -> Result<bool, Error> {
        let Self {
            domain,
            flow,
            solutes,
            leaping: Some(leaping),
            schedule: Some(schedule),
            ..
        } = self
        else {
            return Ok(false);
        };
        let (now, age) = (schedule.clock.time(), schedule.clock.since_jump());
        let left = schedule.clock.next_jump().min(schedule.end) - now;
        let mut span = if leaping.is_forced {
            REACH * age.max(row - now)
        } else {
            REACH / 8.0 * age
        }
        .min(left);
        let is_calm = solutes.iter().all(|solute| solute.calm_steps >= 3)
            && span > 8.0 * schedule.clock.size();
        if now < leaping.not_before || !(leaping.is_forced || is_calm) {
            return Ok(false);
        }
        flow.hold_from(domain, now)?;
        (0..solutes.len()).for_each(|index| Transport::prepare(solutes, index, domain, flow));
        for _ in 0..if leaping.is_forced { 3 } else { 1 } {
            // Shifts from a ladder let later stretches reuse the factors.
            let ideal = (span / 32.0).min(1.5 * (age + row - now));
            let shift = schedule.end * (ideal / schedule.end).log2().round().exp2();
            let stretch = Stretch {
                start: now,
                times: [(row - now).min(span), span],
                shift,
                tolerance: self.model.numerics.tolerance,
            };
            let mut outcome = Ok(());
            for solute in solutes.iter_mut() {
                outcome = solute
                    .project(domain, stretch)
                    .inspect_err(|_| leaping.not_before = f64::INFINITY)
                    .unwrap_or(Err(Obstacle::TooSharp));
                if outcome.is_err() {
                    break;
                }
            }
            let Err(obstacle) = outcome else {
                leaping.until = Some(if span == left {
                    schedule.clock.next_jump().min(schedule.end)
                } else {
                    now + span
                });
                leaping.stretches += 1;
                return Ok(true);
            };
            solutes.iter_mut().for_each(|solute| solute.land());
            leaping.obstacle = Some(obstacle);
            if obstacle == Obstacle::Overshoots || span <= row - now {
                break;
            }
            span = (span / 8.0).max(row - now);
        }
        leaping.not_before = leaping.not_before.max(now + 3.0 * age.max(row - now));
        Ok(false)
    }
}
