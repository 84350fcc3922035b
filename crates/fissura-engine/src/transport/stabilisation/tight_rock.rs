//! Finds the rock in which solute stays within a cell of the mesh for the whole run.

use fissura_elements::{Tensor, Vector};

use super::movement::{Movement, NO_SPREAD, SLOW};
use crate::grid::Grid;
use crate::support::{ElementId, NodeId, PerElement, UnionFind};

/// Cells are small where fractures meet. Such a cell counts as up to this many times larger, to
/// match the fracture elements, so that it is held to no more than the others.
const ENLARGEMENT: f64 = 2.0;
/// In a pocket of permeable rock, water crosses no more than this many cells on average.
const POCKET_CROSSINGS: f64 = 2.0;
/// The cells of a pocket that touch no fracture are this few, or fill no more than this share.
const POCKET_CELLS: usize = 10;
const POCKET_SHARE: f64 = 1.0 / 3.0;
/// A medium is permeable if water crosses more than this share of it. In any other, water is fast
/// only where fractures come close.
const PERMEABLE_SHARE: f64 = 0.1;

/// One flag of each kind for each element. A layer is judged by the cell that it was cut from.
pub(super) struct TightRock {
    /// Whether water crosses only a small part of the cell, or the cell is in a pocket.
    pub is_slow: PerElement<bool>,
    /// Whether solute spreads across only a small part of the cell.
    pub is_still: PerElement<bool>,
}

impl TightRock {
    /// `usual_size` is that of the fracture elements.
    pub fn find(movement: Movement, usual_size: f64) -> Self {
        let (grid, end) = (&movement.domain.grid, movement.species.end);
        let enlarged = |metric: Tensor| {
            let diagonal = (metric.trace() / metric.determinant()).sqrt();
            metric / (usual_size / diagonal).clamp(1.0, ENLARGEMENT).powi(2)
        };
        let metrics: Vec<Tensor> = metrics(grid).into_iter().map(enlarged).collect();
        let lines = grid.lines();
        let (crossings, is_still): (Vec<_>, Vec<_>) = grid
            .elements
            .ids()
            .map(|element| match grid.infos[element].origin {
                Some(origin) if !lines.contains(element) => {
                    let (metric, path) = (metrics[origin], movement.velocity(element) * end);
                    let spread = (metric * movement.spreading(element)).trace() / 2.0 * end;
                    (path.dot(&(metric * path)).sqrt(), spread <= NO_SPREAD)
                }
                _ => (0.0, true),
            })
            .unzip();
        Self {
            is_slow: slow_or_in_pockets(grid, &crossings.into()),
            is_still: is_still.into(),
        }
    }
}

/// For each cell of the mesh, the quadratic form that measures a distance in that cell's extents.
/// It comes from the moments of the cell's pieces: a strip of width w has the variance w² / 12.
fn metrics(grid: &Grid) -> Vec<Tensor> {
    #[derive(Clone, Default)]
    struct Moments {
        anchor: Option<NodeId>,
        area: f64,
        first: Vector,
        second: Tensor,
    }
    let origins = grid.infos.iter().filter_map(|info| info.origin);
    let mut moments = vec![Moments::default(); origins.max().map_or(0, |last| last + 1)];
    for cell in grid.cells() {
        let (Some(origin), nodes) = (grid.infos[cell].origin, grid.corners(cell)) else {
            continue;
        };
        let sums = &mut moments[origin];
        let anchor = *sums.anchor.get_or_insert(nodes[0]);
        for side in nodes[1..].windows(2) {
            let [a, b, c] =
                [nodes[0], side[0], side[1]].map(|node| grid.edge_vector([anchor, node]));
            let (area, sum) = ((b - a).perp(&(c - a)).abs() / 2.0, a + b + c);
            let squares: Tensor = [a, b, c, sum].iter().map(|p| p * p.transpose()).sum();
            sums.area += area;
            sums.first += sum * (area / 3.0);
            sums.second += squares * (area / 12.0);
        }
    }
    let metric = |sums: Moments| {
        let centre = sums.first / sums.area;
        let variance = sums.second / sums.area - centre * centre.transpose();
        // A cell with no area is then neither slow nor still.
        (variance * 12.0)
            .try_inverse()
            .unwrap_or(Tensor::repeat(f64::NAN))
    };
    moments.into_iter().map(metric).collect()
}

/// Connected cells that water crosses.
#[derive(Clone, Default)]
struct Patch {
    volume: f64,
    /// The cells that are crossed, summed by volume.
    crossings: f64,
    is_permeable: bool,
    /// Of the cells that have no layers.
    whole_cells: usize,
    whole_volume: f64,
}

impl Patch {
    /// Whether this is only a knot between fractures. One such knot with Galerkin's scheme would
    /// overshoot, and so slow the whole run for detail that its few cells cannot resolve.
    fn is_pocket(&self) -> bool {
        (!self.is_permeable || self.crossings <= POCKET_CROSSINGS * self.volume)
            && (self.whole_cells <= POCKET_CELLS || self.whole_volume <= POCKET_SHARE * self.volume)
    }
}

/// Pockets are exceptions, so there are none unless most of the rock is slow.
fn slow_or_in_pockets(grid: &Grid, crossings: &PerElement<f64>) -> PerElement<bool> {
    let mut is_slow: PerElement<bool> = crossings.iter().map(|&cells| cells <= SLOW).collect();
    let crossed: Vec<ElementId> = is_slow.ids().filter(|&cell| !is_slow[cell]).collect();
    if crossed.is_empty() {
        return is_slow;
    }
    let volume_of = |cell: ElementId| grid.quadrature(cell).volume();
    let by_medium = |cells: &mut dyn Iterator<Item = ElementId>| {
        let mut volumes = vec![0.0; grid.media.len()];
        cells.for_each(|cell| volumes[grid.infos[cell].medium] += volume_of(cell));
        volumes
    };
    let (rock, crossed_rock) = (
        by_medium(&mut grid.cells()),
        by_medium(&mut crossed.iter().copied()),
    );
    if crossed_rock.iter().sum::<f64>() >= rock.iter().sum::<f64>() / 2.0 {
        return is_slow;
    }
    let mut clusters = UnionFind::new(grid.size());
    for [a, b] in crossed.iter().flat_map(|&cell| grid.sides(cell)) {
        clusters.join(a, b);
    }
    let roots = clusters.roots();
    let root = |cell: ElementId| roots[grid.corners(cell)[0]];
    let mut patches = vec![Patch::default(); grid.size()];
    for &cell in &crossed {
        let (patch, volume) = (&mut patches[root(cell)], volume_of(cell));
        let medium = grid.infos[cell].medium;
        patch.is_permeable |= crossed_rock[medium] > PERMEABLE_SHARE * rock[medium];
        patch.volume += volume;
        patch.crossings += volume * crossings[cell];
        if grid.infos[cell].halvings == 0 {
            patch.whole_cells += 1;
            patch.whole_volume += volume;
        }
    }
    for cell in crossed {
        is_slow[cell] = patches[root(cell)].is_pocket();
    }
    is_slow
}
