//! Takes one step of any scheme.

use crate::scheme::Estimate;
use crate::{Scheme, Step};

/// One backward Euler solve within a step.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    /// The time at which inputs are taken.
    pub time: f64,
    /// The length of the backward step.
    pub length: f64,
    /// Its weight in time means over the step. A step's shares sum to one.
    pub share: f64,
}

/// Equations that can take a backward Euler step.
pub trait System {
    /// Why a solve failed.
    type Error;

    /// Finds δ with M δ / length + A (from + δ) = g(time).
    fn backward(
        &mut self,
        from: &[f64],
        stage: Stage,
        increment: &mut [f64],
    ) -> Result<(), Self::Error>;

    /// Replaces e by (M / length + A)⁻¹ M e / length, which drops what decays within the step.
    fn damp(&mut self, error: &mut [f64], length: f64) -> Result<(), Self::Error>;
}

/// The outcome of the last step tried, and the space to work in.
#[derive(Clone, Debug, Default)]
pub struct Stepper {
    /// The state at the step's end.
    pub end: Vec<f64>,
    /// The time mean over the step: M (end − start) / size + A mean is the mean of g, exactly.
    pub mean: Vec<f64>,
    /// du/dt in the last stage.
    pub slope: Vec<f64>,
    /// The estimated error of `end`; empty if the scheme gives none.
    pub error: Vec<f64>,
    from: Vec<f64>,
    increments: Vec<Vec<f64>>,
}

impl Stepper {
    /// Tries a step from `start`.
    pub fn advance<S: System>(
        &mut self,
        system: &mut S,
        scheme: &Scheme,
        step: &Step,
        start: &[f64],
    ) -> Result<(), S::Error> {
        if self.increments.len() < scheme.rows.len() {
            self.increments.resize(scheme.rows.len(), Vec::new());
        }
        start.clone_into(&mut self.end);
        start.clone_into(&mut self.mean);
        self.error.clear();
        if scheme.estimate != Estimate::None {
            self.error.resize(start.len(), 0.0);
        }
        let mut length = step.size;
        for (index, row) in scheme.rows.iter().enumerate() {
            let (earlier, later) = self.increments.split_at_mut(index);
            let increment = &mut later[0];
            increment.resize(start.len(), 0.0);
            start.clone_into(&mut self.from);
            for (weight, earlier) in row.from.iter().zip(earlier) {
                add(&mut self.from, *weight, earlier);
                add(&mut self.mean, row.share * weight, earlier);
            }
            length = row.length * step.size;
            let stage = Stage {
                time: step.start + row.time * (step.end - step.start),
                length,
                share: row.share,
            };
            system.backward(&self.from, stage, increment)?;
            add(&mut self.mean, row.share, increment);
            add(&mut self.end, row.share / row.length, increment);
            add(&mut self.error, row.error, increment);
        }
        let last = &self.increments[scheme.rows.len() - 1];
        self.slope.clear();
        self.slope.extend(last.iter().map(|change| change / length));
        if scheme.estimate == Estimate::Embedded {
            system.damp(&mut self.error, length)?;
        }
        Ok(())
    }
}

fn add(sum: &mut [f64], weight: f64, values: &[f64]) {
    for (sum, value) in sum.iter_mut().zip(values) {
        *sum += weight * value;
    }
}
