//! Small models and assertions that several modules use.

use fissura_engine::{
    Advection, Boundary, Budget, Model, Rock, Selection, Simulation, Term, TermKind,
};
use fissura_mesh::Point;
pub use fissura_validation::support::*;

pub const BOTH_CELLS: [Cells; 2] = [Cells::Quads, Cells::Triangles];
pub const BOTH_WEIGHTS: [Advection; 2] = [Advection::Galerkin, Advection::Upstream];

/// Even cells over a rectangle with one corner at the origin.
pub fn rectangle(size: [f64; 2], cells: [usize; 2], kind: Cells) -> Grid {
    Grid::new(
        &evenly(0.0, size[0], cells[0]),
        &evenly(0.0, size[1], cells[1]),
        kind,
    )
}

/// One boundary on all four sides.
pub fn all_sides() -> Boundary {
    let sides = ["left", "right", "bottom", "top"].map(Into::into);
    Boundary::new("sides").selection(Selection::Union(sides.into()))
}

/// A column of rock, one cell high, with a steady flow from `left` to `right`.
pub struct Column;

impl Column {
    pub const LENGTH: f64 = 12.0;
    pub const HEIGHT: f64 = 0.4;
    pub const POROSITY: f64 = 0.25;
    pub const FLUX: f64 = 0.15;
    pub const VELOCITY: f64 = Self::FLUX / Self::POROSITY;
    pub const DISCHARGE: f64 = Self::FLUX * Self::HEIGHT;

    pub fn rock() -> Rock {
        Rock::new("domain")
            .conductivity(3.7)
            .porosity(Self::POROSITY)
    }

    pub fn inlet() -> Boundary {
        Boundary::new("left").flux(Self::FLUX)
    }

    pub fn model(cells: usize, rock: Rock, inlet: Boundary) -> Outcome<Model> {
        let mesh = rectangle([Self::LENGTH, Self::HEIGHT], [cells, 1], Cells::Quads).mesh()?;
        let model = Model::new(mesh)
            .rock(rock)
            .boundary(inlet)
            .boundary(Boundary::new("right").head(2.0));
        Ok(model.numerics(scheme(Advection::Galerkin)))
    }
}

pub fn term(budget: &Budget, kind: TermKind, name: &str) -> Term {
    budget
        .term(kind, name)
        .expect("the budget lists the term")
        .clone()
}

/// The water that enters through a boundary, per time.
pub fn inflow(simulation: &Simulation, boundary: &str) -> f64 {
    term(&simulation.water_budget(), TermKind::Boundary, boundary).rate
}

pub fn tracer_budget(simulation: &Simulation) -> Budget {
    simulation
        .solute_budget("tracer")
        .expect("the model has a tracer")
}

/// The largest difference between a field and a function of position, over all nodes.
pub fn field_error(simulation: &Simulation, name: &str, exact: impl Fn(Point) -> f64) -> f64 {
    let nodes = field(simulation, name).expect("the field exists");
    largest(nodes.into_iter().map(|(at, value)| value - exact(at)))
}

/// The largest difference between the same field of two runs, node by node.
pub fn difference(first: &Simulation, second: &Simulation, name: &str) -> f64 {
    let [a, b] = [first, second].map(|run| run.field(name).expect("the field exists"));
    assert_eq!(a.len(), b.len());
    largest(a.iter().zip(b).map(|(a, b)| a - b))
}

#[track_caller]
pub fn assert_small(error: f64, tolerance: f64) {
    assert!(
        error.abs() <= tolerance,
        "the error {error:e} is not within {tolerance:e}"
    );
}

#[track_caller]
pub fn assert_relative(found: f64, expected: f64, tolerance: f64) {
    let error = found / expected - 1.0;
    assert!(
        error.abs() <= tolerance,
        "{found:e} is off {expected:e} by {error:e} of it"
    );
}

#[track_caller]
pub fn assert_warns(simulation: &Simulation, word: &str) {
    let warnings = simulation.warnings();
    assert!(
        warnings.iter().any(|warning| warning.contains(word)),
        "no `{word}` in {warnings:?}"
    );
}

/// The tracer has appeared, and has stayed between 0 and 1.
#[track_caller]
pub fn assert_within_unit_range(simulation: &Simulation, slack: f64) {
    let [low, high] = simulation
        .extremes("tracer")
        .expect("the model has a tracer");
    assert!(
        low >= -slack && high > 0.0 && high <= 1.0 + slack,
        "the tracer spans {low:e} to {high}"
    );
}
