//! Work that one simulation can hand to the next.

use std::sync::Arc;

use fissura_mesh::Mesh;
use fissura_sparse::{Analysis, Pattern};

use super::Model;
use crate::support::Section;

/// The order in which a simulation eliminates its unknowns, for other models on the same grid.
///
/// See [`Simulation::ordering`](crate::Simulation::ordering).
#[derive(Clone, Debug)]
pub struct Ordering {
    pub(crate) pattern: Arc<Pattern>,
    pub(crate) analysis: Arc<Analysis>,
}

/// A simulation's grid, for other models that must differ from it only smoothly. The default is
/// the first grid that a run would try.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Resolution {
    /// How often every edge is halved.
    pub(crate) level: u8,
    /// The stored plan, which holds only for its own mesh.
    pub(crate) plan: Option<(Arc<Mesh>, Arc<Section>)>,
}

impl Model {
    /// Solves on this grid, and estimates no error in space.
    #[must_use]
    #[doc(hidden)]
    pub fn resolution(mut self, resolution: Resolution) -> Self {
        self.resolution = Some(resolution);
        self
    }
}
