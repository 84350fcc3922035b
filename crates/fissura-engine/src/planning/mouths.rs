//! Shortens the first fracture element past each inlet, and the first of each dead end.
//!
//! A node holds half of every element that meets there, and the rock beside them. At an inlet that
//! half takes the inlet's value at once. In a dead end it holds back water that only passes by.

use super::walls::Wall;
use crate::grid::{Grid, inlet_nodes};
use crate::model::Model;
use crate::problem::ConditionSet;
use crate::support::resolution::HALVINGS_AT_MOUTHS;
use crate::support::{ElementId, NodeId, PerElement};

/// Each of those elements, from the node toward which it is to be halved. `cuts` are the layers
/// of each line.
pub(super) fn find(
    model: &Model,
    grid: &Grid,
    conditions: &[ConditionSet],
    walls: &[Wall],
    cuts: &PerElement<u8>,
) -> Vec<[NodeId; 2]> {
    if model.species().next().is_none() {
        return Vec::new();
    }
    let mut is_bare: PerElement<bool> = vec![true; grid.elements.len()].into();
    for wall in walls.iter().filter(|wall| wall.stores) {
        is_bare[wall.line] = false;
    }
    let is_inlet = flags(grid, inlet_nodes(grid, conditions));
    let (is_dead, is_live) = dead_ends(grid, &is_inlet);
    let is_mouth = |line: ElementId, [near, far]: [NodeId; 2]| {
        let starts_front = is_inlet[near] && !is_inlet[far];
        let branches_off = is_dead[line] && is_live[near];
        if is_bare[line] {
            model.time.is_some() && branches_off
        } else {
            cuts[line] > 0 && (starts_front || branches_off)
        }
    };
    let of_line = |line: ElementId| {
        let [a, b] = grid.ends(line);
        let both_ways = [[a, b], [b, a]].into_iter();
        both_ways.filter(move |&ends| is_mouth(line, ends))
    };
    grid.lines().flat_map(of_line).collect()
}

pub(super) fn shorten(grid: &mut Grid, mut mouths: Vec<[NodeId; 2]>) {
    for _ in 0..HALVINGS_AT_MOUTHS {
        let midpoints = grid.bisect(mouths.clone());
        for mouth in &mut mouths {
            mouth[1] = midpoints[mouth];
        }
    }
}

/// The lines that lead only to tips with no boundary or source, and the nodes of all other lines.
fn dead_ends(grid: &Grid, is_inlet: &[bool]) -> (PerElement<bool>, Vec<bool>) {
    let on_regions = grid.regions.iter().flat_map(|region| {
        let of_edges = region.edges.iter().flatten();
        of_edges.chain(&region.nodes).copied()
    });
    let is_open = flags(grid, on_regions);
    let lines_at = grid.lines_at_nodes();
    let mut is_dead: PerElement<bool> = vec![false; grid.elements.len()].into();
    let mut tips: Vec<NodeId> = lines_at.keys().copied().collect();
    while let Some(node) = tips.pop() {
        let mut left = lines_at[&node].iter().filter(|&&line| !is_dead[line]);
        if let (Some(&line), None) = (left.next(), left.next())
            && !(is_open[node] || is_inlet[node])
        {
            is_dead[line] = true;
            tips.push(grid.far_end(line, node));
        }
    }
    let live = grid.lines().filter(|&line| !is_dead[line]);
    let is_live = flags(grid, live.flat_map(|line| grid.ends(line)));
    (is_dead, is_live)
}

fn flags(grid: &Grid, nodes: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
    let mut flags = vec![false; grid.size()];
    nodes.into_iter().for_each(|node| flags[node] = true);
    flags
}
