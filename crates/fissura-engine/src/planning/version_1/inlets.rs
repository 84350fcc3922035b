//! Shortens the fracture elements near the places where solute enters.
//!
//! A front is sharpest where it starts. And rock fixed at an inlet's concentration takes up
//! nothing, which shortens the fracture by about half an element.

use std::collections::VecDeque;

use super::cuts::Cuts;
use crate::grid::{Grid, inlet_nodes};
use crate::problem::ConditionSet;
use crate::support::NodeId;

/// A front with no dispersion needs about this many elements behind it.
const ELEMENTS_BEHIND: f64 = 20.0;
/// How often an element may be halved for that.
const HALVINGS: usize = 2;
const HALVINGS_AT_INLET: usize = 3;

pub(super) fn refine(grid: &mut Grid, conditions: &[ConditionSet], needs: &mut Cuts) {
    for round in 0..HALVINGS_AT_INLET {
        let distances = distances(grid, conditions);
        let Cuts {
            cuts,
            dispersion_lengths,
        } = &*needs;
        let is_long = |&[a, b]: &[NodeId; 2]| {
            let (length, distance) = (
                grid.edge_vector([a, b]).norm(),
                distances[a].min(distances[b]),
            );
            let dispersion_length = dispersion_lengths[a].min(dispersion_lengths[b]);
            // Storage is lumped in the first few elements, which must be shorter for that.
            let resolved = (distance / ELEMENTS_BEHIND)
                .max(2.0 * dispersion_length)
                .min((2.0 * distance / ELEMENTS_BEHIND).max(dispersion_length / 2.0));
            cuts[a].max(cuts[b]) > Some(0)
                && (distance == 0.0 || (round < HALVINGS && length > 1.01 * resolved))
        };
        let long: Vec<[NodeId; 2]> = grid
            .lines()
            .map(|line| grid.ends(line))
            .filter(is_long)
            .collect();
        if long.is_empty() {
            return;
        }
        needs.halve(grid, long);
    }
}

/// The distance along fractures from the nearest inlet, as far as it matters.
fn distances(grid: &Grid, conditions: &[ConditionSet]) -> Vec<f64> {
    let lines = grid.lines_at_nodes();
    let mut distances = vec![f64::INFINITY; grid.size()];
    // An inlet all along a fracture makes no front in it.
    let mut is_inlet = vec![false; grid.size()];
    inlet_nodes(grid, conditions)
        .into_iter()
        .for_each(|node| is_inlet[node] = true);
    let is_mouth = |node: &NodeId| {
        is_inlet[*node]
            && lines[node]
                .iter()
                .any(|&line| grid.ends(line).iter().any(|&end| !is_inlet[end]))
    };
    let mut front: VecDeque<_> = lines
        .keys()
        .copied()
        .filter(is_mouth)
        .map(|node| (node, 0.0, 0.0))
        .collect();
    while let Some((node, distance, elements)) = front.pop_front() {
        if distance < distances[node] && elements <= 4.0 * ELEMENTS_BEHIND {
            distances[node] = distance;
            for &line in lines.get(&node).into_iter().flatten() {
                let next = grid.far_end(line, node);
                if !is_inlet[next] {
                    front.push_back((
                        next,
                        distance + grid.edge_vector(grid.ends(line)).norm(),
                        elements + 1.0,
                    ));
                }
            }
        }
    }
    distances
}
