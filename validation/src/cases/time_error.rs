//! Chosen steps against very short ones on the same grid.

use fissura_engine::{
    Advection, Boundary, Fracture, Integrator, Model, Numerics, Rock, Solute, Time, Value,
};
use rayon::prelude::*;

use crate::Check;
use crate::report::Findings;
use crate::support::first_grid;
use crate::support::{Cells, Grid, Outcome, by_steps, evenly, field, largest};

const TOLERANCES: [f64; 4] = [1e-2, 1e-3, 1e-4, 1e-5];
const OUTPUTS: [f64; 4] = [1.0, 4.0, 9.0, 16.0];

pub fn run() -> Outcome<Findings> {
    let mut checks = Vec::new();
    // Flux correction depends a little on the step. Where it acts, that outweighs the tightest
    // tolerances, which are then left out: docs/validation.md has the figures.
    let problems = [
        ("diffusive", column(60, 3.0)?, Advection::Auto, 4),
        ("advective", column(200, 0.04)?, Advection::Galerkin, 4),
        ("advective", column(200, 0.04)?, Advection::Auto, 3),
        ("fracture and rock", joint()?, Advection::Galerkin, 4),
    ];
    for (name, model, advection, most) in problems {
        let numerics = Numerics::default().advection(advection);
        let model = model.numerics(numerics.clone());
        let time = Time::until(16.0).outputs(OUTPUTS);
        let reference = record(&model.clone().time(time.clone().step(0.004)))?;
        let model = model.time(time);
        for (integrator, count) in [
            (Integrator::Auto, 4),
            (Integrator::MidDifference, 4),
            (Integrator::Backward, 2),
        ] {
            let ratios = TOLERANCES[..count.min(most)].par_iter().map(|&tolerance| {
                let numerics = numerics.clone().integrator(integrator).tolerance(tolerance);
                let found = record(&model.clone().numerics(numerics))?;
                Ok(largest(found.iter().zip(&reference).map(|(a, b)| a - b)) / tolerance)
            });
            let ratios: Vec<f64> = ratios.collect::<Outcome<_>>()?;
            checks.push(Check::new(format!("{name}, advection {advection:?}, integrator {integrator:?}: error over tolerance {ratios:.2?}"), ratios, 3.0));
        }
    }
    Ok(Findings {
        checks,
        plots: Vec::new(),
    })
}

/// A pulse through 12 m of one fracture, at 0.6 m/d.
fn pulse_through(grid: Grid, joint: Fracture) -> Outcome<Model> {
    let pulse = Value::steps([[0.0, 1.0], [2.5, 0.0]]);
    Ok(Model::new(grid.mesh()?)
        .fracture(joint.aperture(2e-4).conductivity(7.2))
        .boundary(Boundary::new("left").head(1.0).inflow_concentration(pulse))
        .boundary(Boundary::new("right").head(0.0))
        .solute(Solute::new("tracer")))
}

fn column(cells: usize, dispersivity: f64) -> Outcome<Model> {
    pulse_through(
        Grid::line(&evenly(0.0, 12.0, cells)),
        Fracture::new("domain").dispersivity(dispersivity),
    )
    .map(by_steps)
}

/// The rock is thin enough to need no wall layers, whose number would depend on the step.
fn joint() -> Outcome<Model> {
    let depths = [0.0, 2e-5, 6e-5, 2e-4, 6e-4, 2e-3, 6e-3, 2e-2];
    let grid = Grid::new(&evenly(0.0, 12.0, 40), &depths, Cells::Quads);
    let rock = Rock::new("domain")
        .conductivity(0.0)
        .porosity(0.03)
        .diffusion(5e-6);
    Ok(pulse_through(grid, Fracture::new("bottom").dispersivity(0.35))?.rock(rock))
}

/// Every node at every output time.
fn record(model: &Model) -> Outcome<Vec<f64>> {
    let mut simulation = first_grid(model)?;
    let mut values = Vec::new();
    for time in OUTPUTS {
        simulation.advance_to(time)?;
        values.extend(
            field(&simulation, "tracer")?
                .into_iter()
                .map(|(_, value)| value),
        );
    }
    Ok(values)
}
