//! Paths between nodes that share no element, and their conductances.

use fissura_elements::{Tensor, Vector};

use super::Grid;
use super::patches::Face;
use crate::physics::barrier;
use crate::support::{ElementId, NodeId};

/// The conductance of rock around a point, over its conductivity: π / ln(cell / aperture-like
/// radius), which varies little.
const POINT_SPREADING: f64 = 2.0;

/// A path between two nodes that share no element.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    /// The barrier's node, then the other.
    pub nodes: [NodeId; 2],
    pub area: f64,
    pub pathway: Pathway,
    /// What the link enters at its second node, and the unit vector into that.
    pub face: Face,
    pub inward: Vector,
}

/// What a link passes through.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pathway {
    /// Half of this line's aperture.
    Barrier { line: ElementId },
    /// The same, from the end of a fracture that it cuts. `cell` is of the rock there.
    Mouth {
        line: ElementId,
        fracture: ElementId,
        cell: Option<ElementId>,
    },
    /// Half the aperture, where the second node is another fracture's or its wall's. The wall
    /// beside it is reached only through the rock around that point.
    BarrierAndRock { line: ElementId, cell: ElementId },
    /// Half an aperture's length of this line, from a junction of barriers that are alike.
    Junction { line: ElementId },
    /// The surface of this cell's matrix blocks. The link's area is then a bulk volume.
    Interface { cell: ElementId },
}

impl Link {
    pub fn water_conductance(&self, grid: &Grid) -> f64 {
        if let Pathway::Interface { cell } = self.pathway {
            return self.area
                * grid
                    .medium(cell)
                    .interface
                    .as_ref()
                    .map_or(0.0, |interface| interface.water);
        }
        let is_lengthwise = matches!(self.pathway, Pathway::Junction { .. });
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
        content: impl Fn(ElementId) -> f64,
    ) -> f64 {
        if let Pathway::Interface { cell } = self.pathway {
            let matrix = grid.medium(cell);
            return matrix.interface.as_ref().map_or(0.0, |interface| {
                let transfer = interface.species[species];
                self.area
                    * matrix.width
                    * (transfer.diffusive * content(cell) + transfer.conductive)
            });
        }
        self.conductance(grid, |element| {
            grid.medium(element)
                .dispersion_at(species, Vector::zeros(), content(element))
        })
    }

    /// The conductance of a barrier's link, for whatever spreads by this property of elements.
    fn conductance(&self, grid: &Grid, property: impl Fn(ElementId) -> Tensor) -> f64 {
        let mean = |element| property(element).trace() / 2.0;
        let through = |line| self.area * mean(line) / (grid.medium(line).width / 2.0);
        match self.pathway {
            Pathway::Barrier { line } | Pathway::Junction { line } => through(line),
            Pathway::Interface { .. } => 0.0,
            Pathway::Mouth {
                line,
                fracture,
                cell,
            } => {
                // Rock that conducts better than the fill brings water to its whole face, and then
                // nothing fans out.
                let share =
                    mean(line) / (mean(line) + cell.map_or(0.0, mean)).max(f64::MIN_POSITIVE);
                let barrier = grid.medium(line);
                // A fill that conducts less along than across is like a thinner one that is isotropic.
                let along = barrier.conductivity.trace() / 2.0;
                let across = barrier.normal_conductivity.unwrap_or(along);
                let thickness = barrier.width * (along / across).min(1.0).sqrt();
                through(line)
                    * (1.0
                        + share
                            * (barrier::shape_factor(grid.medium(fracture).width / thickness)
                                - 1.0))
            }
            Pathway::BarrierAndRock { line, cell } => {
                let around =
                    POINT_SPREADING * mean(cell) * grid.thickness(grid.points[self.nodes[0]][0]);
                1.0 / (1.0 / through(line) + 1.0 / around)
            }
        }
    }
}
