//! Blocks and walls in a column, over seven decades of time, with sorption and decay.
//!
//! The blocks hold 300 times what the moving water does, so they shape even the first profile.

use fissura_analytic::{Beta, Exchange, MobileImmobile, Shape, SudickyFrind, Tang};
use fissura_engine::{
    BlockModel, BlockShape, Blocks, Boundary, Fracture, Model, Rock, Solute, TermKind, Time, Walls,
};

use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;
use crate::support::first_grid;
use crate::support::{Cells, Grid, Outcome, by_steps, evenly, graded, misclosure, sample};

const VELOCITY: f64 = 2.1;
const DISPERSIVITY: f64 = 0.4;
const POROSITY: f64 = 0.002;
const APERTURE: f64 = 2.2e-4;
const RETARDATION: f64 = 1.5;
const DECAY: f64 = 1.7e-4;
const SIZE: f64 = 0.05;
const INNER_RADIUS: f64 = 0.012;
const BETA: f64 = 11.0;
const MATRIX_POROSITY: f64 = 0.3;
const MATRIX_DIFFUSION: f64 = 2e-5;
const MATRIX_RETARDATION: f64 = 3.0;
const DIFFUSION_TIME: f64 = MATRIX_RETARDATION * SIZE * SIZE / MATRIX_DIFFUSION;
const PLACES: [f64; 8] = [0.005, 0.02, 0.06, 0.2, 0.7, 2.0, 6.0, 16.0];
const DRAWN: f64 = 0.2;

pub fn run() -> Outcome<Findings> {
    let (mut checks, mut curves) = (Vec::new(), Vec::new());
    let mut add = |(found, curve): ([Check; 2], Curve)| {
        checks.extend(found);
        curves.push(curve);
    };
    for (name, blocks, exchange) in kinds()? {
        let exact = MobileImmobile::new(VELOCITY, POROSITY, MATRIX_POROSITY, exchange)
            .dispersion(DISPERSIVITY * VELOCITY)
            .retardation(RETARDATION)
            .block_retardation(MATRIX_RETARDATION)
            .decay(DECAY);
        let fields: [Reference; 2] = [
            ("tracer", &|x, time| Ok(exact.concentration(x, time)?)),
            ("blocks.tracer", &|x, time| Ok(exact.block_mean(x, time)?)),
        ];
        add(compare(name, "blocks", with_blocks(blocks)?, &fields)?);
    }
    let single = Tang::new(VELOCITY, APERTURE)
        .dispersion(DISPERSIVITY * VELOCITY)
        .retardation(RETARDATION)
        .matrix_porosity(MATRIX_POROSITY)
        .matrix_diffusion(MATRIX_DIFFUSION)
        .matrix_retardation(MATRIX_RETARDATION)
        .decay(DECAY);
    let parallel = SudickyFrind::new(single, SIZE);
    let walls: [(_, _, Reference); 2] = [
        (
            "Walls of finite depth",
            Walls::default().depth(SIZE),
            ("tracer", &|x, time| {
                Ok(parallel.concentration(x, 0.0, time)?)
            }),
        ),
        (
            "Unlimited walls",
            Walls::default(),
            ("tracer", &|x, time| Ok(single.concentration(x, 0.0, time)?)),
        ),
    ];
    for (name, walls, exact) in walls {
        let model = with_walls(walls)?;
        add(compare(name, "walls", model.clone(), &[exact])?);
        add(compare(
            &format!("{name}, by steps"),
            "walls",
            by_steps(model),
            &[exact],
        )?);
    }
    let axes = [
        "log₁₀ of the time in diffusion times",
        "concentration at 0.2",
    ];
    let title = "Computed (dots) and Laplace solutions (lines)";
    let plots = vec![Plot::new("blocks", title, axes, curves)];
    Ok(Findings { checks, plots })
}

/// Each kind of block, as the engine and as the closed form describe it.
fn kinds() -> Outcome<[(&'static str, Blocks, Exchange); 5]> {
    let (size, diffusion) = (SIZE, MATRIX_DIFFUSION);
    let blocks = |shape| Blocks::default().shape(shape);
    let inside = |shape| Exchange::Diffusion {
        shape,
        size,
        diffusion,
    };
    Ok([
        ("Slabs", blocks(BlockShape::Slab), inside(Shape::Slab)),
        (
            "Cylinders",
            blocks(BlockShape::Cylinder),
            inside(Shape::Cylinder),
        ),
        ("Spheres", blocks(BlockShape::Sphere), inside(Shape::Sphere)),
        (
            "Hollow cylinders",
            blocks(BlockShape::HollowCylinder).inner_radius(INNER_RADIUS),
            inside(Shape::hollow_cylinder(INNER_RADIUS, SIZE)?),
        ),
        (
            "First order",
            Blocks::default().model(BlockModel::FirstOrder).beta(BETA),
            Exchange::FirstOrder {
                shape: Shape::Slab,
                size,
                diffusion,
                beta: Beta::Given(BETA),
            },
        ),
    ])
}

fn nodes() -> Vec<f64> {
    graded(4e-4, 1.05, 60.0)
}

fn with_blocks(blocks: Blocks) -> Outcome<Model> {
    let blocks = blocks
        .size(SIZE)
        .porosity(MATRIX_POROSITY)
        .diffusion(MATRIX_DIFFUSION)
        .retardation(MATRIX_RETARDATION);
    let rock = Rock::new("domain")
        .conductivity(0.9)
        .porosity(POROSITY)
        .dispersivity(DISPERSIVITY, 0.03)
        .retardation(RETARDATION)
        .blocks(blocks);
    Ok(
        Model::new(Grid::new(&nodes(), &[0.0, 0.1], Cells::Quads).mesh()?)
            .rock(rock)
            .boundary(
                Boundary::new("left")
                    .flux(VELOCITY * POROSITY)
                    .concentration(1.0),
            ),
    )
}

fn with_walls(walls: Walls) -> Outcome<Model> {
    let walls = walls
        .porosity(MATRIX_POROSITY)
        .diffusion(MATRIX_DIFFUSION)
        .retardation(MATRIX_RETARDATION);
    let fracture = Fracture::new("domain")
        .aperture(APERTURE)
        .dispersivity(DISPERSIVITY)
        .retardation(RETARDATION)
        .walls(walls);
    Ok(Model::new(Grid::line(&nodes()).mesh()?)
        .fracture(fracture)
        .boundary(Boundary::new("left").flux(VELOCITY).concentration(1.0)))
}

/// A field, and its exact value at a distance and a time.
type Reference<'a> = (&'a str, &'a dyn Fn(f64, f64) -> Outcome<f64>);

fn compare(
    name: &str,
    part: &str,
    model: Model,
    fields: &[Reference],
) -> Outcome<([Check; 2], Curve)> {
    let time = |power: f64| DIFFUSION_TIME * 10_f64.powf(power);
    let model = model
        .boundary(Boundary::new("right").head(0.0))
        .solute(Solute::new("tracer").decay(DECAY))
        .time(Time::until(time(1.0)));
    let mut simulation = first_grid(&model)?;
    let (mut differences, mut misclosures, mut dots) = (Vec::new(), Vec::new(), Vec::new());
    for power in evenly(-6.0, 1.0, 14) {
        simulation.advance_to(time(power))?;
        for (field, exact) in fields {
            for x in PLACES {
                differences.push(sample(&simulation, field, [x, 0.0])? - exact(x, time(power))?);
            }
        }
        dots.push([power, sample(&simulation, "tracer", [DRAWN, 0.0])?]);
        let budget = simulation
            .solute_budget("tracer")
            .ok_or("the tracer has no budget")?;
        budget
            .term(TermKind::Storage, part)
            .ok_or_else(|| format!("the budget has no row for {part}"))?;
        misclosures.push(misclosure(&budget));
    }
    let checks = [
        Check::new(
            format!("{name}, from 1e-6 to 10 diffusion times"),
            differences,
            0.003,
        ),
        Check::new(format!("{name}: budget"), misclosures, 1e-9),
    ];
    Ok((
        checks,
        Curve::against(name, dots, |power| fields[0].1(DRAWN, time(power)))?,
    ))
}
