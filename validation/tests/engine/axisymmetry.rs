//! Bodies of revolution: areas, volumes and rates are those of the full circle.

use std::f64::consts::{PI, TAU};

use fissura_engine::{Boundary, Fracture, Geometry, Model, Rock, Solute, Source, Time};

use crate::common::*;
use fissura_validation::support::first_grid;

fn revolved(grid: Grid, conductivity: f64) -> Outcome<Model> {
    let rock = Rock::new("domain")
        .conductivity(conductivity)
        .porosity(0.21)
        .dispersivity(0.15, 0.04);
    Ok(Model::new(grid.mesh()?)
        .geometry(Geometry::Axisymmetric)
        .rock(rock))
}

#[test]
fn flow_along_the_axis_passes_a_disc_and_a_barrier() -> Outcome<()> {
    for kind in BOTH_CELLS {
        let model = revolved(
            rectangle([5.0, 8.0], [6, 4], kind).along_row("seal", 2),
            0.7,
        )?
        .fracture(
            Fracture::new("seal")
                .aperture(0.03)
                .conductivity(0.01)
                .normal_conductivity(2e-3)
                .porosity(0.4),
        )
        .boundary(Boundary::new("top").flux(0.06))
        .boundary(Boundary::new("bottom").head(1.0))
        .solute(Solute::new("tracer").initial(3.0))
        .time(Time::until(9.0));
        let simulation = first_grid(&model)?;
        assert_relative(inflow(&simulation, "top"), 0.06 * PI * 25.0, 1e-12);
        assert_relative(
            sample(&simulation, "head", [0.0, 8.0])?,
            1.0 + 0.06 * (8.0 / 0.7 + 0.03 / 2e-3),
            1e-9,
        );
        assert_relative(
            tracer_budget(&simulation).total_stored(),
            3.0 * PI * 25.0 * (8.0 * 0.21 + 0.03 * 0.4),
            1e-12,
        );
        let top = &simulation.condition_summaries()[0];
        assert_eq!((top.name.as_str(), top.nodes), ("top", 7));
        assert_relative(top.area.unwrap(), PI * 25.0, 1e-12);
    }
    Ok(())
}

#[test]
fn rock_and_a_level_fracture_follow_thiem() -> Outcome<()> {
    let radii: Vec<f64> = graded(0.01, 1.08, 59.8).iter().map(|r| r + 0.2).collect();
    let model = revolved(
        Grid::new(&radii, &[0.0, 1.0, 3.0], Cells::Quads).along_row("joint", 1),
        0.7,
    )?
    .fracture(Fracture::new("joint").aperture(2e-3).conductivity(800.0))
    .boundary(Boundary::new("left").head(4.0))
    .boundary(Boundary::new("right").head(9.0));
    assert_relative(
        inflow(&finish(&model)?, "right"),
        TAU * (2.1 + 1.6) * 5.0 / 300_f64.ln(),
        1e-3,
    );
    Ok(())
}

#[test]
fn a_well_on_the_axis_fills_a_cylinder_or_a_disc() -> Outcome<()> {
    let grid = || rectangle([12.0, 2.0], [80, 2], Cells::Quads).along_row("joint", 1);
    let in_rock =
        revolved(grid(), 0.7)?.source(Source::new("left").rate(1.3).inflow_concentration(1.0));
    let in_joint = revolved(grid(), 0.0)?
        .fracture(
            Fracture::new("joint")
                .aperture(5e-3)
                .conductivity(60.0)
                .dispersivity(0.1),
        )
        .source(
            Source::new("well")
                .at([0.0, 1.0])
                .rate(1.3)
                .inflow_concentration(1.0),
        );
    for (model, water_depth) in [(in_rock, 2.0 * 0.21), (in_joint, 5e-3)] {
        let volume = PI * 49.0 * water_depth;
        let model = model
            .boundary(Boundary::new("right").head(0.0))
            .solute(Solute::new("tracer"))
            .time(Time::until(volume / 1.3));
        let simulation = finish(&model)?;
        assert_relative(tracer_budget(&simulation).total_stored(), volume, 1e-5);
        assert_small(sample(&simulation, "tracer", [7.0, 1.0])? - 0.5, 0.05);
        assert_within_unit_range(&simulation, 1e-4);
    }
    Ok(())
}
