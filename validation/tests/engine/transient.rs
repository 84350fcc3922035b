//! Flow with storage, and transport on it.

use fissura_analytic::OgataBanks;
use fissura_engine::{
    Boundary, Fracture, Integrator, Model, Numerics, Regime, Rock, Solute, Source, TermKind, Time,
    Value,
};

use crate::common::*;

const INTEGRATORS: [Integrator; 3] = [
    Integrator::Auto,
    Integrator::MidDifference,
    Integrator::Backward,
];

/// Backward Euler is of first order, and would take tens of thousands of steps to meet the default.
fn tolerance(integrator: Integrator) -> f64 {
    if integrator == Integrator::Backward {
        1e-2
    } else {
        1e-4
    }
}

fn aquifer(grid: Grid, integrator: Integrator) -> Outcome<Model> {
    Ok(Model::new(grid.mesh()?)
        .regime(Regime::Transient)
        .initial_head(7.0)
        .rock(
            Rock::new("domain")
                .conductivity(0.4)
                .storage(2e-3)
                .porosity(0.23)
                .dispersivity(1.5, 0.3),
        )
        .numerics(
            Numerics::default()
                .integrator(integrator)
                .tolerance(tolerance(integrator)),
        ))
}

#[test]
fn a_head_step_spreads_as_an_error_function() -> Outcome<()> {
    let exact = OgataBanks::new(0.0, 0.4 / 2e-3);
    for integrator in INTEGRATORS {
        let model = aquifer(rectangle([100.0, 3.0], [200, 1], Cells::Quads), integrator)?
            .boundary(Boundary::new("left").head(Value::steps([[0.0, 7.0], [0.3, 9.5]])))
            .time(Time::until(1.1));
        let simulation = finish(&model)?;
        let error = field_error(&simulation, "head", |[x, _]| {
            7.0 + 2.5 * exact.concentration(x, 0.8).unwrap()
        });
        assert_small(error / 2.5, 2e-4 + 3.0 * tolerance(integrator));
        assert_small(misclosure(&simulation.water_budget()), 1e-9);
    }
    Ok(())
}

#[test]
fn a_closed_aquifer_gives_a_well_its_storage() -> Outcome<()> {
    for integrator in INTEGRATORS {
        let model = aquifer(
            rectangle([30.0, 20.0], [12, 8], Cells::Triangles),
            integrator,
        )?
        .source(
            Source::new("well")
                .at([11.0, 8.3])
                .rate(Value::steps([[0.0, -0.6], [5.0, 0.0]])),
        )
        .time(Time::until(40.0));
        let simulation = finish(&model)?;
        assert_small(
            field_error(&simulation, "head", |_| 7.0 - 3.0 / (2e-3 * 600.0)),
            1e-4,
        );
        assert_relative(
            term(&simulation.water_budget(), TermKind::Storage, "rock").total,
            3.0,
            1e-9,
        );
    }
    Ok(())
}

#[test]
fn fractures_with_no_storage_follow_their_ends_at_once() -> Outcome<()> {
    for integrator in INTEGRATORS {
        let model = Model::new(
            rectangle([50.0, 4.0], [10, 2], Cells::Quads)
                .along_row("joint", 1)
                .mesh()?,
        )
        .regime(Regime::Transient)
        .initial_head(7.0)
        .rock(Rock::new("domain").conductivity(0.0).storage(1e-5))
        .fracture(Fracture::new("joint").aperture(1e-3).conductivity(0.6))
        .boundary(Boundary::new("left").head(Value::linear([[0.0, 9.0], [8.0, 13.0]])))
        .boundary(Boundary::new("right").head(3.0))
        .time(Time::until(6.0).step(0.02))
        .numerics(Numerics::default().integrator(integrator));
        let simulation = finish(&model)?;
        assert_relative(sample(&simulation, "head", [25.0, 2.0])?, 7.5, 1e-6);
        assert_relative(inflow(&simulation, "left"), 6e-4 * 9.0 / 50.0, 1e-6);
        let passed = term(&simulation.water_budget(), TermKind::Boundary, "left").total;
        assert_relative(passed, 6e-4 * 7.5 / 50.0 * 6.0, 1e-3);
    }
    Ok(())
}

#[test]
fn transport_on_changing_flow_is_uniform_bounded_and_in_balance() -> Outcome<()> {
    for integrator in INTEGRATORS {
        let chosen = (integrator == Integrator::Auto).then(|| Time::until(30.0));
        for time in chosen.into_iter().chain([Time::until(30.0).step(2.5)]) {
            let grid = rectangle([30.0, 20.0], [9, 6], Cells::Triangles)
                .jittered(5, &[])
                .along_row("joint", 2)
                .path("fault", (0..=4).map(|row| [6, row]));
            let tide = Value::linear([[0.0, 8.0], [12.0, 5.5], [25.0, 9.0]]);
            let model = aquifer(grid, integrator)?
                .fracture(Fracture::new("joint").aperture(4e-3).conductivity(90.0))
                .fracture(
                    Fracture::new("fault")
                        .aperture(0.2)
                        .conductivity(0.01)
                        .normal_conductivity(3e-3)
                        .storage(5e-4),
                )
                .boundary(Boundary::new("left").head(tide).inflow_concentration(1.0))
                .source(
                    Source::new("well")
                        .at([24.0, 8.3])
                        .rate(Value::steps([[4.0, -0.6], [17.0, 0.25]]))
                        .inflow_concentration(1.0),
                )
                .solute(Solute::new("uniform").initial(1.0))
                .solute(Solute::new("tracer").half_life(45.0))
                .numerics(Numerics::default().integrator(integrator).tolerance(1e-2))
                .time(time);
            let simulation = finish(&model)?;
            assert_small(field_error(&simulation, "uniform", |_| 1.0), 1e-8);
            assert_small(misclosure(&simulation.water_budget()), 1e-9);
            assert_small(misclosure(&tracer_budget(&simulation)), 1e-9);
            assert_within_unit_range(&simulation, 1e-4);
        }
    }
    Ok(())
}
