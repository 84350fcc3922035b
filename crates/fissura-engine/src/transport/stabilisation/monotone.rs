//! Takes the couplings of the wrong sign out of the elements that can spare them.

use fissura_elements::Local;

use crate::grid::Grid;
use crate::support::ElementId;

/// Lumped layers that halve in thickness take up √(3 / √8) times too much, at every time. Uptake
/// goes with the root of the conductance, so this factor undoes that.
const HALVING_LAYERS: f64 = 2.0 * std::f64::consts::SQRT_2 / 3.0;
/// These hold ⅞ of a cell's resistance to steady diffusion, so they keep their true conductance.
const OUTER_LAYERS: u8 = 3;

/// A cell's conduction. A quad that is a layer couples its nodes along its sides only.
pub(super) fn conduction(grid: &Grid, cell: ElementId, exact: &Local) -> Local {
    let (nodes, halvings) = (grid.corners(cell), grid.infos[cell].halvings);
    let exact = exact
        * if halvings > OUTER_LAYERS {
            HALVING_LAYERS
        } else {
            1.0
        };
    if nodes.len() != 4 || halvings == 0 {
        return exact;
    }
    let conductance = |[a, b]: [usize; 2]| -exact[(a, b)];
    let [mut strong, mut weak] = [[[0, 3], [1, 2]], [[0, 1], [3, 2]]];
    let sum = |sides: [[usize; 2]; 2], of: &dyn Fn([usize; 2]) -> f64| of(sides[0]) + of(sides[1]);
    if sum(weak, &conductance) > sum(strong, &conductance) {
        (strong, weak) = (weak, strong);
    }
    // One pair of sides keeps its conductances. The other takes what a gradient along it needs.
    let span = |ends: [usize; 2]| grid.edge_vector(ends.map(|corner| nodes[corner]));
    let direction = span(weak[0]) + span(weak[1]);
    let stretch = |ends| span(ends).dot(&direction).powi(2);
    let work = |ends| conductance(ends) * stretch(ends);
    let shared = (sum(weak, &work) + sum([[0, 2], [1, 3]], &work)) / sum(weak, &stretch);

    let mut local = Local::zeros();
    let sides = [
        strong.map(|side| (side, conductance(side))),
        weak.map(|side| (side, shared)),
    ];
    for ([a, b], value) in sides.into_iter().flatten() {
        let value = value.max(0.0);
        local[(a, a)] += value;
        local[(b, b)] += value;
        local[(a, b)] -= value;
        local[(b, a)] -= value;
    }
    local
}
