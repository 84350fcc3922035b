//! Finds the elements where a linear scheme that cannot overshoot is as accurate as Galerkin's.
//!
//! Galerkin's scheme overshoots in each wall layer and dead end that a front enters. Flux correction
//! would then act in every step, and no Krylov projection could be used.

use fissura_elements::Vector;
use rayon::prelude::*;

use super::cross_term;
use super::movement::{Movement, NO_SPREAD};
use super::tight_rock::TightRock;
use crate::fem::Domain;
use crate::flow::FlowField;
use crate::grid::{Grid, residences};
use crate::support::{ElementId, Interval, NodeId, PerElement};
use crate::transport::species::Species;

/// The share of a cell that counts as no distance.
const NO_DISTANCE: f64 = 0.05;
/// A cell is thin if its thickness is below this share of its length.
const THIN: f64 = 0.03;
/// Above this cell Peclet number nothing damps the sawtooth that uneven layers excite in a
/// fracture. Flux correction then acts anyway, and does better on Galerkin's layers.
const SHARP: f64 = 10.0;
/// A front that has passed this many elements is smooth enough for consistent storage.
const ELEMENTS_PASSED: f64 = 8.0;

/// How an element's matrices are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ElementScheme {
    /// By Galerkin's scheme, with couplings of the wrong sign that a neighbour must not upwind.
    GalerkinHighPeclet,
    /// By Galerkin's scheme.
    Galerkin,
    /// The same, with lumped storage.
    Lumped,
    /// With lumped storage, and no coupling of the wrong sign.
    Monotone,
}

/// One for each element; empty where Galerkin's scheme is used throughout.
pub(super) fn choose(
    domain: &Domain,
    flow: &FlowField,
    species: &Species,
) -> PerElement<ElementScheme> {
    if !domain.grid.has_layers()
        || !species.is_corrected()
        || species.is_steady
        || is_graded_by_hand(&domain.grid)
    {
        return PerElement::default();
    }
    let survey = Survey::new(Movement {
        domain,
        flow,
        species,
    });
    let lines = domain.grid.lines();
    let of_element = |element: ElementId| {
        let peclet = flow.peclet(domain, element, species.index);
        let simpler = if lines.contains(element) {
            survey.of_line(element, peclet)
        } else {
            survey.of_cell(element, peclet)
        };
        simpler.unwrap_or(if peclet > 2.0 {
            ElementScheme::GalerkinHighPeclet
        } else {
            ElementScheme::Galerkin
        })
    };
    let elements = domain.grid.elements.ids().into_par_iter();
    elements.with_min_len(4096).map(of_element).collect()
}

/// What an element's treatment depends on, beyond the element.
struct Survey<'a> {
    movement: Movement<'a>,
    /// The mean length of the fracture elements, by length. Cells that are small only because
    /// fractures meet are held to no more than the others.
    usual_size: f64,
    /// Whether many fractures have a cell Peclet number above [`SHARP`].
    is_sharp: bool,
    rock: TightRock,
    /// Whether the rock is foliated, or its cells are sheared.
    is_skew: bool,
    /// For each node, the soonest that a change at an inlet gets there through fractures.
    arrivals: Vec<f64>,
}

impl<'a> Survey<'a> {
    fn new(movement: Movement<'a>) -> Self {
        let Movement {
            domain,
            flow,
            species,
        } = movement;
        let grid = &domain.grid;
        let (mut total, mut squares, mut sharp) = (0.0, 0.0, 0.0);
        for line in grid.lines() {
            let length = movement.length(line);
            (total, squares) = (total + length, squares + length * length);
            if flow.peclet(domain, line, species.index) > SHARP && !movement.is_slow(line) {
                sharp += length;
            }
        }
        let (usual_size, is_sharp) = (squares / total, sharp > 0.1 * total);

        let rock = TightRock::find(movement, usual_size);
        Self {
            is_skew: cross_term::is_systematic(movement, &rock.is_still, usual_size),
            rock,
            arrivals: residences(grid, &domain.conditions, |line| movement.crossing(line)),
            movement,
            usual_size,
            is_sharp,
        }
    }

    fn of_line(&self, line: ElementId, peclet: f64) -> Option<ElementScheme> {
        let movement = self.movement;
        if movement.is_slow(line) {
            return Some(ElementScheme::Monotone);
        }
        let [from, to] = movement
            .domain
            .grid
            .ends(line)
            .map(|node| self.arrivals[node]);
        let is_new =
            ELEMENTS_PASSED * movement.crossing(line) > from.min(to).min(movement.species.end);
        (peclet <= if is_new { 2.0 } else { 1.0 }).then_some(ElementScheme::Lumped)
    }

    fn of_cell(&self, cell: ElementId, peclet: f64) -> Option<ElementScheme> {
        let grid = &self.movement.domain.grid;
        if self.is_skew && !self.rock.is_still[cell] && cross_term::matters(self.movement, cell) {
            return Some(ElementScheme::GalerkinHighPeclet);
        }
        let is_tight = !self.is_sharp && self.rock.is_slow[cell];
        if grid.infos[cell].halvings > 0 {
            return (is_tight || self.is_in_step(cell)).then_some(ElementScheme::Monotone);
        }
        is_tight.then_some(if self.rock.is_still[cell] || peclet > 2.0 {
            ElementScheme::Monotone
        } else {
            ElementScheme::Lumped
        })
    }

    /// Whether a layer is a mere speck, or fills from its wall before much can move along it.
    fn is_in_step(&self, layer: ElementId) -> bool {
        let (movement, grid) = (self.movement, &self.movement.domain.grid);
        let (longest, thickness) = proportions(grid, layer);
        let is_speck = longest.norm() <= NO_DISTANCE * self.usual_size;
        if is_speck || self.is_sharp {
            return is_speck;
        }
        let across = Vector::new(-longest.y, longest.x).normalize();
        let filling =
            (thickness / movement.pace(layer, across * thickness)).min(movement.species.end);
        let size = (thickness * f64::from(grid.infos[layer].halvings).exp2()).max(self.usual_size);
        movement.velocity(layer).norm() * filling <= NO_DISTANCE * size
            && movement.spreading(layer).trace() / 2.0 * filling <= NO_SPREAD * size * size
    }
}

/// The user's own thin cells take up too much if they are lumped, and may be too skew to upwind.
fn is_graded_by_hand(grid: &Grid) -> bool {
    let cells = grid.cells().filter(|&cell| grid.infos[cell].halvings <= 1);
    let is_thin = |cell: &ElementId| {
        let (longest, thickness) = proportions(grid, *cell);
        thickness < THIN * longest.norm()
    };
    10 * cells.clone().filter(is_thin).count() > cells.count()
}

/// A cell's longest side, and its extent at right angles to that.
fn proportions(grid: &Grid, cell: ElementId) -> (Vector, f64) {
    let nodes = grid.corners(cell);
    let sides = grid.sides(cell).map(|side| grid.edge_vector(side));
    let longest = sides
        .max_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()))
        .unwrap_or_default();
    let height = |node: &NodeId| grid.edge_vector([nodes[0], *node]).perp(&longest);
    (
        longest,
        Interval::of(nodes.iter().map(height)).width() / longest.norm(),
    )
}
