//! How to carry out a fit, and what its observer is told.

use std::ops::ControlFlow;

use crate::observer::Observer;

/// How far a fit has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitProgress {
    /// The runs of the model so far.
    pub runs: usize,
    /// The least sum of squared, weighted residuals so far. Infinite until a run has finished.
    pub misfit: f64,
}

/// The options of [`fit_with`](crate::fit_with). What is fitted is in the case's `[fit]` table.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct FitOptions<'a> {
    pub(super) observer: Observer<'a, FitProgress>,
    pub(super) threads: Option<usize>,
}

impl<'a> FitOptions<'a> {
    /// Is called after each run and between the steps of a long one, and may stop the fit.
    #[must_use]
    pub fn observer(
        mut self,
        observe: impl FnMut(&FitProgress) -> ControlFlow<()> + Send + 'a,
    ) -> Self {
        self.observer = Observer(Box::new(observe));
        self
    }

    /// Works on a pool of its own with this many threads; 0 is one for each core. By default the
    /// current rayon pool is used.
    #[must_use]
    pub fn threads(mut self, count: usize) -> Self {
        self.threads = Some(count);
        self
    }
}
