//! Awkward models that must come out right with no numerical setting.

use std::f64::consts::PI;

use fissura_engine::{
    Boundary, Fracture, Model, Regime, Rock, Selection, Solute, Source, Time, Value,
};

use crate::common::*;

#[test]
fn a_slug_is_not_skipped_in_a_run_a_million_times_as_long() -> Outcome<()> {
    let (dispersion, distance, mass) = (0.07 * Column::VELOCITY, 5.0, 1.3);
    let joint = Fracture::new("domain")
        .aperture(0.02)
        .conductivity(3.1)
        .dispersivity(0.07);
    let model = Model::new(Grid::line(&evenly(0.0, 12.0, 480)).mesh()?)
        .fracture(joint)
        .boundary(Boundary::new("left").flux(Column::VELOCITY))
        .boundary(Boundary::new("right").head(0.0))
        .source(Source::new("slug").at([2.0, 0.0]).mass(mass))
        .solute(Solute::new("tracer"))
        .time(Time::until(1e7));
    let exact = |time: f64| {
        let spread = 4.0 * dispersion * time;
        mass / 0.02 / (PI * spread).sqrt()
            * (-(distance - Column::VELOCITY * time).powi(2) / spread).exp()
    };
    for model in [by_steps(model.clone()), model] {
        let (curves, _) = breakthroughs(&model, &[[2.0 + distance, 0.0]])?;
        let peak = exact(distance / Column::VELOCITY);
        assert_small(
            largest(curves[0].iter().map(|&[time, value]| value - exact(time))) / peak,
            0.002,
        );
        assert_relative(
            largest(curves[0].iter().map(|[_, value]| *value)),
            peak,
            0.01,
        );
    }
    Ok(())
}

#[test]
fn prescribed_flow_through_unnamed_edges_stays_bounded() -> Outcome<()> {
    for kind in BOTH_CELLS {
        let patch = Value::of_position(|x, y| f64::from(x < 3.0 && y < 2.0));
        let model = Model::new(
            rectangle([9.0, 5.0], [18, 10], kind)
                .jittered(7, &[])
                .mesh()?,
        )
        .regime(Regime::Prescribed)
        .rock(Rock::new("domain").porosity(0.2).darcy_flux(0.3, 0.11))
        .solute(Solute::new("tracer").initial(patch))
        .time(Time::until(60.0));
        let simulation = finish(&model)?;
        let extremes = simulation.extremes("tracer").unwrap();
        assert_small(
            largest(extremes.map(|value| value - value.clamp(0.0, 1.0))),
            1e-4,
        );
        assert_small(misclosure(&tracer_budget(&simulation)), 1e-9);
    }
    Ok(())
}

#[test]
fn balanced_flow_needs_no_fixed_head() -> Outcome<()> {
    let model = Model::new(
        rectangle([9.0, 5.0], [18, 10], Cells::Triangles)
            .jittered(2, &[])
            .mesh()?,
    )
    .rock(Rock::new("domain").conductivity(4.0).porosity(0.2))
    .boundary(Boundary::new("left").flux(0.3))
    .boundary(Boundary::new("right").flux(-0.3));
    let simulation = finish(&model)?;
    let at_inlet = sample(&simulation, "head", [0.0, 0.0])?;
    assert_small(
        field_error(&simulation, "head", |[x, _]| at_inlet - 0.3 * x / 4.0),
        1e-10,
    );
    Ok(())
}

#[test]
fn a_flux_box_around_a_tip_feeds_a_network_of_lines() -> Outcome<()> {
    let tip = Boundary::new("tip").selection(Selection::Box([-0.1, -0.1, 0.1, 0.1]));
    let model = Model::new(Grid::line(&evenly(0.0, 12.0, 8)).mesh()?)
        .fracture(Fracture::new("domain").aperture(0.02).conductivity(3.1))
        .boundary(tip.flux(0.7))
        .boundary(Boundary::new("right").head(0.0));
    let simulation = finish(&model)?;
    assert_relative(inflow(&simulation, "tip"), 0.7 * 0.02, 1e-12);
    assert_small(
        field_error(&simulation, "head", |[x, _]| 0.7 * (12.0 - x) / 3.1),
        1e-10,
    );
    Ok(())
}
