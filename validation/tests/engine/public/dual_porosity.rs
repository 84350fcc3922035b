//! The engine's walls and blocks against the outputs of CRAFLUSH and CXTFIT.

use fissura_engine::{
    BlockModel, Blocks, Boundary, Fracture, Model, Regime, Rock, Solute, Time, Value, Walls,
};

use super::craflush::{Run, runs};
use super::{CXTFIT, judge, rows};
use crate::common::*;
use fissura_validation::support::first_grid;

fn pulse(duration: f64) -> Boundary {
    let value = if duration.is_finite() {
        Value::steps([[0.0, 1.0], [duration, 0.0]])
    } else {
        1.0.into()
    };
    Boundary::new("inlet").concentration(value)
}

/// The largest difference from rows of time, x, depth and concentration.
fn error(model: Model, mut rows: Vec<[f64; 4]>) -> Outcome<f64> {
    rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut times: Vec<f64> = rows.iter().map(|row| row[0]).collect();
    times.dedup();
    let time = Time::until(largest(times.clone())).outputs(times);
    let model = model
        .regime(Regime::Prescribed)
        .solute(Solute::new("tracer"));
    let mut simulation = first_grid(&model.time(time))?;
    let mut differences = Vec::new();
    for [time, x, depth, expected] in rows {
        simulation.advance_to(time)?;
        differences.push(sample(&simulation, "tracer", [x, depth])? - expected);
    }
    Ok(largest(differences))
}

fn fracture(run: &Run, group: &str) -> Fracture {
    Fracture::new(group)
        .dispersivity(run.dispersivity)
        .diffusion(run.diffusion)
        .darcy_flux(run.velocity, 0.0)
}

/// Nodes that reach far enough past the last row to stand for a fracture with no end.
fn nodes(run: &Run, rows: &[[f64; 4]], growth: f64) -> Vec<f64> {
    let reach = largest(rows.iter().map(|row| row[1]));
    graded(2e-4 * reach, growth, 1.2 * reach + 12.0 * run.dispersivity)
}

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn walls_match_craflush_in_the_fracture() -> Outcome<()> {
    for run in runs() {
        let mut rows = run.rows()?;
        rows.retain(|row| row[2] == 0.0);
        let walls = Walls::default()
            .porosity(run.porosity)
            .diffusion(run.tortuosity * run.diffusion)
            .retardation(run.retardation)
            .depth(run.depth());
        let grid = Grid::line(&nodes(&run, &rows, 1.003)).point("inlet", [0, 0]);
        let model = Model::new(grid.mesh()?)
            .fracture(fracture(&run, "domain").aperture(run.aperture).walls(walls))
            .boundary(pulse(run.duration));
        judge(&format!("walls, {}", run.name), error(model, rows)?, 0.005);
    }
    Ok(())
}

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn meshed_rock_matches_craflush_in_the_rock() -> Outcome<()> {
    let run = runs().into_iter().find(|run| run.name == "lipson").unwrap();
    let rows = run.rows()?;
    let grid = Grid::new(
        &nodes(&run, &rows, 1.04),
        &graded(1e-3, 1.1, run.depth()),
        Cells::Quads,
    );
    let rock = Rock::new("domain")
        .porosity(run.porosity)
        .diffusion([0.0, run.tortuosity * run.diffusion]);
    let model = Model::new(grid.point("inlet", [0, 0]).mesh()?)
        .rock(rock)
        .fracture(fracture(&run, "bottom").aperture(run.aperture / 2.0))
        .boundary(pulse(run.duration));
    judge("meshed rock, lipson", error(model, rows)?, 0.005);
    Ok(())
}

/// The effluent of a column with an inflow inlet obeys the equations of one with a fixed inlet.
#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn first_order_blocks_match_cxtfit() -> Outcome<()> {
    for (name, [peclet, retardation, beta, omega, duration]) in CXTFIT {
        // In columns and pore volumes.
        let (mobile, immobile) = (0.2, 0.15);
        let blocks = Blocks::default()
            .model(BlockModel::FirstOrder)
            .porosity(immobile)
            .retardation((1.0 - beta) * retardation * mobile / immobile)
            .rate(mobile * omega);
        let rock = Rock::new("domain")
            .porosity(mobile)
            .retardation(beta * retardation)
            .dispersivity(1.0 / peclet, 0.0)
            .darcy_flux(mobile, 0.0);
        let model = Model::new(rectangle([1.5, 0.1], [150, 1], Cells::Quads).mesh()?)
            .rock(rock.blocks(blocks))
            .boundary(pulse(duration).selection("left"));
        let rows = rows(&format!("transport-cxtfit/{name}.csv"))?;
        let rows = rows.iter().map(|row| [row[0], 1.0, 0.0, row[2]]).collect();
        judge(&format!("blocks, {name}"), error(model, rows)?, 0.005);
    }
    Ok(())
}
