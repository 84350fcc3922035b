//! The caller's time loop: where steps land, what they cost, and changes made between them.

use fissura_analytic::{Inlet, OgataBanks};
use fissura_engine::{
    Advection, Boundary, Integrator, Model, Reached, Solute, Source, TermKind, Time, Value,
};

use crate::common::*;
use fissura_validation::support::first_grid;

fn column(cells: usize, inlet: Boundary) -> Outcome<Model> {
    Ok(
        Column::model(cells, Column::rock().dispersivity(0.2, 0.05), inlet)?
            .solute(Solute::new("tracer")),
    )
}

#[test]
fn ten_day_steps_land_on_a_one_hour_pulse_and_on_each_output() -> Outcome<()> {
    let (start, hour, outputs) = (13.7, 1.0 / 24.0, vec![0.1, 0.3, 365.25]);
    let pulse =
        Column::inlet().inflow_concentration(Value::steps([[start, 8.0], [start + hour, 0.0]]));
    for integrator in [Integrator::MidDifference, Integrator::Backward] {
        let model = column(60, pulse.clone())?
            .time(Time::until(365.25).step(10.0).outputs(outputs.clone()));
        let mut simulation =
            first_grid(&model.numerics(scheme(Advection::Galerkin).integrator(integrator)))?;
        let (mut landed, mut reported) = (vec![0.0], Vec::new());
        loop {
            match simulation.step()? {
                Reached::End => break,
                Reached::Output => reported.push(simulation.time()),
                _ => {}
            }
            landed.push(simulation.time());
        }
        assert_eq!(reported, outputs);
        assert!(
            landed.contains(&start) && landed.contains(&(start + hour)),
            "{landed:?}"
        );
        assert!(
            landed
                .windows(2)
                .all(|two| two[1] > two[0] && two[1] - two[0] < 10.0 + 1e-6),
            "{landed:?}"
        );
        let injected = term(&tracer_budget(&simulation), TermKind::Boundary, "left").total;
        assert_relative(injected, 8.0 * hour * Column::DISCHARGE, 1e-12);
    }
    Ok(())
}

#[test]
fn a_hundred_changes_of_a_source_reuse_the_flow_and_the_factors() -> Outcome<()> {
    let changes: Vec<[f64; 2]> = (0..100)
        .map(|k| [0.3 * f64::from(k), f64::from(k % 7)])
        .collect();
    let leak = Source::new("leak").at([2.3, 0.1]);
    let model = column(60, Column::inlet())?.time(Time::until(30.0).step(0.1));
    let from_series = finish(
        &model
            .clone()
            .source(leak.clone().mass_rate(Value::steps(changes.clone()))),
    )?;
    let mut from_caller = first_grid(&model.source(leak.mass_rate(0.0)))?;
    for &[time, rate] in &changes {
        from_caller.advance_to(time)?;
        from_caller.set_source(Source::new("leak").mass_rate(rate))?;
    }
    from_caller.advance_to(30.0)?;
    for simulation in [from_series, from_caller] {
        let work = simulation.work();
        assert_eq!(
            (
                work.flow_factorizations,
                work.flow_solves,
                work.factorizations
            ),
            (1, 1, 1)
        );
        let released = term(&tracer_budget(&simulation), TermKind::Source, "leak").total;
        assert_relative(
            released,
            changes.iter().map(|[_, rate]| 0.3 * rate).sum(),
            1e-12,
        );
    }
    Ok(())
}

#[test]
fn a_concentration_set_between_steps_superposes() -> Outcome<()> {
    let mut simulation =
        first_grid(&column(600, Column::inlet().concentration(1.0))?.time(Time::until(6.0)))?;
    simulation.advance_to(2.2)?;
    simulation.set_boundary(Boundary::new("left").concentration(0.3))?;
    simulation.advance_to(6.0)?;
    let front = |x, time| {
        OgataBanks::new(Column::VELOCITY, 0.2 * Column::VELOCITY)
            .concentration(x, time)
            .unwrap()
    };
    assert_small(
        field_error(&simulation, "tracer", |[x, _]| {
            front(x, 6.0) - 0.7 * front(x, 3.8)
        }),
        1e-3,
    );
    assert_small(misclosure(&tracer_budget(&simulation)), 1e-9);
    Ok(())
}

/// With dispersivity alone, a front depends only on how far the water has moved.
#[test]
fn a_front_follows_the_distance_that_a_changing_flow_has_covered() -> Outcome<()> {
    let end = Time::until(6.0);
    let with_flux = |flux: Value| column(600, Column::inlet().concentration(1.0).flux(flux));
    let ramped = finish(&with_flux(Value::linear([[0.0, 0.05], [4.0, 0.25]]))?.time(end.clone()))?;
    let stepped = finish(
        &with_flux(Value::steps([[0.0, 0.1], [2.5, 0.0], [3.0, 0.85 / 3.0]]))?.time(end.clone()),
    )?;
    let mut by_caller = first_grid(&with_flux(0.35.into())?.time(end))?;
    by_caller.advance_to(2.0)?;
    by_caller.set_boundary(Boundary::new("left").flux(0.1))?;
    by_caller.advance_to(6.0)?;
    for simulation in [ramped, stepped, by_caller] {
        let volume = term(&simulation.water_budget(), TermKind::Boundary, "left").total;
        assert_relative(volume, 1.1 * Column::HEIGHT, 1e-3);
        let front = |[x, _]: [f64; 2]| {
            OgataBanks::new(1.0, 0.2)
                .concentration(x, 1.1 / Column::POROSITY)
                .unwrap()
        };
        assert_small(field_error(&simulation, "tracer", front), 1e-3);
    }
    Ok(())
}

#[test]
fn chosen_steps_meet_the_tolerance() -> Outcome<()> {
    let model = column(4800, Column::inlet().inflow_concentration(1.0))?.time(Time::until(6.0));
    let exact = OgataBanks::new(Column::VELOCITY, 0.2 * Column::VELOCITY).inlet(Inlet::Inflow);
    let mut ratios = Vec::new();
    for (integrator, tolerance) in [
        (Integrator::MidDifference, 1e-3),
        (Integrator::MidDifference, 1e-5),
        (Integrator::Backward, 1e-3),
    ] {
        let numerics = scheme(Advection::Galerkin)
            .integrator(integrator)
            .tolerance(tolerance);
        let simulation = finish(&model.clone().numerics(numerics))?;
        ratios.push(
            field_error(&simulation, "tracer", |[x, _]| {
                exact.concentration(x, 6.0).unwrap()
            }) / tolerance,
        );
    }
    println!("error over tolerance: {ratios:?}");
    // The tolerance is an aim, not a bound.
    assert_small(largest(ratios), 3.0);
    Ok(())
}

#[test]
fn a_model_past_a_limit_is_refused_before_it_is_solved() -> Outcome<()> {
    let model = column(700, Column::inlet())?;
    let outputs: Vec<f64> = (0..=100_000).map(f64::from).collect();
    let refusal = |model: Model| first_grid(&model).unwrap_err().to_string();
    assert!(refusal(model.clone().memory(4e5)).contains("1402 unknowns need at least"));
    assert!(
        refusal(model.clone().time(Time::until(2e5).outputs(outputs)))
            .contains("the limit is 100000")
    );
    assert!(refusal(model.clone().time(Time::until(3.0).step(1e-9))).contains("3e9 steps"));
    first_grid(&model.memory(4e7))?;
    Ok(())
}

#[test]
fn like_solutes_step_together_as_each_does_alone() -> Outcome<()> {
    let starts = [("first", 0.0), ("second", 0.37), ("third", 2.9)];
    for integrator in [Integrator::Auto, Integrator::MidDifference] {
        let run = |solutes: &[(&str, f64)]| {
            let inlet = Column::inlet().concentration(Value::steps([[0.0, 1.3], [2.5, 0.2]]));
            let model = Column::model(70, Column::rock().dispersivity(0.02, 0.005), inlet)?
                .time(Time::until(6.0).step(0.11))
                .numerics(scheme(Advection::Bounded).integrator(integrator));
            let with =
                |model: Model, &(name, start)| model.solute(Solute::new(name).initial(start));
            finish(&solutes.iter().fold(model, with))
        };
        let together = run(&starts)?;
        for (name, start) in starts {
            let alone = run(&[(name, start)])?;
            assert_eq!(together.field(name), alone.field(name));
            assert_eq!(together.work().factorizations, alone.work().factorizations);
        }
    }
    Ok(())
}
