//! What all factorisations on one pattern share.

use crate::Pattern;
use std::sync::Arc;

/// What all factorisations on one pattern share.
#[derive(Debug)]
pub struct Analysis {
    pattern: Arc<Pattern>,
}

impl Analysis {
    /// Analyses a pattern whose unknowns lie at `points`.
    pub fn new(pattern: Arc<Pattern>, points: &[[f64; 2]]) -> Self {
        assert_eq!(points.len(), pattern.size(), "one point for each row");
        Self { pattern }
    }

    /// A lower bound on the memory of one factorisation.
    pub fn factor_bytes(&self) -> usize {
        self.pattern.entries() * size_of::<f64>()
    }
}
