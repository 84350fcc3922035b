//! Unsaturated flow on cells that are coarse or skew, in centimetres and days.

use fissura_engine::{Boundary, Fracture, Model, Regime, Rock, Solute, TermKind, Time, Value};

use crate::common::*;

/// The integral over pressure head from `driest` to 0, by the midpoint rule in its logarithm.
fn integral(driest: f64, integrand: impl Fn(f64) -> f64) -> f64 {
    let pressures = (0..3000).map(|step| driest * (-0.01 * (f64::from(step) + 0.5)).exp());
    pressures
        .map(|pressure| -0.01 * pressure * integrand(pressure))
        .sum()
}

/// The true flow is straight down, whatever the conductivity along the bedding.
#[test]
fn bedded_sand_on_skew_cells_does_not_stir_the_water_above_its_table() -> Outcome<()> {
    let (sand, rain, height) = (Soil::SAND, 0.1, 500.0);
    let content = sand.content(sand.steady_pressure(0.0, rain, height));
    for kind in BOTH_CELLS {
        for anisotropy in [1.0, 10.0, 100.0] {
            let rock = sand
                .rock("domain")
                .conductivity([anisotropy * sand.conductivity, sand.conductivity])
                .dispersivity(25.0, 2.5);
            let model = Model::new(
                rectangle([1000.0, height], [20, 10], kind)
                    .jittered(5, &[])
                    .mesh()?,
            )
            .rock(rock)
            .solute(Solute::new("tracer"))
            .boundary(Boundary::new("bottom").pressure_head(0.0))
            .boundary(Boundary::new("top").rain(rain).inflow_concentration(1.0))
            .time(Time::until(0.25 * content * height / rain));
            let simulation = finish(&model)?;
            let arrived = term(&tracer_budget(&simulation), TermKind::Boundary, "bottom").rate;
            assert_small(arrived.abs() / (1000.0 * rain), 1e-3);
            assert_relative(
                sample(&simulation, "water_content", [500.0, 300.0])?,
                content,
                0.03,
            );
        }
    }
    Ok(())
}

/// Gardner (1958): the flux E is the most that can rise to the height ∫ dψ / (1 + E/K).
#[test]
fn ten_cells_give_the_greatest_evaporation_from_a_water_table() -> Outcome<()> {
    for (soil, depth) in [(Soil::SAND, 30.0), (Soil::LOAM, 100.0), (Soil::CLAY, 100.0)] {
        let model = column(soil.rock("domain"), depth, 10)?
            .boundary(Boundary::new("bottom").pressure_head(0.0))
            .boundary(Boundary::new("top").rain(-5.0));
        let flux = -inflow(&finish(&model)?, "top");
        let lift = integral(-1e4, |pressure| {
            1.0 / (1.0 + flux / soil.conductivity_at(pressure))
        });
        assert_relative(lift, depth, 0.005);
    }
    Ok(())
}

/// The sorptivity is Parlange's (1975), which is good to a percent or two.
#[test]
fn dry_rock_drinks_from_a_fracture_by_its_sorptivity() -> Outcome<()> {
    for soil in [Soil::SAND, Soil::LOAM, Soil::CLAY] {
        let (soil, dry) = (
            Soil {
                conductivity: 0.01,
                ..soil
            },
            -15000.0,
        );
        let gain = |pressure| soil.content(pressure) - soil.content(dry);
        let sorptivity = integral(dry, |pressure| {
            (gain(0.0) + gain(pressure)) * soil.conductivity_at(pressure)
        })
        .sqrt();
        let mesh = rectangle([100.0, 200.0], [1, 2], Cells::Quads)
            .along_row("joint", 1)
            .mesh()?;
        let model = Model::new(mesh)
            .units(0.01, 86400.0)
            .rock(soil.rock("domain"))
            .fracture(Fracture::new("joint").aperture(0.1))
            .regime(Regime::Transient)
            .initial_pressure_head(dry)
            .boundary(Boundary::new("joint").pressure_head(0.0))
            .time(Time::until(1.0));
        let taken = term(&finish(&model)?.water_budget(), TermKind::Boundary, "joint").total;
        assert_relative(taken, 200.0 * sorptivity, 0.06);
    }
    Ok(())
}

#[test]
fn a_barrier_that_drains_passes_the_integral_of_its_conductivity() -> Outcome<()> {
    let (fill, dry) = (Soil::LOAM, -3000.0);
    let mesh = rectangle([2.0, 1.0], [2, 1], Cells::Quads)
        .path("fault", [[1, 0], [1, 1]])
        .mesh()?;
    let fault = Fracture::new("fault")
        .aperture(0.1)
        .conductivity(1e-9)
        .normal_conductivity(fill.conductivity)
        .retention(fill.retention());
    let model = Model::new(mesh)
        .rock(Rock::new("domain").conductivity([1e9, 1e-9]).porosity(0.3))
        .fracture(fault)
        .boundary(Boundary::new("left").pressure_head(0.0))
        .boundary(Boundary::new("right").pressure_head(dry));
    let exact = integral(dry, |pressure| fill.conductivity_at(pressure)) / 0.1;
    assert_relative(inflow(&finish(&model)?, "left"), exact, 1e-3);
    Ok(())
}

/// Across the width, the flux along x sums to Kxy / Kyy times that along y, whatever the curves.
#[test]
fn dipping_beds_deflect_a_plume_by_their_anisotropy() -> Outcome<()> {
    let (sand, depth, [along, across, skew]) = (Soil::SAND, 500.0, [670.0, 114.0, -160.0]);
    let flux = Value::of_position(|x, _| if (x - 800.0).abs() < 110.0 { 2.0 } else { 1e-5 });
    for kind in BOTH_CELLS {
        let model = Model::new(rectangle([3000.0, depth], [60, 10], kind).mesh()?)
            .rock(sand.rock("domain").conductivity([along, across, skew]))
            .boundary(Boundary::new("top").flux(flux.clone()))
            .boundary(Boundary::new("bottom").free_drainage(true));
        let (mut total, mut moment) = (0.0, 0.0);
        for ([x, y], pressure) in field(&finish(&model)?, "pressure_head")? {
            let outflow = if y == 0.0 {
                sand.conductivity_at(pressure)
            } else {
                0.0
            };
            (total, moment) = (total + outflow, moment + outflow * (x - 800.0));
        }
        assert_relative(moment / total, -depth * skew / across, 0.05);
    }
    Ok(())
}

/// Far from both ends, the slope alone drives the rain from above through the soil and its fringe.
#[test]
fn a_slope_of_sheared_cells_holds_its_water_table() -> Outcome<()> {
    let (loam, slope, rain, thickness) = (Soil::LOAM, 0.3_f64, 0.05, 25.0);
    let fringe = integral(-200.0, |pressure| loam.conductivity_at(pressure));
    let exact = (rain * 5000.0 / slope - fringe) / loam.conductivity;
    for kind in BOTH_CELLS {
        let grid =
            rectangle([1e4, 8.0 * thickness], [20, 8], kind).moved(|[x, y]| [x, y - slope * x]);
        let model = Model::new(grid.mesh()?)
            .rock(loam.rock("domain"))
            .boundary(Boundary::new("top").rain(rain / slope.hypot(1.0)))
            .boundary(Boundary::new("right").seepage(true));
        let base = sample(&finish(&model)?, "pressure_head", [5000.0, -5000.0 * slope])?;
        assert_small((base - exact).abs(), thickness / 3.0);
    }
    Ok(())
}
