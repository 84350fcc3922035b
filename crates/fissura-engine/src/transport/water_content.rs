//! Transport through a step in which the water content changes.
//!
//! The step is taken with the mean water content, and the water that a node stores counts as
//! lost at the node's own concentration. That keeps one matrix for all stages, and a uniform
//! concentration uniform. Afterwards that solute is given back to the node.

use crate::flow::Pores;
use crate::storage::StateLayout;
use crate::support::{NodeId, Numbered};

/// Each node's capacity when it has gained this share of the step's water beyond the mean.
pub(super) fn capacity(layout: &StateLayout, pores: Option<&Pores>, share: f64) -> Vec<f64> {
    let mut capacity = layout.capacity.clone();
    capacity
        .iter_mut()
        .zip(pores.iter().flat_map(|pores| &pores.gained))
        .for_each(|(capacity, gained)| *capacity += share * gained);
    capacity
}

/// Makes `end` the concentration of all that the nodes hold. The result is the amount that each
/// Dirichlet node is owed instead.
pub(super) fn storage_correction(
    layout: &StateLayout,
    pores: &Pores,
    dirichlet: &[NodeId],
    start: &[f64],
    mean: &[f64],
    end: &mut [f64],
) -> Vec<f64> {
    // Storing the water at the mean of start and end is all that the changed capacity accounts for.
    let owed =
        |node: NodeId, end: f64| pores.gained[node] * (mean[node] - (start[node] + end) / 2.0);
    let kept: Vec<f64> = dirichlet.iter().map(|&node| end[node]).collect();
    let capacity = capacity(layout, Some(pores), 0.5);
    for (node, capacity) in capacity
        .iter()
        .with_nodes()
        .filter(|(_, capacity)| **capacity > 0.0)
    {
        end[node] += owed(node, end[node]) / capacity;
    }
    layout.sorbed.equilibrate(&capacity, end);
    dirichlet
        .iter()
        .zip(&kept)
        .for_each(|(&node, value)| end[node] = *value);
    layout.sorbed.follow(capacity.len(), end);
    dirichlet
        .iter()
        .map(|&node| -owed(node, end[node]))
        .collect()
}
