//! Cells as triangles, whose edges become pipes.

use fissura_elements::Vector;
use fissura_mesh::Point;

use crate::grid::Grid;
use crate::support::ElementId;

pub(super) struct Triangle {
    /// From each corner to the next.
    pub sides: [Vector; 3],
    pub area: f64,
    /// Of the three shape functions.
    pub gradients: [Vector; 3],
}

impl Triangle {
    pub fn new(points: [Point; 3]) -> Self {
        let sides =
            [0, 1, 2].map(|from| Vector::from(points[(from + 1) % 3]) - Vector::from(points[from]));
        let doubled = sides[0].perp(&sides[1]);
        let gradients =
            [1, 2, 0].map(|opposite| Vector::new(-sides[opposite].y, sides[opposite].x) / doubled);
        Self {
            area: doubled.abs() / 2.0,
            sides,
            gradients,
        }
    }

    pub fn angle(&self, corner: usize) -> f64 {
        (2.0 * self.area).atan2(-self.sides[corner].dot(&self.sides[(corner + 2) % 3]))
    }

    /// The conductance of a side, at a conductivity of 1: half the cotangent of the opposite angle.
    pub fn weight(&self, side: usize) -> f64 {
        let weight = -self.gradients[side].dot(&self.gradients[(side + 1) % 3]) * self.area;
        // A right angle must give no pipe, for all its round-off.
        if weight.abs() < 1e-12 { 0.0 } else { weight }
    }
}

/// The corners of a cell's triangles. A quad is cut along the diagonal whose conductance is not negative.
pub(super) fn triangles(grid: &Grid, cell: ElementId) -> impl Iterator<Item = [usize; 3]> + use<> {
    let nodes = grid.corners(cell);
    let weight = |corners: [usize; 3]| {
        Triangle::new(corners.map(|corner| grid.points[nodes[corner]])).weight(2)
    };
    let halves = match nodes.len() == 4 && weight([0, 1, 2]) + weight([2, 3, 0]) < 0.0 {
        true => [[1, 2, 3], [3, 0, 1]],
        false => [[0, 1, 2], [2, 3, 0]],
    };
    halves.into_iter().take(nodes.len() - 2)
}
