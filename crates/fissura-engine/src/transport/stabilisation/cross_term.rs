//! Finds where conduction along the sides of cells would send solute the wrong way.
//!
//! It lacks the cross term that foliated rock and sheared cells need. On unstructured triangles in
//! isotropic rock the cells' errors cancel, so what counts is whether neighbours err alike.

use std::collections::BTreeMap;

use fissura_elements::Vector;

use super::movement::Movement;
use crate::support::{ElementId, PerElement};

/// The share of the cross term that may be lost.
const NEGLIGIBLE: f64 = 0.03;
/// Unstructured triangles err alike by up to this much.
const CHANCE: f64 = 0.06;
/// Cells are neighbours within a square of this many fracture elements.
const NEIGHBOURHOOD: f64 = 8.0;

/// Whether the cells that solute spreads through err alike, as the root mean product of the errors
/// of neighbours. `usual_size` is that of the fracture elements.
pub(super) fn is_systematic(
    movement: Movement,
    is_still: &PerElement<bool>,
    usual_size: f64,
) -> bool {
    let grid = &movement.domain.grid;
    let layers: Vec<ElementId> = grid
        .cells()
        .filter(|&cell| grid.infos[cell].halvings > 0)
        .collect();
    let mut squares: BTreeMap<[i64; 2], (Vector, f64)> = BTreeMap::new();
    let (mut products, mut weights) = (0.0, 0.0);
    // The layers of one cell err alike on any mesh, so they count as one.
    for layers in layers.chunk_by(|&a, &b| grid.infos[a].origin == grid.infos[b].origin) {
        let (mut error, mut volume) = (Vector::zeros(), 0.0);
        for &layer in layers {
            let own = grid.quadrature(layer).volume();
            volume += own;
            if !is_still[layer] {
                error += skewness(movement, layer).unwrap_or_default() * own;
            }
        }
        let place = grid.points[grid.corners(layers[0])[0]];
        let square = place.map(|along| (along / (NEIGHBOURHOOD * usual_size)).floor() as i64);
        let (errors, volumes) = squares.entry(square).or_default();
        products += errors.dot(&error);
        weights += *volumes * volume;
        (*errors, *volumes) = (*errors + error, *volumes + volume);
    }
    products > CHANCE * CHANCE * weights
}

/// Whether a cell has a cross term, and is more than a small part of the way through the rock.
pub(super) fn matters(movement: Movement, cell: ElementId) -> bool {
    let depth = (1.0 - f64::from(movement.domain.grid.infos[cell].halvings)).exp2();
    depth * skewness(movement, cell).map_or(1.0, |skewness| skewness.norm()) > NEGLIGIBLE
}

/// A quad's cross term over the mean of its other two. It points at the sum of the angles of the
/// quad's axes, so that it adds up as a traceless tensor does.
fn skewness(movement: Movement, cell: ElementId) -> Option<Vector> {
    let grid = &movement.domain.grid;
    let [a, b, c, d] = *grid.corners(cell) else {
        return None;
    };
    let [u, v] = [[[a, b], [d, c]], [[a, d], [b, c]]].map(|[side, opposite]| {
        let axis = (grid.edge_vector(side) + grid.edge_vector(opposite)).normalize();
        Vector::new(-axis.y, axis.x)
    });
    let spreading = movement.spreading(cell);
    let [uu, uv, vv] = [(u, u), (u, v), (v, v)].map(|(left, right)| left.dot(&(spreading * right)));
    let direction = Vector::new(u.x * v.x - u.y * v.y, u.x * v.y + u.y * v.x);
    Some(direction * (uv / (uu * vv).sqrt().max(f64::MIN_POSITIVE)))
}
