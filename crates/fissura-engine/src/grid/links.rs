//! Paths between nodes that no element holds, and their conductances.

use std::f64::consts::FRAC_PI_2;

use fissura_elements::{Tensor, Vector};

use super::{Grid, Opening};

/// The conductance of rock around a point, over its conductivity: π / ln(cell / aperture-like
/// radius), which varies little.
const POINT_SPREADING: f64 = 2.0;

/// A path between two nodes that no element holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    /// The barrier's node, then the other.
    pub nodes: [usize; 2],
    pub area: f64,
    pub across: Across,
    /// What the link enters at its second node, and the unit vector into that.
    pub opening: Opening,
    pub inward: Vector,
}

/// What a link passes through.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Across {
    /// Half of this line's aperture.
    Barrier { line: usize },
    /// The same, from the end of a fracture that it cuts. `cell` is of the rock there.
    Mouth {
        line: usize,
        fracture: usize,
        cell: Option<usize>,
    },
    /// Half the aperture, where the second node is another fracture's or its wall's. The wall beside it is reached
    /// only through the rock around that point.
    BarrierAndRock { line: usize, cell: usize },
    /// Half an aperture's length of this line, from a junction of barriers that are alike.
    Junction { line: usize },
    /// The surface of this cell's matrix blocks. The link's area is then a bulk volume.
    Interface { cell: usize },
}

impl Link {
    pub fn water_conductance(&self, grid: &Grid) -> f64 {
        if let Across::Interface { cell } = self.across {
            return self.area
                * grid
                    .medium(cell)
                    .interface
                    .as_ref()
                    .map_or(0.0, |interface| interface.water);
        }
        let is_lengthwise = matches!(self.across, Across::Junction { .. });
        self.conductance(grid, |element| {
            match grid.medium(element).normal_conductivity {
                Some(across) if !is_lengthwise => Tensor::identity() * across,
                _ => grid.medium(element).conductivity,
            }
        })
    }

    /// The conductance for diffusion, given each element's water content.
    pub fn diffusive_conductance(
        &self,
        grid: &Grid,
        species: usize,
        content: impl Fn(usize) -> f64,
    ) -> f64 {
        if let Across::Interface { cell } = self.across {
            let matrix = grid.medium(cell);
            let [by_water, by_solid] = matrix
                .interface
                .as_ref()
                .map_or([0.0; 2], |interface| interface.species[species]);
            return self.area * matrix.width * (by_water * content(cell) + by_solid);
        }
        self.conductance(grid, |element| {
            grid.medium(element)
                .dispersion_at(species, Vector::zeros(), content(element))
        })
    }

    /// The conductance of a barrier's link, for whatever spreads by this property of elements.
    fn conductance(&self, grid: &Grid, property: impl Fn(usize) -> Tensor) -> f64 {
        let mean = |element| property(element).trace() / 2.0;
        let through = |line| self.area * mean(line) / (grid.medium(line).width / 2.0);
        match self.across {
            Across::Barrier { line } | Across::Junction { line } => through(line),
            Across::Interface { .. } => 0.0,
            Across::Mouth {
                line,
                fracture,
                cell,
            } => {
                // Rock that conducts better than the fill feeds its whole face, and then nothing fans out.
                let share =
                    mean(line) / (mean(line) + cell.map_or(0.0, mean)).max(f64::MIN_POSITIVE);
                let barrier = grid.medium(line);
                // A fill that conducts less along than across is like a thinner one that is isotropic.
                let along = barrier.conductivity.trace() / 2.0;
                let across = barrier.normal_conductivity.unwrap_or(along);
                let thickness = barrier.width * (along / across).min(1.0).sqrt();
                through(line)
                    * (1.0 + share * (fanning(grid.medium(fracture).width / thickness) - 1.0))
            }
            Across::BarrierAndRock { line, cell } => {
                let around =
                    POINT_SPREADING * mean(cell) * grid.thickness(grid.points[self.nodes[0]][0]);
                1.0 / (1.0 / through(line) + 1.0 / around)
            }
        }
    }
}

/// How many times more passes between two slits in the faces of a strip than through the straight
/// channel between them, for this ratio of their width to the strip's thickness.
///
/// By conformal mapping, the conductance is K(tanh x) / K(sech x) with x = π ratio / 2, as for a
/// stripline (Cohn 1954).
fn fanning(ratio: f64) -> f64 {
    // The complete elliptic integral K(k) is π / 2 over this mean of √(1 − k²).
    let arithmetic_geometric_mean = |with: f64| {
        let step = |(a, b): (f64, f64), _| ((a + b) / 2.0, (a * b).sqrt());
        (0..12).fold((1.0, with), step).0
    };
    // Past this, the slit's two edges add a constant.
    let narrower = ratio.min(5.0);
    let x = FRAC_PI_2 * narrower;
    let conductance =
        arithmetic_geometric_mean(x.tanh()) / arithmetic_geometric_mean(1.0 / x.cosh());
    1.0 + (conductance - narrower) / ratio
}
