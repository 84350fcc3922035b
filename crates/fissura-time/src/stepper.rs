//! Takes one step of any scheme.

use crate::scheme::Estimate;
use crate::vectors::combine;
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
        for index in 0..scheme.stages() {
            let (from, stage, increment) = self.stage(index, scheme, step, start);
            system.backward(from, stage, increment)?;
        }
        match self.finish(scheme, step, start) {
            Some(length) => system.damp(&mut self.error, length),
            None => Ok(()),
        }
    }

    /// The arguments of [`System::backward`] for one stage, for a caller that keeps several steppers
    /// in one batch. The earlier stages must have been solved.
    pub fn stage<'a>(
        &'a mut self,
        index: usize,
        scheme: &Scheme,
        step: &Step,
        start: &'a [f64],
    ) -> (&'a [f64], Stage, &'a mut [f64]) {
        self.increments
            .resize(self.increments.len().max(index + 1), Vec::new());
        let (row, (earlier, later)) = (&scheme.rows[index], self.increments.split_at_mut(index));
        later[0].resize(start.len(), 0.0);
        if index > 0 {
            combine(&mut self.from, Some(start), row.from, earlier);
        }
        let stage = Stage {
            time: step.start + row.time * (step.end - step.start),
            length: row.length * step.size,
            share: row.share,
        };
        (
            if index > 0 { &self.from } else { start },
            stage,
            &mut later[0],
        )
    }

    /// Combines the stages. If the error is still to be [damped](System::damp), gives the length for that.
    pub fn finish(&mut self, scheme: &Scheme, step: &Step, start: &[f64]) -> Option<f64> {
        let rows = scheme.rows;
        let weights = |of: &dyn Fn(usize) -> f64| (0..rows.len()).map(of).collect::<Vec<f64>>();
        let in_mean = |stage: usize| {
            rows[stage].share
                + rows
                    .iter()
                    .filter_map(|row| Some(row.share * row.from.get(stage)?))
                    .sum::<f64>()
        };
        let (last, increments) = (rows.len() - 1, &self.increments);
        let length = rows[last].length * step.size;
        combine(
            &mut self.end,
            Some(start),
            &weights(&|stage| rows[stage].share / rows[stage].length),
            increments,
        );
        combine(&mut self.mean, Some(start), &weights(&in_mean), increments);
        combine(&mut self.slope, None, &[1.0 / length], &increments[last..]);
        match scheme.estimate {
            Estimate::None => self.error.clear(),
            _ => combine(
                &mut self.error,
                None,
                &weights(&|stage| rows[stage].error),
                increments,
            ),
        }
        (scheme.estimate == Estimate::Embedded).then_some(length)
    }
}
