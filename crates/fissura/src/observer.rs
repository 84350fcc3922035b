//! The caller's hook into a run or a fit.

use std::fmt;
use std::ops::ControlFlow;

type Hook<'a, State> = dyn FnMut(&State) -> ControlFlow<()> + Send + 'a;

/// Is shown the state of some work, and says whether to go on.
pub(crate) struct Observer<'a, State>(pub Box<Hook<'a, State>>);

impl<State> Default for Observer<'_, State> {
    fn default() -> Self {
        Self(Box::new(|_| ControlFlow::Continue(())))
    }
}

impl<State> fmt::Debug for Observer<'_, State> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Observer")
    }
}
