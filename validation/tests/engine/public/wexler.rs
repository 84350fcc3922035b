//! Sample problems of Wexler (1992), from the output of the USGS program ANALGWST.

use fissura_engine::{Boundary, Model, Rock, Solute, Time, Value};

use super::{judge, rows};
use crate::common::*;
use fissura_validation::support::first_grid;

const POROSITY: f64 = 0.3;

/// Runs a flow along x with default numerics, and judges the largest error over the source's value.
/// Each row is a time, a position and a concentration.
fn compare(
    problem: &str,
    grid: Grid,
    rock: Rock,
    inlet: Boundary,
    solute: Solute,
    source: f64,
) -> Outcome<()> {
    let mut rows = rows(&format!("transport-wexler1992/sample{problem}.csv"))?;
    rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let model = Model::new(grid.mesh()?)
        .rock(rock.conductivity(25.0).porosity(POROSITY))
        .solute(solute)
        .boundary(inlet)
        .boundary(Boundary::new("right").head(0.0))
        .time(Time::until(rows.last().ok_or("the file is empty")?[0]));
    let mut simulation = first_grid(&model)?;
    let mut differences = Vec::new();
    for row in rows {
        let (time, at, published) = match row[..] {
            [time, x, c] => (time, [x, 0.0], c),
            [time, x, y, c] => (time, [x, y], c),
            _ => return Err("a row has neither three nor four columns".into()),
        };
        simulation.advance_to(time)?;
        differences.push(sample(&simulation, "tracer", at)? - published);
    }
    judge(
        &format!("Wexler {problem}"),
        largest(differences) / source,
        0.005,
    );
    Ok(())
}

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn columns() -> Outcome<()> {
    let inlet = Boundary::new("left").flux(0.6 * POROSITY);
    let (fixed, inflow) = (
        inlet.clone().concentration(1.0),
        inlet.inflow_concentration(1.0),
    );
    let (finite, unlimited, sorbing) = (12.0, 40.0, 0.6 / 0.072);
    for (problem, length, inlet, retardation, decay) in [
        ("1a", finite, &fixed, 1.0, 0.0),
        ("1b", finite, &fixed, sorbing, 0.0),
        ("2", finite, &inflow, 1.0, 0.0),
        ("3a", unlimited, &fixed, 1.0, 0.0),
        ("3b", unlimited, &fixed, sorbing, 0.0038),
        ("4", unlimited, &inflow, 1.0, 0.0),
    ] {
        let grid = rectangle([length, 0.5], [10 * length as usize, 1], Cells::Quads);
        let rock = Rock::new("domain").diffusion(0.6).retardation(retardation);
        compare(
            problem,
            grid,
            rock,
            inlet.clone(),
            Solute::new("tracer").decay(decay),
            1.0,
        )?;
    }
    Ok(())
}

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn strip_source() -> Outcome<()> {
    let (velocity, source) = (1.42, 40.0);
    // The strip's edges, at 635 and 865 ft, lie halfway between nodes.
    let grid = Grid::new(
        &graded(5.0, 1.05, 5000.0),
        &evenly(-500.0, 2000.0, 250),
        Cells::Quads,
    );
    let strip = Value::of_position(move |_, y| {
        if (635.0..865.0).contains(&y) {
            source
        } else {
            0.0
        }
    });
    let inlet = Boundary::new("left")
        .flux(velocity * POROSITY)
        .concentration(strip);
    let rock = Rock::new("domain").dispersivity(100.0 / velocity, 20.0 / velocity);
    compare("7", grid, rock, inlet, Solute::new("tracer"), source)
}
