//! Shortens the fracture elements near the places where solute enters.
//!
//! A front is sharpest where it starts. And rock held at an inlet's concentration takes up
//! nothing, which shortens the fracture by about half an element.

use std::collections::VecDeque;

use super::Plan;
use crate::grid::Grid;
use crate::input::Condition;

/// A front with no dispersion needs about this many elements behind it.
const ELEMENTS_BEHIND: f64 = 20.0;
/// How often an element may be halved for that, and how often right at an inlet.
const HALVINGS: [usize; 2] = [2, 3];

pub(super) fn refine(grid: &mut Grid, conditions: &[Condition], plan: &mut Plan) {
    for round in 0..HALVINGS[1] {
        let distances = distances(grid, conditions);
        let Plan {
            cuts,
            dispersion_lengths,
        } = &*plan;
        let is_long = |&[a, b]: &[usize; 2]| {
            let (length, distance) = (grid.span([a, b]).norm(), distances[a].min(distances[b]));
            let dispersion_length = dispersion_lengths[a].min(dispersion_lengths[b]);
            // Storage is lumped in the first few elements, which must be shorter for that.
            let resolved = (distance / ELEMENTS_BEHIND)
                .max(2.0 * dispersion_length)
                .min((2.0 * distance / ELEMENTS_BEHIND).max(dispersion_length / 2.0));
            cuts[a].max(cuts[b]) > Some(0)
                && (distance == 0.0 || (round < HALVINGS[0] && length > 1.01 * resolved))
        };
        let long: Vec<[usize; 2]> = grid
            .lines()
            .map(|line| grid.ends(line))
            .filter(is_long)
            .collect();
        if long.is_empty() {
            return;
        }
        plan.halve(grid, long);
    }
}

/// The nodes at which solute or heat enters.
pub(super) fn inlet_nodes(grid: &Grid, conditions: &[Condition]) -> Vec<usize> {
    let mut nodes = Vec::new();
    for (region, _) in grid
        .regions
        .iter()
        .zip(conditions)
        .filter(|(_, condition)| condition.is_inlet)
    {
        let is_under = |line: &usize| {
            let [a, b] = grid.ends(*line).map(|end| {
                region.at.map_or(f64::INFINITY, |[x, y]| {
                    (grid.points[end][0] - x).hypot(grid.points[end][1] - y)
                })
            });
            a + b <= (1.0 + 1e-9) * grid.span(grid.ends(*line)).norm()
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
            let is_in = |cell: &usize| {
                grid.fillings[*cell]
                    .origin
                    .is_some_and(|origin| region.cells.binary_search(&origin).is_ok())
            };
            nodes.extend(
                (0..grid.lines().start)
                    .filter(is_in)
                    .flat_map(|cell| grid.elements[cell].nodes()),
            );
        }
    }
    nodes
}

/// The distance along fractures from the nearest inlet, as far as it matters.
fn distances(grid: &Grid, conditions: &[Condition]) -> Vec<f64> {
    let lines = grid.lines_at_nodes();
    let mut distances = vec![f64::INFINITY; grid.size()];
    // An inlet all along a fracture makes no front in it.
    let mut is_inlet = vec![false; grid.size()];
    inlet_nodes(grid, conditions)
        .into_iter()
        .for_each(|node| is_inlet[node] = true);
    let is_mouth = |node: &usize| {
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
            for [a, b] in lines
                .get(&node)
                .into_iter()
                .flatten()
                .map(|&line| grid.ends(line))
            {
                if !is_inlet[a + b - node] {
                    front.push_back((
                        a + b - node,
                        distance + grid.span([a, b]).norm(),
                        elements + 1.0,
                    ));
                }
            }
        }
    }
    distances
}
