//! Dykhuizen's (1990) step and ramp (his Figures 2 and 3), and his example (Table 1, Figure 4).

use std::f64::consts::PI;

use fissura_analytic::{self as analytic, Beta, BlockUptake, Shape};
use fissura_engine::{BlockModel, Blocks, Boundary, Model, Regime, Rock, Solute, Time, Value};

use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;
use crate::support::{Cells, Grid, History, Outcome, evenly, misclosure, table};

const SIZE: f64 = 0.075;
const DIFFUSION: f64 = 1e-11;
const DIFFUSION_TIME: f64 = SIZE * SIZE / DIFFUSION;
const TRAVEL_TIME: f64 = 1e5;
const QUASI_STEADY: f64 = PI * PI / 4.0;

pub fn run() -> Outcome<Findings> {
    let slabs = Blocks::default()
        .porosity(0.1)
        .diffusion(DIFFUSION)
        .size(SIZE);
    // In the order of the reference's columns.
    let models = [
        ("Exact", slabs.clone(), analytic::BlockModel::Exact),
        (
            "Quasi-steady",
            slabs
                .clone()
                .model(BlockModel::FirstOrder)
                .beta(QUASI_STEADY),
            analytic::BlockModel::FirstOrder(Beta::Given(QUASI_STEADY)),
        ),
        (
            "Two regimes",
            slabs.model(BlockModel::Dykhuizen),
            analytic::BlockModel::Dykhuizen,
        ),
    ];
    let (mut checks, mut plots) = (Vec::new(), Vec::new());
    for (test, loading, surface) in [
        ("step", analytic::Loading::Step, Value::from(1.0)),
        (
            "ramp",
            analytic::Loading::Ramp,
            Value::linear([[0.0, 0.0], [DIFFUSION_TIME, 1.0]]),
        ),
    ] {
        let mut curves = Vec::new();
        for (name, blocks, model) in &models {
            let exact = BlockUptake::new(Shape::Slab, SIZE, DIFFUSION)
                .model(*model)
                .loading(loading);
            let curve = Curve::against(*name, uptake(blocks, &surface)?, |tau| {
                Ok(exact.mean(tau * DIFFUSION_TIME)?)
            })?;
            checks.push(Check::new(
                format!("{name}: uptake under a {test}"),
                curve.differences.clone(),
                1e-3,
            ));
            curves.push(curve);
        }
        plots.push(Plot::new(
            &format!("dykhuizen-{test}"),
            &format!("A {test}: computed (dots) and closed forms (lines)"),
            ["time in diffusion times", "mean in the block"],
            curves,
        ));
    }
    let rows = table(include_str!("../../data/dykhuizen.csv"))?;
    let times: Vec<f64> = rows.iter().map(|row| row[0] * TRAVEL_TIME).collect();
    for (column, (name, blocks, _)) in (1..).zip(&models) {
        let History { values, simulation } = example(blocks, &times)?;
        let differences = values
            .iter()
            .zip(&rows)
            .map(|([_, value], row)| value - row[column]);
        let budget = simulation
            .solute_budget("tracer")
            .ok_or("the tracer has no budget")?;
        checks.extend([
            Check::new(format!("{name}: the example at 0.1 m"), differences, 0.01),
            Check::new(format!("{name}: its budget"), [misclosure(&budget)], 1e-9),
        ]);
    }
    Ok(Findings { checks, plots })
}

/// The rock of Table 1, in a row of cells.
fn column(nodes: &[f64], blocks: &Blocks, flux: f64) -> Outcome<Model> {
    let rock = Rock::new("domain")
        .porosity(1e-4)
        .diffusion(DIFFUSION)
        .darcy_flux(flux, 0.0);
    Ok(
        Model::new(Grid::new(nodes, &[0.0, 0.01], Cells::Quads).mesh()?)
            .regime(Regime::Prescribed)
            .rock(rock.blocks(blocks.clone()))
            .solute(Solute::new("tracer")),
    )
}

/// The block's mean over one diffusion time, in one cell whose nodes are all held at `surface`.
fn uptake(blocks: &Blocks, surface: &Value) -> Outcome<Vec<[f64; 2]>> {
    let model = column(&[0.0, 0.02], blocks, 0.0)?
        .boundary(Boundary::new("left").concentration(surface.clone()))
        .boundary(Boundary::new("right").concentration(surface.clone()))
        .time(Time::until(DIFFUSION_TIME));
    let times: Vec<f64> = evenly(0.05, 1.0, 19)
        .iter()
        .map(|root| root * root * DIFFUSION_TIME)
        .collect();
    let means = History::record(&model, "blocks.tracer", [0.0, 0.0], &times)?.values;
    Ok(means
        .iter()
        .map(|&[time, mean]| [time / DIFFUSION_TIME, mean])
        .collect())
}

fn example(blocks: &Blocks, times: &[f64]) -> Outcome<History> {
    let model = column(&evenly(0.0, 0.12, 120), blocks, 1e-10)?
        .boundary(Boundary::new("left").concentration(1.0))
        .boundary(Boundary::new("right"))
        .time(Time::until(times.iter().copied().fold(0.0, f64::max)));
    History::record(&model, "tracer", [0.1, 0.0], times)
}
