//! Fractures with a normal conductivity.

use std::f64::consts::PI;

use fissura_engine::{Advection, Boundary, Fracture, Model, Numerics, Rock, Solute, Time};

use crate::common::*;

const APERTURE: f64 = 0.1;
const ACROSS: f64 = 1e-9;
/// The fault's resistance to water, per area.
const RESISTANCE: f64 = APERTURE / ACROSS;

fn fault() -> Fracture {
    Fracture::new("fault")
        .aperture(APERTURE)
        .conductivity(4e-10)
        .normal_conductivity(ACROSS)
        .porosity(0.07)
}

fn joint() -> Fracture {
    Fracture::new("joint").aperture(2e-3).conductivity(0.03)
}

/// Water fans out in the fault from the joint's end, which is a narrow slit in the face of a strip.
fn through_the_cut_joint() -> f64 {
    let stretch = f64::sqrt(4e-10 / ACROSS);
    let fault = 2.0 / PI * f64::ln(8.0 * APERTURE * stretch / (PI * 2e-3)) / (ACROSS * stretch);
    1.0 / (100.0 / (0.03 * 2e-3) + fault)
}

/// 100 × 12 m with a head drop of 1, a line `fault` up to this row of 6, and a line `joint` along it.
fn block(kind: Cells, column: usize, top: usize, conductivity: f64) -> Outcome<Model> {
    let grid = rectangle([100.0, 12.0], [20, 6], kind)
        .path("fault", (0..=top).map(|row| [column, row]))
        .along_row("joint", 3);
    Ok(driven(Model::new(grid.mesh()?)).rock(
        Rock::new("domain")
            .conductivity(conductivity)
            .porosity(0.2)
            .diffusion(6e-10),
    ))
}

fn driven(model: Model) -> Model {
    model
        .boundary(Boundary::new("left").head(3.0))
        .boundary(Boundary::new("right").head(2.0))
}

#[test]
fn a_cross_fault_blocks_or_says_that_it_cannot() -> Outcome<()> {
    for kind in BOTH_CELLS {
        let model = block(kind, 8, 6, 1e-5)?;
        let blocked = finish(&model.clone().fracture(fault()))?;
        let flux = 1.0 / (1e7 + RESISTANCE);
        assert_relative(inflow(&blocked, "left") / 12.0, flux, 1e-9);
        assert_relative(
            3.0 - sample(&blocked, "head", [39.0, 5.0])?,
            flux * 39e5,
            1e-9,
        );
        assert_relative(
            sample(&blocked, "head", [41.0, 5.0])? - 2.0,
            flux * 59e5,
            1e-9,
        );
        let plain = Fracture::new("fault")
            .aperture(APERTURE)
            .conductivity(ACROSS);
        assert_warns(&finish(&model.fracture(plain))?, "normal_conductivity");
    }
    Ok(())
}

#[test]
fn a_fault_on_a_boundary_is_a_skin() -> Outcome<()> {
    // The boundary holds the fault's own head, which is that at its middle.
    let simulation = finish(&block(Cells::Triangles, 0, 6, 1e-5)?.fracture(fault()))?;
    assert_relative(
        inflow(&simulation, "left"),
        12.0 / (1e7 + RESISTANCE / 2.0),
        1e-9,
    );
    Ok(())
}

#[test]
fn water_goes_round_a_tip() -> Outcome<()> {
    // By conformal mapping, a wall over half of a channel's width adds (2 / π) ln 2 widths to its length.
    let grid = rectangle([48.0, 12.0], [160, 40], Cells::Quads)
        .path("fault", (0..=20).map(|row| [80, row]));
    let model = driven(Model::new(grid.mesh()?))
        .rock(Rock::new("domain").conductivity(0.02))
        .fracture(fault());
    let added = 0.02 / inflow(&finish(&model)?, "left") - 4.0;
    assert_relative(added, 2.0 * 2_f64.ln() / PI, 0.05);
    Ok(())
}

#[test]
fn a_fault_cuts_a_joint_in_tight_and_impermeable_rock() -> Outcome<()> {
    for conductivity in [1e-16, 0.0] {
        for joint in [joint(), joint().normal_conductivity(0.05)] {
            let model = block(Cells::Triangles, 8, 6, conductivity)?
                .fracture(fault())
                .fracture(joint);
            assert_relative(
                inflow(&finish(&model)?, "left"),
                through_the_cut_joint(),
                1e-3,
            );
        }
    }
    Ok(())
}

#[test]
fn a_fault_cuts_a_joint_in_permeable_rock() -> Outcome<()> {
    // The fault takes nearly all of the head, so its whole area passes the same flux.
    for joint in [joint(), joint().normal_conductivity(0.05)] {
        let model = block(Cells::Quads, 8, 6, 1e-3)?
            .fracture(fault())
            .fracture(joint);
        assert_relative(
            inflow(&finish(&model)?, "left"),
            12.002 / (1e5 + RESISTANCE),
            1e-4,
        );
    }
    Ok(())
}

#[test]
fn a_fault_cuts_a_joint_in_a_network_of_lines() -> Outcome<()> {
    let grid = Grid::bare(&evenly(0.0, 100.0, 20), &evenly(0.0, 12.0, 6))
        .path("fault", (0..=6).map(|row| [8, row]))
        .along_row("joint", 3)
        .point("left", [0, 3])
        .point("right", [20, 3]);
    let model = driven(Model::new(grid.mesh()?))
        .fracture(fault())
        .fracture(joint());
    assert_relative(
        inflow(&finish(&model)?, "left"),
        through_the_cut_joint(),
        1e-3,
    );
    Ok(())
}

#[test]
fn a_cut_joint_passes_as_much_as_through_a_meshed_fault() -> Outcome<()> {
    for width in [2e-3, 0.1, 0.8] {
        // A quarter of the fault, from its face to its middle, graded toward the edge of the slit.
        let graded = |length: f64| (0..=40).map(move |at| length * (f64::from(at) / 40.0).powi(4));
        let within = graded(width / 2.0).rev().map(|back| width / 2.0 - back);
        let beyond = graded(3.0 * APERTURE).skip(1).map(|on| width / 2.0 + on);
        let (xs, ys): (Vec<_>, Vec<_>) = (
            graded(APERTURE / 2.0).collect(),
            within.chain(beyond).collect(),
        );
        let quarter = Grid::bare(&xs, &ys)
            .rows("domain", 0..80, Cells::Quads)
            .path("left", (0..=40).map(|row| [0, row]))
            .path("right", (0..=80).map(|row| [40, row]));
        let meshed =
            driven(Model::new(quarter.mesh()?)).rock(Rock::new("domain").conductivity(ACROSS));

        let cut = block(Cells::Quads, 8, 6, 0.0)?
            .fracture(fault().conductivity(ACROSS))
            .fracture(joint().aperture(width));
        assert_relative(
            inflow(&finish(&cut)?, "left"),
            inflow(&finish(&meshed)?, "left"),
            0.01,
        );
    }
    Ok(())
}

#[test]
fn crossing_faults_are_no_short_cut() -> Outcome<()> {
    let grid = Grid::bare(&evenly(0.0, 100.0, 10), &evenly(0.0, 12.0, 2));
    let grid = grid
        .rows("domain", 0..2, Cells::Quads)
        .path("fault", (0..=2).map(|row| [4, row]))
        .along_row("fault", 1);
    let grid = grid
        .point("left", [0, 0])
        .path("right", [[10, 0], [10, 1]])
        .path("above", [[10, 1], [10, 2]]);
    let rock = Rock::new("domain").conductivity(0.02);
    let model = driven(Model::new(grid.mesh()?))
        .rock(rock)
        .fracture(fault())
        .boundary(Boundary::new("above").head(2.0));
    // The rock is all but level in each quarter. From the inlet's, water crosses 6 m of fault to
    // the outlet, or 40 m and then 6 m by way of the quarter above.
    let area = 6.0 + 1.0 / (1.0 / 40.0 + 1.0 / 6.0);
    assert_relative(inflow(&finish(&model)?, "left"), area / RESISTANCE, 0.01);
    Ok(())
}

#[test]
fn solute_passes_barriers_within_bounds_and_in_balance() -> Outcome<()> {
    for (column, top, conductivity) in [
        (8, 6, 1e-5),
        (8, 4, 1e-5),
        (8, 6, 1e-13),
        (8, 6, 0.0),
        (0, 6, 1e-5),
    ] {
        for (advection, slack) in [(Advection::Auto, 1e-4), (Advection::Bounded, 1e-9)] {
            let model = block(Cells::Triangles, column, top, conductivity)?
                .fracture(fault().diffusion(3e-11))
                .fracture(joint())
                .boundary(
                    Boundary::new("feed")
                        .selection("left")
                        .inflow_concentration(1.0),
                )
                .solute(Solute::new("uniform").initial(1.0))
                .solute(Solute::new("tracer"))
                .time(Time::until(4e8).step(2e7))
                .numerics(Numerics::default().advection(advection));
            let simulation = finish(&model)?;
            assert_small(field_error(&simulation, "uniform", |_| 1.0), 1e-8);
            assert_small(misclosure(&tracer_budget(&simulation)), 1e-9);
            assert_within_unit_range(&simulation, slack);
        }
    }
    Ok(())
}
