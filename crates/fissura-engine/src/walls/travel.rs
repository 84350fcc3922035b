//! How long water has been in the fractures since it passed an inlet.
//!
//! A front that has come far has spread, so the rock beside it needs fewer layers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::inlets::inlet_nodes;
use crate::grid::Grid;
use crate::input::Condition;

/// For each node, the least sum of `residence` over the lines from an inlet to it; infinite if
/// there is no such path.
pub(crate) fn residences(
    grid: &Grid,
    conditions: &[Condition],
    residence: impl Fn(usize) -> f64,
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
                let [a, b] = grid.ends(line);
                front.push(Reverse(((sum + residence(line)).to_bits(), a + b - node)));
            }
        }
    }
    sums
}
