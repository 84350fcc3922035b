//! The cut ends of fractures, from which water and solute fan out in the fill of a barrier.

use super::Grid;
use crate::physics::barrier;
use crate::support::ElementId;

/// The way from a fracture's cut end to the middle of the crossing.
#[derive(Clone, Debug)]
pub(crate) struct Mouth {
    pub fracture: ElementId,
    pub area: f64,
    /// The lines through whose fills it leads. Their resistances add up, each with this weight.
    pub barriers: Vec<ElementId>,
    pub weight: f64,
    /// Of the rock there.
    pub cell: Option<ElementId>,
}

impl Mouth {
    /// For whatever spreads by this property of elements.
    pub(super) fn conductance(&self, grid: &Grid, property: impl Fn(ElementId) -> f64) -> f64 {
        let resistance = |&line: &ElementId| {
            let straight = self.area * property(line) / (grid.medium(line).width / 2.0);
            // Rock that conducts better than the fill brings water to its whole face, and then
            // nothing fans out.
            let both = property(line) + self.cell.map_or(0.0, &property);
            let share = property(line) / both.max(f64::MIN_POSITIVE);
            self.weight / (straight * (1.0 + share * (self.fanning(grid, line) - 1.0)))
        };
        1.0 / self.barriers.iter().map(resistance).sum::<f64>()
    }

    /// How many times more passes a barrier's fill than a straight channel through it would.
    fn fanning(&self, grid: &Grid, line: ElementId) -> f64 {
        let barrier = grid.medium(line);
        // A fill that conducts less along than across is like a thinner one that is isotropic.
        let along = barrier.conductivity.trace() / 2.0;
        let across = barrier.normal_conductivity.unwrap_or(along);
        let thickness = barrier.width * (along / across).min(1.0).sqrt();
        barrier::shape_factor(grid.medium(self.fracture).width / thickness)
    }
}
