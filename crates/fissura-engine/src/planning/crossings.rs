//! Which barriers cut which fracture lines where they meet.
//!
//! Every fracture is cut by every other one that has a normal conductivity, however large. No value
//! is compared here, so the nodes and links are the same for all values.

use crate::grid::{Arm, Cut, Grid};
use crate::support::{ElementId, NodeId};

pub(super) fn arms(grid: &Grid) -> Vec<Arm> {
    if grid.barriers().next().is_none() {
        return Vec::new();
    }
    let is_barrier = |line: &ElementId| grid.medium(*line).normal_conductivity.is_some();
    let mut arms = Vec::new();
    for (node, lines) in grid.lines_at_nodes() {
        if !lines.iter().any(is_barrier) {
            continue;
        }
        for (&line, onward) in lines.iter().zip(continuations(grid, node, &lines)) {
            let others = lines
                .iter()
                .filter(|&&other| other != line && other != onward);
            let barriers: Vec<_> = others.copied().filter(is_barrier).collect();
            if !barriers.is_empty() {
                let cut = Cut::By(barriers);
                arms.push(Arm { node, line, cut });
            }
        }
    }
    arms
}

/// For each line at a node, the one that carries its fracture on, or itself if that ends there.
/// Lines of one material are paired first, and the straightest pairs before the others.
fn continuations(grid: &Grid, node: NodeId, lines: &[ElementId]) -> Vec<ElementId> {
    let direction = |line| {
        grid.edge_vector([node, grid.far_end(line, node)])
            .normalize()
    };
    let mut pairs = Vec::new();
    for (first, &a) in lines.iter().enumerate() {
        for (second, &b) in lines.iter().enumerate().skip(first + 1) {
            let differ = grid.medium(a).material != grid.medium(b).material;
            pairs.push((differ, direction(a).dot(&direction(b)), first, second));
        }
    }
    pairs.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut onward = lines.to_vec();
    for (.., first, second) in pairs {
        if onward[first] == lines[first] && onward[second] == lines[second] {
            onward.swap(first, second);
        }
    }
    onward
}
