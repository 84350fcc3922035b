//! Flow models that other simulators have been reported to get wrong.

use fissura_engine::{Boundary, Error, Fracture, Model, Rock, Simulation, Source};
use fissura_mesh::Point;

use crate::common::*;
use fissura_validation::support::first_grid;

fn block() -> Grid {
    rectangle([100.0, 10.0], [20, 4], Cells::Quads)
}

/// A head drop of 1 from `left` to `right`.
fn under_unit_drop(grid: Grid, conductivity: f64) -> Outcome<Model> {
    Ok(Model::new(grid.mesh()?)
        .rock(Rock::new("domain").conductivity(conductivity))
        .boundary(Boundary::new("left").head(1.0))
        .boundary(Boundary::new("right").head(0.0)))
}

fn joint(name: &str) -> Fracture {
    Fracture::new(name).aperture(1e-4).conductivity(1e-2)
}

#[test]
fn a_lengthwise_fracture_adds_its_transmissivity() -> Outcome<()> {
    let model = under_unit_drop(block().along_row("joint", 2), 1e-8)?;
    assert_relative(
        inflow(&finish(&model.clone().fracture(joint("joint")))?, "left"),
        1.1e-8,
        1e-10,
    );
    // A line that is not named as a fracture does not conduct.
    assert_relative(inflow(&finish(&model)?, "left"), 1e-9, 1e-10);
    Ok(())
}

#[test]
fn a_tight_fault_warns_that_it_cannot_block() -> Outcome<()> {
    let model = under_unit_drop(block().path("fault", (0..=4).map(|j| [10, j])), 1e-5)?;
    let simulation =
        finish(&model.fracture(Fracture::new("fault").aperture(0.1).conductivity(1e-9)))?;
    assert_relative(inflow(&simulation, "left"), 1e-6, 1e-10);
    assert_warns(&simulation, "fault");
    Ok(())
}

#[test]
fn an_isolated_fracture_has_no_flow_and_can_take_no_water() -> Outcome<()> {
    let grid = block()
        .along_row("joint", 1)
        .path("island", (5..=9).map(|i| [i, 3]));
    let model = under_unit_drop(grid, 0.0)?
        .fracture(joint("joint"))
        .fracture(joint("island"));
    let simulation = finish(&model)?;
    assert_relative(inflow(&simulation, "left"), 1e-8, 1e-10);
    assert_warns(&simulation, "isolated");
    let on_island = simulation
        .materials()
        .into_iter()
        .zip(simulation.darcy_flux())
        .filter(|&(material, _)| material == 2);
    assert_eq!(largest(on_island.flat_map(|(_, flux)| flux)), 0.0);
    assert_eq!(
        simulation.sample(&simulation.probe([72.0, 6.0]).unwrap(), "head"),
        None
    );

    let with_well = model.source(Source::new("well").at([35.0, 7.5]).rate(3e-9));
    let Err(Error::Input(problems)) = first_grid(&with_well) else {
        panic!("the well was accepted")
    };
    assert!(
        problems
            .iter()
            .any(|problem| problem.key.contains(&"well".to_owned())),
        "{problems:?}"
    );
    Ok(())
}

#[test]
fn fracture_ends_and_corners_take_exactly_the_stated_inflow() -> Outcome<()> {
    let grid = block()
        .path("fed", (0..=7).map(|i| [i, 1]))
        .path("drained", (12..=20).map(|i| [i, 3]))
        .path("inner", (1..=3).map(|j| [9, j]))
        .path("outcrop", (2..=4).map(|j| [4, j]));
    let model = Model::new(grid.mesh()?)
        .rock(Rock::new("domain").conductivity(2e-5))
        .fracture(joint("fed").aperture(0.03))
        .fracture(joint("drained").aperture(0.05))
        .fracture(joint("inner").aperture(0.07))
        .fracture(joint("outcrop").aperture(0.11))
        .boundary(Boundary::new("left").flux(4e-7))
        .boundary(Boundary::new("top").flux(6e-9))
        .boundary(Boundary::new("right").head(1.3))
        .boundary(Boundary::new("bottom").head(1.3));
    let simulation = finish(&model)?;
    let (left, top) = (4e-7 * (10.0 + 0.03), 6e-9 * (100.0 + 0.11));
    assert_relative(inflow(&simulation, "left"), left, 1e-12);
    assert_relative(inflow(&simulation, "top"), top, 1e-12);
    assert_relative(
        inflow(&simulation, "right") + inflow(&simulation, "bottom"),
        -left - top,
        1e-10,
    );
    Ok(())
}

/// A bent fracture in rock, in units of `metres` and `seconds`, with its nodes moved by `shift`.
fn bent_fracture(
    metres: f64,
    seconds: f64,
    shift: Point,
    rock: f64,
    fracture: Option<f64>,
) -> Outcome<Simulation> {
    let grid = rectangle([0.24, 0.16], [24, 16], Cells::Triangles)
        .jittered(5, &[])
        .path(
            "joint",
            (3..10)
                .map(|i| [i, 4])
                .chain((0..9).map(|k| [10 + k, 4 + k])),
        )
        .moved(|[x, y]| [x / metres + shift[0], y / metres + shift[1]]);
    let joint = Fracture::new("joint").aperture(1.3e-4 / metres);
    let model = Model::new(grid.mesh()?)
        .units(metres, seconds)
        .rock(Rock::new("domain").conductivity(rock * seconds / metres))
        .fracture(fracture.into_iter().fold(joint, Fracture::conductivity))
        .boundary(Boundary::new("left").head(1.0 / metres))
        .boundary(Boundary::new("right").head(0.0));
    finish(&model)
}

#[test]
fn heads_do_not_depend_on_the_scale_of_conductivity() -> Outcome<()> {
    let scaled = |factor: f64| bent_fracture(1.0, 1.0, [0.0; 2], 2e-4 * factor, Some(0.6 * factor));
    assert_small(difference(&scaled(1.0)?, &scaled(1e-8)?, "head"), 1e-9);
    Ok(())
}

#[test]
fn heads_do_not_depend_on_the_units() -> Outcome<()> {
    let in_metres = field(&bent_fracture(1.0, 1.0, [0.0; 2], 2e-6, None)?, "head")?;
    let in_centimetres = field(
        &bent_fracture(0.01, 86_400.0, [0.0; 2], 2e-6, None)?,
        "head",
    )?;
    assert_small(
        largest(
            in_metres
                .iter()
                .zip(in_centimetres)
                .map(|(m, cm)| m.1 - 0.01 * cm.1),
        ),
        1e-9,
    );
    Ok(())
}

#[test]
fn flows_do_not_depend_on_the_origin() -> Outcome<()> {
    let flow = |shift| Outcome::Ok(inflow(&bent_fracture(1.0, 1.0, shift, 2e-6, None)?, "left"));
    assert_relative(flow([500_000.0, 7_000_000.0])?, flow([0.0; 2])?, 1e-6);
    Ok(())
}

#[test]
fn a_contrast_of_1e12_closes_its_budget_or_warns() -> Outcome<()> {
    let simulation = bent_fracture(1.0, 1.0, [0.0; 2], 3e-12, Some(3.0))?;
    let misclosure = misclosure(&simulation.water_budget());
    if !(0.0..=1e-9).contains(&misclosure) {
        assert_warns(&simulation, "budget");
    }
    Ok(())
}
