//! How long water has been in the fractures since it passed an inlet.
//!
//! A front that has come far has spread, so the rock beside it needs fewer layers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Grid;
use crate::problem::ConditionSet;
use crate::support::{ElementId, NodeId};

/// For each node, the least sum of `residence` over the lines from an inlet to it; infinite if
/// there is no such path.
pub(crate) fn residences(
    grid: &Grid,
    conditions: &[ConditionSet],
    residence: impl Fn(ElementId) -> f64,
) -> Vec<f64> {
    let lines = grid.lines_at_nodes();
    let mut sums = vec![f64::INFINITY; grid.size()];
    // The bits of numbers that are not negative are in their order.
    let mut front: BinaryHeap<_> = inlet_nodes(grid, conditions)
        .into_iter()
        .map(|node| Reverse((0, node)))
        .collect();
    while let Some(Reverse((bits, node))) = front.pop() {
        let sum = f64::from_bits(bits);
        if sum < sums[node] {
            sums[node] = sum;
            for &line in lines.get(&node).into_iter().flatten() {
                let next = grid.far_end(line, node);
                front.push(Reverse(((sum + residence(line)).to_bits(), next)));
            }
        }
    }
    sums
}

/// The nodes at which solute or heat enters.
pub(crate) fn inlet_nodes(grid: &Grid, conditions: &[ConditionSet]) -> Vec<NodeId> {
    let mut nodes = Vec::new();
    for (region, _) in grid
        .regions
        .iter()
        .zip(conditions)
        .filter(|(_, condition)| condition.is_inlet)
    {
        let is_under = |line: &ElementId| {
            let [a, b] = grid.ends(*line).map(|end| {
                region.at.map_or(f64::INFINITY, |[x, y]| {
                    (grid.points[end][0] - x).hypot(grid.points[end][1] - y)
                })
            });
            a + b <= (1.0 + 1e-9) * grid.edge_vector(grid.ends(*line)).norm()
        };
        let under = grid
            .lines()
            .find(is_under)
            .into_iter()
            .flat_map(|line| grid.ends(line));
        nodes.extend(
            region
                .edges
                .iter()
                .flatten()
                .chain(&region.nodes)
                .copied()
                .chain(under),
        );
        if !region.cells.is_empty() {
            let is_in = |cell: &ElementId| {
                grid.infos[*cell]
                    .origin
                    .is_some_and(|origin| region.cells.binary_search(&origin).is_ok())
            };
            nodes.extend(
                grid.cells()
                    .filter(is_in)
                    .flat_map(|cell| grid.corners(cell)),
            );
        }
    }
    nodes
}
