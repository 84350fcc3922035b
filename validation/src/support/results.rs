//! Running a model and reading what it found.

use fissura_engine::{
    Advection, Budget, Error, Integrator, Model, Numerics, Reached, Regime, Resolution, Simulation,
    Term,
};
use fissura_mesh::Point;

use super::{Outcome, largest};

/// This weighting with mid-difference steps, on the mesh as it is given, whatever the defaults.
pub fn scheme(advection: Advection) -> Numerics {
    Numerics::default()
        .advection(advection)
        .integrator(Integrator::MidDifference)
        .wall_layers(false)
}

/// The same steady flow, called transient. A model of lines then takes the default steps, and not
/// the Laplace domain.
pub fn by_steps(model: Model) -> Model {
    model.regime(Regime::Transient).initial_head(0.0)
}

/// At time 0 on the first grid that a run would try. A check then holds the method itself to its
/// limit, and no refinement can make up for it.
pub fn first_grid(model: &Model) -> Result<Simulation, Error> {
    Simulation::new(&model.clone().resolution(Resolution::default()))
}

/// Runs a model to its end, or solves its steady state.
pub fn finish(model: &Model) -> Outcome<Simulation> {
    let mut simulation = first_grid(model)?;
    while simulation.step()? != Reached::End {}
    Ok(simulation)
}

/// A field's value at a point.
pub fn sample(simulation: &Simulation, name: &str, at: Point) -> Outcome<f64> {
    let probe = simulation
        .probe(at)
        .map_err(|_| format!("{at:?} is outside the mesh"))?;
    Ok(simulation
        .sample(&probe, name)
        .ok_or_else(|| format!("`{name}` has no value at {at:?}"))?)
}

/// A field's value at each node, with the node's position.
pub fn field(simulation: &Simulation, name: &str) -> Outcome<Vec<(Point, f64)>> {
    let values = simulation
        .field(name)
        .ok_or_else(|| format!("there is no field `{name}`"))?;
    Ok(simulation
        .points()
        .iter()
        .copied()
        .zip(values.iter().copied())
        .collect())
}

/// How far a budget is from closing: the worse of the imbalance that it reports and the sum of its
/// totals, relative to the largest.
pub fn misclosure(budget: &Budget) -> f64 {
    largest([budget.imbalance, relative_sum(budget, |term| term.total)])
}

/// The sum of one column of a budget, over its largest entry.
pub fn relative_sum(budget: &Budget, column: fn(&Term) -> f64) -> f64 {
    let entries = || budget.terms.iter().map(column);
    entries().sum::<f64>() / largest(entries()).max(f64::MIN_POSITIVE)
}

/// A field at one point, over time.
pub struct History {
    /// `[time, value]` pairs.
    pub values: Vec<[f64; 2]>,
    /// The run, at the last of those times.
    pub simulation: Simulation,
}

impl History {
    /// Runs a model through these times.
    pub fn record(model: &Model, name: &str, at: Point, times: &[f64]) -> Outcome<Self> {
        let mut simulation = first_grid(model)?;
        let mut values = Vec::new();
        for &time in times {
            simulation.advance_to(time)?;
            values.push([time, sample(&simulation, name, at)?]);
        }
        Ok(Self { values, simulation })
    }
}

/// `[time, value]` pairs.
pub type Series = Vec<[f64; 2]>;

/// The solute `tracer` at each of these points after every step, and the finished run.
pub fn breakthroughs(model: &Model, points: &[Point]) -> Outcome<(Vec<Series>, Simulation)> {
    let mut simulation = first_grid(model)?;
    let mut curves = vec![Vec::new(); points.len()];
    while simulation.step()? != Reached::End {
        for (curve, &at) in curves.iter_mut().zip(points) {
            curve.push([simulation.time(), sample(&simulation, "tracer", at)?]);
        }
    }
    Ok((curves, simulation))
}
