//! How to carry out a run. What is solved is in the case.

use std::ops::ControlFlow;

use fissura_engine::Simulation;

use crate::observer::Observer;

/// The options of [`run_with`](crate::run_with). By default a run starts afresh and goes to its end.
///
/// ```
/// use fissura::{Case, RunOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # let results = folder.path();
/// let case = Case::load("examples/cases/tang/case.toml")?;
/// fissura::run_with(&case, results, RunOptions::default().resume(true).threads(2))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct RunOptions<'a> {
    pub(super) resume: bool,
    pub(super) observer: Observer<'a, Simulation>,
    pub(super) threads: Option<usize>,
}

impl<'a> RunOptions<'a> {
    /// Whether to go on from the folder's checkpoint, as [`resume`](crate::resume) does.
    #[must_use]
    pub fn resume(mut self, resume: bool) -> Self {
        self.resume = resume;
        self
    }

    /// Is called before each step, and may stop the run.
    #[must_use]
    pub fn observer(
        mut self,
        observe: impl FnMut(&Simulation) -> ControlFlow<()> + Send + 'a,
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
