//! The integrator with no steps, against closed forms, steps on the same grid, and its budget.

use fissura_analytic::OgataBanks;
use fissura_engine::{
    Advection, Blocks, Boundary, Error, Integrator, Model, Numerics, Reached, Simulation, Solute,
    Time, Value,
};

use crate::common::*;
use fissura_validation::support::first_grid;

fn galerkin(integrator: Integrator, tolerance: f64) -> Numerics {
    scheme(Advection::Galerkin)
        .integrator(integrator)
        .tolerance(tolerance)
}

fn column(inlet: Boundary) -> Outcome<Model> {
    Ok(
        Column::model(400, Column::rock().dispersivity(0.2, 0.05), inlet)?
            .solute(Solute::new("tracer")),
    )
}

fn integrator(simulation: &Simulation) -> String {
    let mut schemes = simulation.schemes().into_iter();
    schemes
        .find(|scheme| scheme.topic == "integrator")
        .map(|scheme| scheme.choice)
        .unwrap_or_default()
}

#[test]
fn every_row_of_a_pulse_matches_the_closed_form_with_no_step() -> Outcome<()> {
    let inlet = Column::inlet().concentration(Value::steps([[0.0, 1.0], [3.3, 0.0]]));
    let model = column(inlet)?
        .time(Time::until(11.0).outputs([0.37, 11.0]))
        .numerics(galerkin(Integrator::Krylov, 1e-4));
    let exact = OgataBanks::new(Column::VELOCITY, 0.2 * Column::VELOCITY);
    let (mut simulation, mut times) = (first_grid(&model)?, Vec::new());
    while simulation.step()? != Reached::End {
        let time = simulation.time();
        let expected =
            exact.concentration(2.1, time)? - exact.concentration(2.1, (time - 3.3).max(0.0))?;
        assert_small(sample(&simulation, "tracer", [2.1, 0.1])? - expected, 5e-4);
        assert_small(misclosure(&tracer_budget(&simulation)), 1e-9);
        times.push(time);
    }
    assert!(times.len() >= 200 && [0.37, 3.3, 11.0].iter().all(|time| times.contains(time)));
    assert_eq!(
        (simulation.work().steps, integrator(&simulation)),
        (0, "krylov".to_owned())
    );
    assert!(simulation.work().solves < 200, "{:?}", simulation.work());
    Ok(())
}

#[test]
fn it_agrees_with_fine_steps_on_a_network_and_with_blocks() -> Outcome<()> {
    let blocks = Blocks::default()
        .porosity(0.17)
        .diffusion(3e-3)
        .size(0.21)
        .retardation(1.9);
    let rock = Column::rock().dispersivity(0.4, 0.05).blocks(blocks);
    let models = [
        (network(3, 1)?, 300.0, vec!["tracer"]),
        (
            Column::model(90, rock, Column::inlet().concentration(1.0))?,
            31.0,
            vec!["tracer", "blocks.tracer"],
        ),
    ];
    for (model, end, fields) in models {
        let model = model
            .solute(Solute::new("tracer").half_life(0.6 * end))
            .time(Time::until(end));
        let projected = finish(&model.clone().numerics(galerkin(Integrator::Krylov, 1e-4)))?;
        let stepped = finish(
            &model
                .time(Time::until(end).step(end / 1500.0))
                .numerics(galerkin(Integrator::MidDifference, 1e-4)),
        )?;
        assert_eq!(projected.work().steps, 0);
        fields
            .iter()
            .for_each(|field| assert_small(difference(&projected, &stepped, field), 3e-4));
        let [budget, expected] = [&projected, &stepped].map(tracer_budget);
        assert_small(misclosure(&budget), 1e-9);
        for (term, expected_term) in budget.terms.iter().zip(&expected.terms) {
            assert_small(
                (term.total - expected_term.total) / expected.total_stored(),
                1e-3,
            );
        }
    }
    Ok(())
}

#[test]
fn the_default_takes_it_on_a_large_model_and_shares_factors_between_like_solutes() -> Outcome<()> {
    let large = |numerics: Numerics, solutes: &[&str]| {
        let model = Column::model(
            2600,
            Column::rock().dispersivity(0.5, 0.05),
            Column::inlet().inflow_concentration(1.0),
        )?;
        finish(
            &solutes
                .iter()
                .fold(model, |model, name| model.solute(Solute::new(*name)))
                .time(Time::until(9.0))
                .numerics(numerics),
        )
    };
    let (chosen, stepped) = (
        large(Numerics::default(), &["tracer"])?,
        large(galerkin(Integrator::MidDifference, 1e-5), &["tracer"])?,
    );
    assert_eq!(integrator(&chosen), "krylov");
    assert_small(difference(&chosen, &stepped, "tracer"), 3e-4);
    assert_within_unit_range(&chosen, 1e-4);
    assert_small(misclosure(&tracer_budget(&chosen)), 1e-9);
    assert_eq!(
        large(Numerics::default(), &["tracer", "twin"])?
            .work()
            .factorizations,
        chosen.work().factorizations
    );
    Ok(())
}

#[test]
fn steps_take_over_where_it_would_overshoot() -> Outcome<()> {
    let sharp = Column::model(60, Column::rock(), Column::inlet().concentration(1.0))?
        .solute(Solute::new("tracer"));
    let simulation = finish(
        &sharp
            .time(Time::until(8.0))
            .numerics(Numerics::default().integrator(Integrator::Krylov)),
    )?;
    assert!(simulation.work().steps > 0);
    assert_within_unit_range(&simulation, 1e-4);
    assert_small(misclosure(&tracer_budget(&simulation)), 1e-9);
    Ok(())
}

#[test]
fn the_caller_can_change_a_boundary_in_the_middle_of_a_stretch() -> Outcome<()> {
    let run = |inlet: Value| -> Outcome<Simulation> {
        let model = column(Column::inlet().inflow_concentration(inlet))?.time(Time::until(7.0));
        Ok(first_grid(
            &model.numerics(galerkin(Integrator::Krylov, 1e-5)),
        )?)
    };
    let (mut changed, mut planned) = (
        run(1.0.into())?,
        run(Value::steps([[0.0, 1.0], [2.345, 0.3]]))?,
    );
    changed.advance_to(2.345)?;
    changed.set_boundary(Boundary::new("left").inflow_concentration(0.3))?;
    changed.advance_to(7.0)?;
    planned.advance_to(7.0)?;
    assert_small(difference(&changed, &planned, "tracer"), 3e-5);
    assert_relative(
        tracer_budget(&changed).terms[0].total,
        Column::DISCHARGE * (2.345 + 0.3 * 4.655),
        1e-10,
    );
    Ok(())
}

#[test]
fn it_is_refused_where_it_is_not_valid() -> Outcome<()> {
    let ramp = column(Column::inlet().concentration(Value::linear([[0.0, 0.0], [2.0, 1.0]])))?;
    let refused = first_grid(
        &ramp
            .time(Time::until(5.0))
            .numerics(galerkin(Integrator::Krylov, 1e-4)),
    );
    assert!(
        matches!(refused, Err(Error::Input(problems)) if problems[0].cause.contains("`steps`"))
    );
    Ok(())
}
