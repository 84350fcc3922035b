//! The way down to the nearest minimum within the bounds, by Levenberg and Marquardt's method.
//!
//! Each step minimises the linearised misfit within a trust region, and is projected onto the
//! bounds. The region grows and shrinks with how well the linear model foretold the last step.

use nalgebra::{DMatrix, DVector};

use super::step::{Linearised, Step};
use super::trials::{Trial, Trials};
use crate::error::Error;

const MOST_ITERATIONS: usize = 60;
/// The first radius of the trust region, in units of a scale.
const FIRST_RADIUS: f64 = 1.0;
/// A step shorter than this, in units of a scale, ends the descent.
const SHORTEST_STEP: f64 = 1e-5;
/// So does a step that gains less than this share of the misfit.
const LEAST_GAIN: f64 = 1e-6;
/// So does a minimum of the linear model that lies within this many standard errors.
const NEAR_ENOUGH: f64 = 0.003;

/// Where a descent ended.
pub(super) struct Bottom {
    pub trial: Trial,
    pub jacobian: DMatrix<f64>,
    pub has_converged: bool,
}

pub(super) fn descend(trials: &mut Trials, start: Trial) -> Result<Bottom, Error> {
    let spans: Vec<_> = trials.scales.iter().map(|scale| scale.span).collect();
    let mut bottom = Bottom {
        jacobian: trials.jacobian(&start)?,
        trial: start,
        has_converged: true,
    };
    let (mut radius, mut iterations) = (FIRST_RADIUS, 1);
    loop {
        let misfit = bottom.trial.misfit();
        let model = Linearised {
            position: &bottom.trial.position,
            residuals: &bottom.trial.residuals,
            jacobian: &bottom.jacobian,
            spans: &spans,
        };
        let Some(step) = model
            .step(radius)
            .filter(|step| is_worth_a_run(step, &model))
        else {
            return Ok(bottom);
        };
        let position = model.project(&step.change);
        let change = DVector::from(position.clone()) - DVector::from(model.position.to_vec());
        let expected = model.gain(&change);
        // Projection can turn a step uphill, which takes no run to see.
        let trial = match expected > 0.0 {
            true => trials.run(&[position])?.pop().flatten(),
            false => None,
        };
        let Some(trial) = trial else {
            radius = 0.25 * step.change.norm();
            continue;
        };
        let gain = misfit - trial.misfit();
        radius = next_radius(radius, &step, gain, expected, model.slope(&change));
        let is_level = gain.abs().max(model.gain(&step.change)) <= LEAST_GAIN * misfit
            && gain <= 2.0 * expected;
        if gain > 0.0 {
            bottom.jacobian = trials.jacobian(&trial)?;
            bottom.trial = trial;
            iterations += 1;
        }
        if is_level || iterations > MOST_ITERATIONS {
            bottom.has_converged = is_level;
            return Ok(bottom);
        }
    }
}

/// A move of one standard error changes the misfit by about the mean squared residual.
fn is_worth_a_run(step: &Step, model: &Linearised) -> bool {
    let variance = model.residuals.norm_squared() / model.residuals.len() as f64;
    step.change.amax() >= SHORTEST_STEP
        && (step.is_damped || model.gain(&step.change) > NEAR_ENOUGH.powi(2) * variance)
}

/// The radius after a step whose misfit fell by `gain`, and began to fall at the rate `slope`.
/// A step that gains nothing at least halves it, so every descent ends.
fn next_radius(radius: f64, step: &Step, gain: f64, expected: f64, slope: f64) -> f64 {
    let length = step.change.norm();
    match gain / expected {
        0.75.. => 2.0 * length,
        0.25.. if step.is_damped => radius,
        0.25.. => 2.0 * length,
        _ => {
            // The lowest point of the parabola along the step.
            let share = 0.5 * slope / (slope - gain);
            length * if share > 0.1 { share.min(0.5) } else { 0.1 }
        }
    }
}
