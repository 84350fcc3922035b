//! The way down to the nearest minimum within the bounds.
//!
//! The steps are Levenberg and Marquardt's, from a library that knows no bounds. So a step is
//! projected onto them, a parameter that presses against one is held, and the library starts
//! afresh whenever it has accepted a projected step.

use std::cell::RefCell;

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::storage::Owned;
use nalgebra::{DMatrix, DVector, Dyn};

use super::trials::{Trial, Trials};
use crate::error::Error;

const MOST_ITERATIONS: usize = 60;
/// A step shorter than this, in units of a scale, ends the descent.
const SHORTEST_STEP: f64 = 1e-5;
/// So does a step that gains less than this share of the misfit.
const LEAST_GAIN: f64 = 1e-6;

/// Where a descent ended.
pub(super) struct Bottom {
    pub trial: Trial,
    pub jacobian: DMatrix<f64>,
    pub has_converged: bool,
}

struct Descent<'a, 'b> {
    trials: &'a mut Trials<'b>,
    best: Trial,
    /// The derivatives at `best`, once they are known.
    jacobian: Option<DMatrix<f64>>,
    iterations: usize,
    must_restart: bool,
    interrupt: Option<Error>,
}

/// One start of the library, whose unknowns are the way from `origin`.
struct Leg<'a, 'b, 'c> {
    descent: &'a RefCell<Descent<'b, 'c>>,
    origin: DVector<f64>,
    offset: DVector<f64>,
}

pub(super) fn descend(trials: &mut Trials, start: Trial) -> Result<Bottom, Error> {
    let method = LevenbergMarquardt::new()
        .with_ftol(LEAST_GAIN)
        .with_scale_diag(false)
        .with_stepbound(1.0);
    let descent = RefCell::new(Descent {
        trials,
        best: start,
        jacobian: None,
        iterations: 0,
        must_restart: true,
        interrupt: None,
    });
    while std::mem::take(&mut descent.borrow_mut().must_restart) {
        let origin = DVector::from(descent.borrow().best.position.clone());
        let offset = DVector::zeros(origin.len());
        let _ = method.minimize(Leg {
            descent: &descent,
            origin,
            offset,
        });
    }
    let mut descent = descent.into_inner();
    if let Some(interrupt) = descent.interrupt {
        return Err(interrupt);
    }
    Ok(Bottom {
        jacobian: descent.derivatives()?,
        has_converged: descent.iterations < MOST_ITERATIONS,
        trial: descent.best,
    })
}

impl Descent<'_, '_> {
    fn project(&self, position: &DVector<f64>) -> Vec<f64> {
        let scales = self.trials.scales.iter();
        scales
            .zip(position)
            .map(|(scale, &at)| scale.clamp(at))
            .collect()
    }

    fn derivatives(&mut self) -> Result<DMatrix<f64>, Error> {
        let known = self.jacobian.take();
        let jacobian = known.map_or_else(|| self.trials.jacobian(&self.best), Ok)?;
        Ok(self.jacobian.insert(jacobian).clone())
    }

    fn unless_interrupted<T>(&mut self, outcome: Result<T, Error>) -> Option<T> {
        outcome.map_err(|error| self.interrupt = Some(error)).ok()
    }
}

/// `None` from either method ends the leg.
impl LeastSquaresProblem<f64, Dyn, Dyn> for Leg<'_, '_, '_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, offset: &DVector<f64>) {
        self.offset.copy_from(offset);
    }

    fn params(&self) -> DVector<f64> {
        self.offset.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        let descent = &mut *self.descent.borrow_mut();
        let wanted = &self.origin + &self.offset;
        if (&wanted - DVector::from(descent.best.position.clone())).amax() < SHORTEST_STEP {
            let is_start = self.offset.amax() == 0.0;
            return is_start.then(|| descent.best.residuals.clone());
        }
        let position = descent.project(&wanted);
        let outcome = descent.trials.run(&[position]);
        let Some(trial) = descent.unless_interrupted(outcome)?.pop().flatten() else {
            // A failed run counts as a much worse fit, so that a shorter step is tried.
            return Some(&descent.best.residuals * 100.0);
        };
        let residuals = trial.residuals.clone();
        if trial.misfit() < descent.best.misfit() {
            (descent.best, descent.jacobian) = (trial, None);
        }
        Some(residuals)
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let descent = &mut *self.descent.borrow_mut();
        if descent.iterations == MOST_ITERATIONS {
            return None;
        }
        if (&self.origin + &self.offset).as_slice() != descent.best.position {
            descent.must_restart = true;
            return None;
        }
        descent.iterations += 1;
        let outcome = descent.derivatives();
        let mut jacobian = descent.unless_interrupted(outcome)?;
        for (index, scale) in descent.trials.scales.iter().enumerate() {
            let at = descent.best.position[index];
            let uphill = jacobian.column(index).dot(&descent.best.residuals);
            if (at <= 0.0 && uphill > 0.0) || (at >= scale.span && uphill < 0.0) {
                jacobian.column_mut(index).fill(0.0);
            }
        }
        Some(jacobian)
    }
}
