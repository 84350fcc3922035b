//! Sharp fronts, where linear schemes leave the range of their data.

use fissura_analytic::OgataBanks;
use fissura_engine::{
    Advection, Boundary, Model, Numerics, Reached, Regime, Rock, Simulation, Solute, Time,
};

use crate::common::*;
use fissura_validation::support::first_grid;

const CELLS: usize = 60;
const CELL: f64 = Column::LENGTH / CELLS as f64;

/// A step front at Courant numbers of 0.5, 5 and 500, and diffusion with D Δt / h² = 1e-4.
fn fronts() -> Outcome<Vec<Model>> {
    let mut models = Vec::new();
    for courant in [0.5, 5.0, 500.0] {
        let step = courant * CELL / Column::VELOCITY;
        let column = Column::model(CELLS, Column::rock(), Column::inlet().concentration(1.0))?;
        models.push(column.time(Time::until(10.0 * step).step(step)));
    }
    let still = Model::new(rectangle([Column::LENGTH, 0.4], [CELLS, 1], Cells::Quads).mesh()?)
        .regime(Regime::Prescribed)
        .rock(
            Rock::new("domain")
                .porosity(0.3)
                .diffusion(1e-4 * CELL * CELL / 2.0),
        )
        .boundary(Boundary::new("left").concentration(1.0));
    models.push(still.time(Time::until(4000.0).step(2.0)));
    Ok(models
        .into_iter()
        .map(|model| model.solute(Solute::new("tracer")))
        .collect())
}

/// How far the tracer has ever been outside [0, 1], read from the field after each step.
fn excursion(model: &Model) -> Outcome<(f64, Simulation)> {
    let mut simulation = first_grid(model)?;
    let mut worst = 0.5;
    while simulation.step()? != Reached::End {
        worst = largest([worst, field_error(&simulation, "tracer", |_| 0.5)]);
    }
    Ok((worst - 0.5, simulation))
}

#[test]
fn a_forced_linear_scheme_reports_its_overshoot() -> Outcome<()> {
    for model in fronts()? {
        let (excursion, simulation) =
            excursion(&model.numerics(scheme(Advection::Galerkin).damped_start(false)))?;
        assert!(
            excursion > 0.01,
            "this front is too smooth for the test: {excursion}"
        );
        let reported = largest(simulation.extremes("tracer").unwrap().map(|c| c - 0.5)) - 0.5;
        assert_relative(reported, excursion, 1e-12);
        assert_warns(&simulation, "tracer");
    }
    Ok(())
}

#[test]
fn the_default_scheme_stays_within_the_bounds() -> Outcome<()> {
    for model in fronts()? {
        let (excursion, simulation) = excursion(&model.numerics(Numerics::default()))?;
        assert_small(excursion, 1e-4);
        assert_eq!(simulation.warnings(), [""; 0]);
    }
    Ok(())
}

#[test]
fn the_damped_start_stops_the_ringing() -> Outcome<()> {
    let rock = Column::rock().dispersivity(1.5, 0.2);
    let model =
        Column::model(600, rock, Column::inlet().concentration(1.0))?.solute(Solute::new("tracer"));
    let exact = OgataBanks::new(Column::VELOCITY, 1.5 * Column::VELOCITY);
    let error = |damped| -> Outcome<f64> {
        let numerics = scheme(Advection::Galerkin).damped_start(damped);
        let simulation = finish(
            &model
                .clone()
                .time(Time::until(3.0).step(0.125))
                .numerics(numerics),
        )?;
        Ok(field_error(&simulation, "tracer", |[x, _]| {
            exact.concentration(x, 3.0).unwrap()
        }))
    };
    assert_small(error(true)?, 1e-3);
    assert!(error(false)? > 0.05);
    Ok(())
}
