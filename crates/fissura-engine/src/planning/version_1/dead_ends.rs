//! Shortens the first element of each stagnant branch.
//!
//! A junction's node holds half of every element that meets there, and the rock beside them.
//! Little solute enters a dead end, so that half would hold back the passing water wrongly.

use std::collections::HashMap;

use super::cuts::Cuts;
use super::wall::Wall;
use crate::grid::Grid;
use crate::support::NodeId;

/// A branch is stagnant if it carries less than this share of what another at its junction does.
const STAGNANT: f64 = 0.02;
const HALVINGS: usize = 4;

/// The first element of each, from its junction.
pub(super) fn find(walls: &[Wall]) -> Vec<[NodeId; 2]> {
    let mut strongest = HashMap::new();
    for wall in walls {
        for node in wall.ends {
            let discharge = strongest.entry(node).or_insert(0.0);
            *discharge = wall.discharge.max(*discharge);
        }
    }
    // Where nothing flows at all, round-off must not pick the branches.
    let trickle = 1e-6 * walls.iter().map(|wall| wall.discharge).fold(0.0, f64::max);
    let mut branches = Vec::new();
    for wall in walls.iter().filter(|wall| wall.cuts() > 0 || wall.is_bare) {
        let [a, b] = wall.ends;
        let is_stagnant = |[junction, _]: &[NodeId; 2]| {
            wall.discharge.max(trickle) < STAGNANT * strongest[junction]
        };
        branches.extend([[a, b], [b, a]].into_iter().filter(is_stagnant));
    }
    branches
}

pub(super) fn refine(grid: &mut Grid, mut branches: Vec<[NodeId; 2]>, needs: &mut Cuts) {
    if branches.is_empty() {
        return;
    }
    for _ in 0..HALVINGS {
        let midpoints = needs.halve(grid, branches.clone());
        for branch in &mut branches {
            branch[1] = midpoints[branch];
        }
    }
}
