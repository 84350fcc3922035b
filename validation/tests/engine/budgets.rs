//! Mass is neither made nor lost.

use fissura_engine::{
    Advection, Blocks, Boundary, Fracture, Integrator, Model, Reached, Rock, Simulation, Solute,
    Source, TermKind, Time, Value,
};

use crate::blocks::every_model;
use crate::common::*;
use fissura_validation::support::first_grid;

#[test]
fn a_pulse_leaves_through_an_outlet_that_has_no_solute_condition() -> Outcome<()> {
    let pulse = Column::inlet().inflow_concentration(Value::steps([[0.0, 2.5], [3.0, 0.0]]));
    let model = Column::model(120, Column::rock().dispersivity(0.3, 0.05), pulse)?;
    let budget = tracer_budget(&finish(
        &model.solute(Solute::new("tracer")).time(Time::until(150.0)),
    )?);
    let injected = 2.5 * 3.0 * Column::DISCHARGE;
    assert_relative(
        term(&budget, TermKind::Boundary, "left").total,
        injected,
        1e-12,
    );
    assert_relative(
        term(&budget, TermKind::Boundary, "right").total,
        -injected,
        1e-6,
    );
    Ok(())
}

#[test]
fn water_that_turns_back_carries_the_outlets_inflow_concentration() -> Outcome<()> {
    let turning = Value::steps([[0.0, Column::FLUX], [2.0, -0.09]]);
    let model = Column::model(
        120,
        Column::rock().dispersivity(0.1, 0.05),
        Column::inlet().flux(turning),
    )?;
    let mut simulation = first_grid(&model.solute(Solute::new("tracer")).time(Time::until(7.0)))?;
    simulation.set_boundary(Boundary::new("right").inflow_concentration(4.0))?;
    simulation.advance_to(2.0)?;
    assert_eq!(tracer_budget(&simulation).total_stored(), 0.0);
    simulation.advance_to(7.0)?;
    assert_relative(
        tracer_budget(&simulation).total_stored(),
        4.0 * 0.09 * Column::HEIGHT * 5.0,
        1e-9,
    );
    Ok(())
}

#[test]
fn series_and_expressions_deliver_their_integrals() -> Outcome<()> {
    let ramp = Value::linear([[1.0, 0.0], [2.5, 0.8], [4.2, 0.0]]);
    let model = Column::model(
        60,
        Column::rock().dispersivity(0.3, 0.05),
        Column::inlet().inflow_concentration(ramp),
    )?
    .solute(Solute::new("tracer"))
    .source(
        Source::new("leak")
            .at([2.3, 0.1])
            .mass_rate(Value::of_position_and_time(|_, _, t| 0.07 * t)),
    )
    .time(Time::until(5.0).step(0.37))
    .numerics(scheme(Advection::Galerkin).damped_start(false));
    let budget = tracer_budget(&finish(&model)?);
    assert_relative(
        term(&budget, TermKind::Boundary, "left").total,
        0.8 * 3.2 / 2.0 * Column::DISCHARGE,
        1e-12,
    );
    assert_relative(
        term(&budget, TermKind::Source, "leak").total,
        0.07 * 25.0 / 2.0,
        1e-12,
    );
    Ok(())
}

#[test]
fn a_uniform_concentration_survives_changing_heads() -> Outcome<()> {
    for advection in BOTH_WEIGHTS {
        let model = network(11, 1)?
            .solute(Solute::new("tracer").initial(1.0))
            .numerics(scheme(advection));
        let mut simulation = first_grid(&model.time(Time::until(60.0).step(4.0)))?;
        // The head on the right rises past that on the left, so the flow turns round.
        simulation
            .set_boundary(Boundary::new("right").head(Value::linear([[10.0, 0.6], [50.0, 5.0]])))?;
        simulation
            .set_source(Source::new("pump").rate(Value::steps([[0.0, -0.02], [33.0, -0.07]])))?;
        simulation.advance_to(60.0)?;
        assert!(inflow(&simulation, "right") > 0.0);
        assert_small(
            largest(simulation.extremes("tracer").unwrap().map(|c| c - 1.0)),
            1e-8,
        );
        assert_small(misclosure(&simulation.water_budget()), 1e-9);
        assert_small(misclosure(&tracer_budget(&simulation)), 1e-9);
    }
    Ok(())
}

/// The integral of a field over the elements of one dimension.
fn integral(simulation: &Simulation, name: &str, dimension: usize) -> f64 {
    let (points, values) = (simulation.points(), simulation.field(name).unwrap());
    let mean =
        |nodes: &[usize]| nodes.iter().map(|&node| values[node]).sum::<f64>() / nodes.len() as f64;
    let cross = |a: usize, b: usize| points[a][0] * points[b][1] - points[a][1] * points[b][0];
    let area = |a, b, c| (cross(a, b) + cross(b, c) + cross(c, a)) / 2.0;
    let elements = simulation
        .elements()
        .iter()
        .filter(|element| element.dimension() == dimension);
    let amounts = elements.map(|element| match *element.nodes() {
        [a, b] => (points[a][0] - points[b][0]).hypot(points[a][1] - points[b][1]) * mean(&[a, b]),
        [a, b, c] => area(a, b, c) * mean(&[a, b, c]),
        // A bilinear shape function's integral is a sixth of the quad and its corner's triangle.
        [a, b, c, d] => [[d, a, b], [a, b, c], [b, c, d], [c, d, a]]
            .map(|[before, node, after]| {
                values[node] * (area(a, b, c) + area(a, c, d) + area(before, node, after)) / 6.0
            })
            .iter()
            .sum(),
        _ => f64::NAN,
    });
    amounts.sum()
}

fn doublet(kind: Cells, blocks: Option<Blocks>) -> Outcome<Model> {
    doublet_with(kind, blocks, Boundary::concentration)
}

/// `inlet` gives the left boundary its concentration, which drops at time 7.
pub fn doublet_with(
    kind: Cells,
    blocks: Option<Blocks>,
    inlet: fn(Boundary, Value) -> Boundary,
) -> Outcome<Model> {
    let grid = Grid::new(&graded(0.4, 1.06, 15.0), &evenly(0.0, 8.0, 12), kind)
        .path("joint", (2..15).map(|i| [i, 5]));
    let rock = Rock::new("domain")
        .conductivity(1.7)
        .porosity(0.2)
        .dispersivity(0.3, 0.08)
        .kd(0.15)
        .bulk_density(1.8);
    Ok(Model::new(grid.mesh()?)
        .rock(blocks.into_iter().fold(rock, Rock::blocks))
        .fracture(
            Fracture::new("joint")
                .aperture(0.01)
                .conductivity(400.0)
                .dispersivity(0.5)
                .retardation(3.0),
        )
        .solute(Solute::new("tracer").half_life(21.0).initial(0.05))
        .boundary(inlet(
            Boundary::new("left").head(0.9),
            Value::steps([[0.0, 0.6], [7.0, 0.25]]),
        ))
        .boundary(Boundary::new("right").head(0.0))
        .boundary(Boundary::new("top").mass_flux(0.004))
        .source(
            Source::new("injection")
                .at([3.3, 2.4])
                .rate(0.12)
                .inflow_concentration(2.0),
        )
        .source(Source::new("pump").at([9.1, 5.2]).rate(-0.35))
        .source(Source::new("spill").at([6.5, 6.1]).mass(0.45)))
}

#[test]
fn every_scheme_closes_its_budget_on_the_mass_in_the_field() -> Outcome<()> {
    let integrators = [Integrator::MidDifference, Integrator::Backward];
    let schemes = BOTH_WEIGHTS
        .map(|advection| integrators.map(|integrator| scheme(advection).integrator(integrator)));
    let (rock, fracture) = (0.2 + 1.8 * 0.15, 0.01 * 3.0);
    let mass = |run: &Simulation| {
        rock * integral(run, "tracer", 2) + fracture * integral(run, "tracer", 1)
    };
    // In the Laplace domain the field is not linear between its nodes.
    let by_steps = fissura_engine::Numerics::default().advection(Advection::Bounded);
    for numerics in schemes.into_iter().flatten().chain([by_steps]) {
        for (kind, time) in BOTH_CELLS
            .into_iter()
            .zip([Time::until(18.0), Time::until(18.0).step(0.7)])
        {
            let simulation = finish(&doublet(kind, None)?.time(time).numerics(numerics.clone()))?;
            let budget = tracer_budget(&simulation);
            assert_small(misclosure(&budget), 1e-9);
            assert_relative(budget.total_stored(), mass(&simulation), 1e-9);

            let xs = graded(0.4, 1.06, 15.0);
            let initial = 0.05 * (rock * 15.0 * 8.0 + fracture * (xs[14] - xs[2]));
            let exchanged = budget
                .terms
                .iter()
                .filter(|term| term.kind != TermKind::Storage);
            assert_relative(
                initial + exchanged.map(|term| term.total).sum::<f64>(),
                mass(&simulation),
                1e-9,
            );
            assert_relative(
                term(&budget, TermKind::Boundary, "top").total,
                0.004 * 15.0 * 18.0,
                1e-9,
            );
        }
    }
    Ok(())
}

/// Steady flow has no storage to take up a remainder. For solutes see `storage_rates.rs`.
#[test]
fn the_rates_of_water_sum_to_zero_after_every_step() -> Outcome<()> {
    let model = doublet(Cells::Quads, None)?.time(Time::until(18.0).step(0.7));
    let mut simulation = first_grid(&model)?;
    while simulation.step()? != Reached::End {
        assert_small(
            relative_sum(&simulation.water_budget(), |term| term.rate),
            1e-9,
        );
    }
    Ok(())
}

#[test]
fn every_scheme_closes_its_budget_with_blocks() -> Outcome<()> {
    use Advection::{Auto, Bounded, Galerkin, Upstream};
    for blocks in every_model() {
        let model = doublet(Cells::Quads, Some(blocks.porosity(0.13).retardation(2.2)))?;
        for advection in [Auto, Galerkin, Upstream, Bounded] {
            for integrator in [
                Integrator::Auto,
                Integrator::MidDifference,
                Integrator::Backward,
            ] {
                let model = model
                    .clone()
                    .numerics(scheme(advection).integrator(integrator));
                let run = finish(&model.time(Time::until(18.0).step(0.7)))?;
                let budget = tracer_budget(&run);
                assert_small(misclosure(&budget), 1e-9);
                assert_small(relative_sum(&budget, |term| term.rate), 1e-9);
                let in_blocks = 0.13 * 2.2 * integral(&run, "blocks.tracer", 2);
                let mobile = (0.2 + 1.8 * 0.15) * integral(&run, "tracer", 2)
                    + 0.01 * 3.0 * integral(&run, "tracer", 1);
                assert_relative(budget.total_stored(), mobile + in_blocks, 1e-9);
                let initial = 0.05 * 0.13 * 2.2 * 15.0 * 8.0;
                assert_relative(
                    initial - term(&budget, TermKind::Storage, "blocks").total,
                    in_blocks,
                    1e-9,
                );
            }
        }
    }
    Ok(())
}
