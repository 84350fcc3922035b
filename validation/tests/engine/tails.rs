//! The tail of a short pulse past exact walls and blocks, when it is run by steps.

use fissura_analytic::{Error, Exchange, MobileImmobile, Shape, SudickyFrind, Tang};
use fissura_engine::{
    BlockShape, Blocks, Boundary, Fracture, Integrator, Model, Numerics, Rock, Solute, Time, Value,
    Walls,
};

use crate::common::*;

// Metres and hours.
const VELOCITY: f64 = 10.0;
const DISPERSIVITY: f64 = 2.0;
const APERTURE: f64 = 5e-4;
const POROSITY: f64 = 0.3;
const DIFFUSION: f64 = 3.6e-7;
const PULSE: f64 = 0.1;
const WELL: f64 = 30.0;

fn pulse(model: Model, flux: f64) -> Model {
    let pulse = Value::steps([[0.0, 1.0], [PULSE, 0.0]]);
    model
        .solute(Solute::new("tracer"))
        .boundary(Boundary::new("left").flux(flux).concentration(pulse))
        .boundary(Boundary::new("right").head(0.0))
}

/// Ten times to a decade, from the peak to the end.
fn times(end: f64) -> Vec<f64> {
    let times = (5..).map(|tenth| 10_f64.powf(f64::from(tenth) / 10.0));
    times.take_while(|&time| time <= end).collect()
}

/// The run over the closed form, at each of the times.
fn ratios(model: &Model, end: f64, exact: impl Fn(f64) -> Result<f64, Error>) -> Outcome<Vec<f64>> {
    let model = model.clone().time(Time::until(end));
    let history = History::record(&model, "tracer", [WELL, 0.0], &times(end))?;
    let ratio = |&[time, value]: &[f64; 2]| Ok(value / exact(time)?);
    history.values.iter().map(ratio).collect()
}

/// Runs to several ends are within 2% of the closed form, and within 1% of each other.
fn assert_tails(model: &Model, exact: impl Fn(f64) -> Result<f64, Error>) -> Outcome<()> {
    let longest = ratios(model, 1000.0, &exact)?;
    let error = |ratios: &[f64]| largest(ratios.iter().map(|ratio| ratio - 1.0));
    println!("{:.4} {longest:.3?}", error(&longest));
    assert_small(error(&longest), 0.02);
    for end in [51.0, 126.0] {
        let shorter = ratios(model, end, &exact)?;
        let moved = largest(shorter.iter().zip(&longest).map(|(a, b)| a - b));
        println!("{:.4} moved {moved:.4}", error(&shorter));
        assert_small(error(&shorter), 0.02);
        assert_small(moved, 0.01);
    }
    Ok(())
}

#[test]
fn the_tail_past_walls_has_no_ripple() -> Outcome<()> {
    let tang = Tang::new(VELOCITY, APERTURE)
        .dispersion(DISPERSIVITY * VELOCITY)
        .matrix_porosity(POROSITY)
        .matrix_diffusion(DIFFUSION);
    // No solute gets a metre into the rock, so unlimited walls have the same closed form.
    let exact = SudickyFrind::new(tang, 1.0).duration(PULSE);
    let unlimited = Walls::default().porosity(POROSITY).diffusion(DIFFUSION);
    for walls in [unlimited.clone().depth(1.0), unlimited] {
        let fracture = Fracture::new("domain")
            .aperture(APERTURE)
            .dispersivity(DISPERSIVITY)
            .walls(walls);
        let mesh = Grid::line(&evenly(0.0, 60.0, 240)).mesh()?;
        let model = pulse(Model::new(mesh).fracture(fracture), VELOCITY);
        let paper = Numerics::default().integrator(Integrator::MidDifference);
        for model in [by_steps(model.clone()), model.numerics(paper)] {
            assert_tails(&model, |time| exact.concentration(WELL, 0.0, time))?;
        }
    }
    Ok(())
}

#[test]
fn the_tail_past_blocks_of_every_shape_has_no_ripple() -> Outcome<()> {
    // The small blocks fill up during the run, and the large ones do not.
    [0.03, 0.5].into_iter().try_for_each(assert_tails_of_blocks)
}

fn assert_tails_of_blocks(size: f64) -> Outcome<()> {
    let mobile = 0.01;
    let blocks = Blocks::default()
        .porosity(POROSITY)
        .diffusion(DIFFUSION)
        .size(size);
    let mantle = blocks.clone().inner_radius(0.01);
    for (blocks, shape) in [
        (blocks.clone(), Shape::Slab),
        (blocks.clone().shape(BlockShape::Cylinder), Shape::Cylinder),
        (blocks.shape(BlockShape::Sphere), Shape::Sphere),
        (
            mantle.shape(BlockShape::HollowCylinder),
            Shape::hollow_cylinder(0.01, size)?,
        ),
    ] {
        let exchange = Exchange::Diffusion {
            shape,
            size,
            diffusion: DIFFUSION,
        };
        let exact = MobileImmobile::new(VELOCITY, mobile, POROSITY, exchange)
            .dispersion(DISPERSIVITY * VELOCITY)
            .duration(PULSE);
        let rock = Rock::new("domain")
            .conductivity(1.0)
            .porosity(mobile)
            .dispersivity(DISPERSIVITY, 0.1)
            .blocks(blocks);
        let mesh = rectangle([60.0, 1.0], [240, 1], Cells::Quads).mesh()?;
        let model = pulse(Model::new(mesh).rock(rock), VELOCITY * mobile);
        assert_tails(&model, |time| exact.concentration(WELL, time))?;
    }
    Ok(())
}
