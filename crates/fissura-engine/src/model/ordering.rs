//! Work that one simulation can hand to the next.

use std::sync::Arc;

use fissura_sparse::{Analysis, Pattern};

/// The order in which a simulation eliminates its unknowns, for other models on the same grid.
///
/// See [`Simulation::ordering`](crate::Simulation::ordering).
#[derive(Clone, Debug)]
pub struct Ordering {
    pub(crate) pattern: Arc<Pattern>,
    pub(crate) analysis: Arc<Analysis>,
}
