//! The high-order step that flux correction stays as near to as it can.

use crate::fem::LinearSystem;

/// A high-order step.
pub(crate) struct Target<'a> {
    pub system: &'a LinearSystem,
    pub sums: &'a ColumnSums,
    pub start: &'a [f64],
    pub end: &'a [f64],
    pub mean: &'a [f64],
    /// Infinite for the steady state.
    pub size: f64,
    /// Whether the mean must keep the bounds too, because daughters are made from it.
    pub is_mean_bounded: bool,
    /// The water that each node's pores gain; empty for none.
    pub gained: &'a [f64],
}

/// Those of M and of A, which the high-order and the low-order scheme share.
pub(crate) struct ColumnSums {
    pub mass: Vec<f64>,
    pub operator: Vec<f64>,
}
