//! Unsaturated flow, feature by feature, in centimetres and days.

use std::f64::consts::PI;

use fissura_engine::{
    Boundary, Fracture, Geometry, Macropores, Model, PoreSystem, Regime, Rock, Selection,
    Simulation, Source, TermKind, Time,
};

use crate::common::*;

fn total(simulation: &Simulation, boundary: &str) -> f64 {
    term(&simulation.water_budget(), TermKind::Boundary, boundary).total
}

fn runoff(simulation: &Simulation) -> f64 {
    simulation
        .water_budget()
        .runoff
        .iter()
        .map(|term| term.rate)
        .sum()
}

fn over_water_table(model: Model, rain: f64) -> Outcome<Simulation> {
    finish(
        &model
            .boundary(Boundary::new("bottom").pressure_head(0.0))
            .boundary(Boundary::new("top").rain(rain)),
    )
}

#[test]
fn water_at_rest_stays_at_rest() -> Outcome<()> {
    for kind in BOTH_CELLS {
        for rock in [
            Soil::SAND.rock("domain"),
            cracked_soil(Soil::CLAY, 3.0, 0.2),
        ] {
            let mesh = rectangle([30.0, 80.0], [5, 12], kind)
                .jittered(3, &[])
                .mesh()?;
            let model = Model::new(mesh)
                .rock(rock)
                .regime(Regime::Transient)
                .initial_head(27.0)
                .time(Time::until(400.0));
            assert_small(field_error(&finish(&model)?, "head", |_| 27.0), 1e-9);
        }
    }
    Ok(())
}

#[test]
fn triangles_distorted_quads_and_rings_give_the_steady_profile() -> Outcome<()> {
    for kind in BOTH_CELLS {
        for (geometry, area) in [(Geometry::Planar, 6.0), (Geometry::Axisymmetric, 36.0 * PI)] {
            let mesh = rectangle([6.0, 50.0], [5, 50], kind)
                .jittered(7, &[])
                .mesh()?;
            let simulation = over_water_table(
                Model::new(mesh)
                    .geometry(geometry)
                    .rock(Soil::LOAM.rock("domain")),
                0.9,
            )?;
            let exact = |[_, y]: [f64; 2]| Soil::LOAM.steady_pressure(0.0, 0.9, y);
            assert_small(field_error(&simulation, "pressure_head", exact), 0.1);
            assert_relative(inflow(&simulation, "bottom"), -0.9 * area, 1e-6);
        }
    }
    Ok(())
}

#[test]
fn layers_each_follow_their_own_curves() -> Outcome<()> {
    for [lower, upper] in [[Soil::SAND, Soil::LOAM], [Soil::LOAM, Soil::SAND]] {
        let grid = rectangle([2.0, 60.0], [1, 600], Cells::Quads)
            .rows("lower", 0..250, Cells::Quads)
            .rows("upper", 250..600, Cells::Quads);
        let simulation = over_water_table(
            Model::new(grid.mesh()?)
                .rock(lower.rock("lower"))
                .rock(upper.rock("upper")),
            1.3,
        )?;
        let exact = |[_, y]: [f64; 2]| {
            upper.steady_pressure(
                lower.steady_pressure(0.0, 1.3, y.min(25.0)),
                1.3,
                (y - 25.0).max(0.0),
            )
        };
        assert_small(field_error(&simulation, "pressure_head", exact), 0.1);
    }
    Ok(())
}

#[test]
fn an_inclined_fracture_drains_by_its_own_curves() -> Outcome<()> {
    let (soil, sine, aperture, flux) = (Soil::CRACKS, 0.6, 0.03, 70.0);
    let mesh = Grid::line(&evenly(0.0, 50.0, 200))
        .moved(|[along, _]| [0.8 * along, sine * along])
        .mesh()?;
    let fracture = Fracture::new("domain")
        .aperture(aperture)
        .conductivity(soil.conductivity)
        .porosity(soil.porosity)
        .retention(soil.retention());
    let model = Model::new(mesh)
        .fracture(fracture)
        .boundary(Boundary::new("left").pressure_head(0.0))
        .boundary(Boundary::new("right").flux(flux));
    let simulation = finish(&model)?;
    let exact = |[_, y]: [f64; 2]| soil.steady_pressure(0.0, flux / sine, y);
    assert_small(field_error(&simulation, "pressure_head", exact), 0.01);
    assert_small(
        field_error(&simulation, "water_content", |at| soil.content(exact(at))),
        2e-4,
    );
    assert_relative(inflow(&simulation, "left"), -flux * aperture, 1e-6);
    Ok(())
}

/// Charny proved Dupuit's discharge exact, seepage face and all, where there is no capillary fringe.
#[test]
fn a_dam_and_a_well_pass_the_discharge_of_dupuit_and_charny() -> Outcome<()> {
    let (high, low, [inner, outer]) = (800.0, 160.0, [300.0, 1300.0_f64]);
    let drive = Soil::SAND.conductivity * (high * high - low * low);
    for (geometry, exact) in [
        (Geometry::Planar, drive / (2.0 * (outer - inner))),
        (Geometry::Axisymmetric, PI * drive / (outer / inner).ln()),
    ] {
        let side = |name: &str, x: f64, from: f64, to: f64| {
            Boundary::new(name).selection(Selection::Box([x, from, x, to]))
        };
        let mesh = Grid::new(
            &evenly(inner, outer, 25),
            &evenly(0.0, 880.0, 44),
            Cells::Quads,
        )
        .mesh()?;
        let model = Model::new(mesh)
            .geometry(geometry)
            .rock(Soil::SAND.rock("domain"))
            .boundary(side("lake", outer, 0.0, high).head(high))
            .boundary(side("tail", inner, 0.0, low).head(low))
            .boundary(side("face", inner, low, 880.0).seepage(true));
        let simulation = finish(&model)?;
        println!(
            "{geometry:?}: {} of the discharge",
            inflow(&simulation, "lake") / exact
        );
        assert_relative(inflow(&simulation, "lake"), exact, 0.02);
        assert!(inflow(&simulation, "face") < -0.1 * exact);
        assert_small(sample(&simulation, "pressure_head", [inner, 220.0])?, 1e-3);
        assert!(sample(&simulation, "pressure_head", [inner, 800.0])? < -1.0);
    }
    Ok(())
}

#[test]
fn rain_above_the_conductivity_runs_off() -> Outcome<()> {
    for soil in [Soil::LOAM, Soil::CLAY] {
        let model = in_time(column(soil.rock("domain"), 30.0, 20)?, -150.0, 4.0);
        let simulation = finish(&model.boundary(Boundary::new("top").rain(61.0)))?;
        assert_relative(runoff(&simulation), 61.0 - soil.conductivity, 1e-5);
        let stored = total(&simulation, "top") + total(&simulation, "bottom");
        assert_relative(stored, 30.0 * (soil.porosity - soil.content(-150.0)), 1e-5);
    }
    Ok(())
}

#[test]
fn rain_that_the_matrix_refuses_enters_the_macropores() -> Outcome<()> {
    let capacity = 0.95 * Soil::MATRIX.conductivity + 0.05 * Soil::CRACKS.conductivity;
    for rain in [40.0, 170.0] {
        let model = in_time(
            column(cracked_soil(Soil::MATRIX, 3.0, 0.3), 20.0, 16)?,
            -90.0,
            6.0,
        );
        let simulation = finish(&model.boundary(Boundary::new("top").rain(rain)))?;
        assert_relative(inflow(&simulation, "bottom"), -capacity.min(rain), 1e-4);
        assert_small(runoff(&simulation) - (rain - capacity).max(0.0), 1e-3);
    }
    Ok(())
}

#[test]
fn evaporation_is_cut_to_what_the_soil_can_lift() -> Outcome<()> {
    let model = column(Soil::LOAM.rock("domain"), 70.0, 700)?
        .boundary(Boundary::new("bottom").pressure_head(0.0))
        .boundary(Boundary::new("top").rain(-3.0).driest_pressure_head(-250.0));
    let simulation = finish(&model)?;
    let lifted = inflow(&simulation, "top");
    // The height over which this flux takes the pressure head to its limit.
    let rises = (0..25_000)
        .map(|k| 0.01 / (1.0 - lifted / Soil::LOAM.conductivity_at(-0.01 * (f64::from(k) + 0.5))));
    assert_relative(rises.sum(), 70.0, 0.003);
    assert_relative(
        sample(&simulation, "pressure_head", [0.0, 0.0])?,
        -250.0,
        0.0011,
    );
    assert_eq!(runoff(&simulation), 0.0);
    Ok(())
}

#[test]
fn gravel_lifts_no_water_to_evaporate() -> Outcome<()> {
    let simulation = over_water_table(column(Soil::GRAVEL.rock("domain"), 100.0, 100)?, -0.5)?;
    assert_small(inflow(&simulation, "top"), 1e-9);
    assert_small(
        sample(&simulation, "pressure_head", [0.0, -96.0])? + 4.0,
        1e-3,
    );
    Ok(())
}

#[test]
fn rain_is_stored_above_a_water_table_that_lies_on_a_node() -> Outcome<()> {
    let model = column(Soil::GRAVEL.rock("domain"), 100.0, 50)?
        .regime(Regime::Transient)
        .initial_head(-80.0);
    let simulation = finish(
        &model
            .boundary(Boundary::new("top").rain(30.0))
            .time(Time::until(0.4)),
    )?;
    assert_relative(total(&simulation, "top"), 12.0, 1e-9);
    assert_small(water_misclosure(&simulation), 1e-6);
    Ok(())
}

#[test]
fn a_saturated_column_drains_to_rest() -> Outcome<()> {
    for time in [Time::until(3e3), Time::until(3e3).step(60.0)] {
        let model = column(Soil::LOAM.rock("domain"), 45.0, 45)?
            .regime(Regime::Transient)
            .initial_head(0.0);
        let simulation = finish(
            &model
                .boundary(Boundary::new("bottom").seepage(true))
                .time(time),
        )?;
        let drained = (0..450)
            .map(|k| 0.1 * (Soil::LOAM.porosity - Soil::LOAM.content(-0.1 * (f64::from(k) + 0.5))));
        assert_relative(-total(&simulation, "bottom"), drained.sum(), 1e-3);
    }
    Ok(())
}

#[test]
fn fixed_steps_of_any_size_keep_the_water_and_short_ones_the_front() -> Outcome<()> {
    let (soil, wet, dry) = (Soil::SAND, -8.0, -700.0);
    let flux = soil.conductivity_at(wet);
    let speed = flux / (soil.content(wet) - soil.content(dry));
    let model = in_time(column(soil.rock("domain"), 100.0, 100)?, dry, 1.0)
        .boundary(Boundary::new("top").flux(flux));
    let front = |distance: f64, steps: f64| {
        let simulation = finish(
            &model
                .clone()
                .time(Time::until(distance / speed).step(distance / speed / steps)),
        )?;
        assert_eq!(simulation.work().steps, steps as usize);
        assert_relative(total(&simulation, "top"), flux * distance / speed, 1e-9);
        assert_small(water_misclosure(&simulation), 1e-6);
        depth_of(
            &simulation,
            "water_content",
            0.0,
            (soil.content(wet) + soil.content(dry)) / 2.0,
        )
    };
    front(60.0, 2.0)?;
    assert_relative(front(80.0, 160.0)? - front(50.0, 100.0)?, 30.0, 0.01);
    Ok(())
}

#[test]
fn a_point_source_wets_a_bulb_that_holds_its_water() -> Outcome<()> {
    let mesh = Grid::new(
        &evenly(0.0, 30.0, 12),
        &evenly(-40.0, 0.0, 16),
        Cells::Quads,
    )
    .mesh()?;
    let model = Model::new(mesh)
        .geometry(Geometry::Axisymmetric)
        .rock(Soil::LOAM.rock("domain"));
    let simulation = finish(
        &in_time(model, -2000.0, 0.3).source(Source::new("dripper").at([0.0, -10.0]).rate(800.0)),
    )?;
    // Each node stands for a ring, and those on the axis and on the surface for part of one.
    let gained = field(&simulation, "water_content")?
        .into_iter()
        .map(|([x, y], content)| {
            let ring = 2.0
                * PI
                * if x == 0.0 { 2.5 / 6.0 } else { x }
                * 2.5
                * if y == 0.0 { 1.25 } else { 2.5 };
            ring * (content - Soil::LOAM.content(-2000.0))
        });
    assert_relative(gained.sum(), 800.0 * 0.3, 1e-3);
    Ok(())
}

/// Fed through the macropores alone, the difference of heads decays as exp(−x √(α (1/Tf + 1/Tm))).
#[test]
fn saturated_macropores_leak_into_the_matrix() -> Outcome<()> {
    let (fraction, [fast, slow], flux) = (0.1, [50.0, 2.0], 0.7);
    let macropores = Macropores::default()
        .fraction(fraction)
        .conductivity(fast)
        .porosity(0.6)
        .size(1.5)
        .beta(8.0)
        .gamma(0.45)
        .interface_conductivity(0.03);
    let model = Model::new(rectangle([80.0, 3.0], [400, 1], Cells::Quads).mesh()?)
        .rock(
            Rock::new("domain")
                .conductivity(slow)
                .porosity(0.3)
                .macropores(macropores),
        )
        .boundary(
            Boundary::new("left")
                .flux(flux)
                .into_system(PoreSystem::Macropores),
        )
        .boundary(Boundary::new("right").head(4.0));
    let simulation = finish(&model)?;
    let [fast, slow] = [fraction * fast, (1.0 - fraction) * slow];
    let decay = f64::sqrt(8.0 * 0.45 * 0.03 / 2.25 * (1.0 / fast + 1.0 / slow));
    for x in [0.0, 5.0, 14.0] {
        let difference = sample(&simulation, "macropores.head", [x, 1.0])?
            - sample(&simulation, "head", [x, 1.0])?;
        assert_relative(difference, flux / fast / decay * (-decay * x).exp(), 1e-3);
    }
    Ok(())
}
