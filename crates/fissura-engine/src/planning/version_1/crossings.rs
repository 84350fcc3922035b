//! Which fracture lines get a node of their own where they meet a barrier.

use crate::grid::{Arm, Cut, Grid};
use crate::support::ElementId;

/// A fracture that lets this many times more through than another does not share its junction.
const TIGHTER: f64 = 10.0;

pub(super) fn arms(grid: &Grid) -> Vec<Arm> {
    if grid.barriers().next().is_none() {
        return Vec::new();
    }
    let across = |line: ElementId| {
        grid.medium(line)
            .normal_conductivity
            .unwrap_or(f64::INFINITY)
    };
    let mut arms = Vec::new();
    for (node, lines) in grid.lines_at_nodes() {
        let tightest = lines
            .iter()
            .copied()
            .min_by(|a, b| across(*a).total_cmp(&across(*b)));
        let Some(tightest) = tightest.filter(|&line| across(line).is_finite()) else {
            continue;
        };
        let is_alike = |line: ElementId| across(line) <= TIGHTER * across(tightest);
        let alike = lines.iter().filter(|&&line| is_alike(line)).count();
        for &line in lines.iter().filter(|&&line| line != tightest) {
            let is_cut = across(line).is_infinite() || (lines.len() > 2 && !is_alike(line));
            // One node for all arms would be a short cut between all the wedges around it.
            if is_cut || (alike > 2 && follows_its_walls(grid, line)) {
                let is_bypassed = |other: &ElementId| TIGHTER * across(*other) < across(line);
                arms.push(Arm {
                    node,
                    line,
                    cut: Cut::Ranked {
                        mouth_in: is_cut.then_some(tightest),
                        bypassed: lines.iter().copied().filter(is_bypassed).collect(),
                    },
                });
            }
        }
    }
    arms
}

/// Whether a barrier's head settles to that of its walls within one element. It does so over
/// the length (aperture / 2) √(conductivity along / conductivity across).
fn follows_its_walls(grid: &Grid, line: ElementId) -> bool {
    let (medium, length) = (grid.medium(line), grid.edge_vector(grid.ends(line)).norm());
    let along = medium.conductivity.trace() / 2.0 * (medium.width / 2.0).powi(2);
    medium
        .normal_conductivity
        .is_some_and(|across| along < across * length * length)
}
