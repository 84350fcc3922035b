//! The flow along one edge, with what Newton's method needs of it.

/// The flow from an edge's first node to its second, and its derivatives by their pressure heads.
#[derive(Clone, Copy, Debug)]
pub(super) struct EdgeFlow {
    pub flow: f64,
    pub by_first: f64,
    pub by_second: f64,
}

impl EdgeFlow {
    /// The same water, seen from the edge's other end.
    pub fn reversed(self) -> Self {
        Self {
            flow: -self.flow,
            by_first: -self.by_second,
            by_second: -self.by_first,
        }
    }

    pub fn times(self, factor: f64) -> Self {
        Self {
            flow: self.flow * factor,
            by_first: self.by_first * factor,
            by_second: self.by_second * factor,
        }
    }
}
