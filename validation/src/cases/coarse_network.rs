//! Crossing fractures on Gmsh's 1 m triangles, with no numerical setting, against Galerkin's
//! scheme on quads that are graded by hand.

use fissura_engine::{Advection, Boundary, Fracture, Model, Numerics, Rock, Solute, Time};
use fissura_mesh::{Mesh, Point};
use rayon::prelude::*;

use crate::Check;
use crate::report::Findings;
use crate::support::first_grid;
use crate::support::{Cells, Grid, Outcome, sample};

const MESH: &[u8] = include_bytes!("../../data/crossing.msh");
/// The fractures of that mesh.
const TRACES: [(&str, Point, Point); 4] = [
    ("level", [0.0, 4.0], [15.0, 4.0]),
    ("level", [3.0, 8.0], [20.0, 8.0]),
    ("steep", [6.0, 1.0], [6.0, 11.0]),
    ("steep", [13.0, 2.0], [13.0, 10.0]),
];
/// A crossing, each of the two routes, where they join, and the outlet.
const PROBES: [Point; 5] = [
    [6.0, 4.0],
    [9.5, 8.0],
    [13.0, 5.7],
    [13.0, 8.0],
    [20.0, 8.0],
];
const END: f64 = 2000.0;

pub fn run() -> Outcome<Findings> {
    let by_hand = Numerics::default()
        .advection(Advection::Galerkin)
        .wall_layers(false)
        .tolerance(1e-3);
    let models = [
        model(fissura_mesh::parse(MESH)?),
        model(graded_mesh(2.0)?).numerics(by_hand.clone()),
        model(graded_mesh(1.0)?).numerics(by_hand),
    ];
    let runs = models.par_iter().map(record).collect::<Outcome<Vec<_>>>()?;
    let [(default, few), (coarser, _), (reference, many)] = &runs[..] else {
        unreachable!("there are three models")
    };
    let error_of =
        |found: &[f64]| -> Vec<f64> { found.iter().zip(reference).map(|(a, b)| a - b).collect() };
    let checks = vec![
        Check::new(
            "the graded run against one twice as coarse",
            error_of(coarser),
            0.004,
        ),
        Check::new(
            "the defaults against the graded run",
            error_of(default),
            0.02,
        ),
        Check::new(
            format!("share of unknowns: {few} of {many}"),
            [*few as f64 / *many as f64],
            0.2,
        ),
    ];
    Ok(Findings {
        checks,
        plots: Vec::new(),
    })
}

/// In metres and days. Water enters at 1.6 m/d.
fn model(mesh: Mesh) -> Model {
    let rock = Rock::new("domain").conductivity(0.0).porosity(0.02);
    Model::new(mesh)
        .units(1.0, 86_400.0)
        .rock(rock.diffusion(4e-6))
        .fracture(Fracture::new("level").aperture(2.5e-4).dispersivity(0.4))
        .fracture(Fracture::new("steep").aperture(1.5e-4).dispersivity(0.3))
        .boundary(Boundary::new("left").flux(1.6).inflow_concentration(1.0))
        .boundary(Boundary::new("right").head(0.0))
        .solute(Solute::new("tracer"))
        .time(Time::until(END))
}

/// Every probe at times from 1 d to the end, and the number of unknowns.
fn record(model: &Model) -> Outcome<(Vec<f64>, usize)> {
    let mut simulation = first_grid(model)?;
    let mut values = Vec::new();
    for halvings in (0..=11).rev() {
        for share in [0.75, 1.0] {
            simulation.advance_to(END * share * 0.5_f64.powi(halvings))?;
            for at in PROBES {
                values.push(sample(&simulation, "tracer", at)?);
            }
        }
    }
    Ok((values, simulation.work().unknowns))
}

fn graded_mesh(coarseness: f64) -> Outcome<Mesh> {
    let xs = grid_lines(&[0.0, 3.0, 6.0, 13.0, 15.0, 20.0], [6.0, 13.0], coarseness);
    let ys = grid_lines(
        &[0.0, 1.0, 2.0, 4.0, 8.0, 10.0, 11.0, 12.0],
        [4.0, 8.0],
        coarseness,
    );
    let between = |lines: &[f64], from, to| {
        lines.partition_point(|at| *at < from)..lines.partition_point(|at| *at <= to)
    };
    let mut grid = Grid::new(&xs, &ys, Cells::Quads);
    for (set, from, to) in TRACES {
        let rows = between(&ys, from[1], to[1]);
        let nodes = between(&xs, from[0], to[0]).flat_map(|i| rows.clone().map(move |j| [i, j]));
        grid = grid.path(set, nodes);
    }
    grid.mesh()
}

/// Lines through every stop, whose spacing grows from 0.2 mm at the walls to 0.25 m.
fn grid_lines(stops: &[f64], walls: [f64; 2], coarseness: f64) -> Vec<f64> {
    let spacing = |at: f64| {
        let distance = (at - walls[0]).abs().min((at - walls[1]).abs());
        coarseness * (2e-4 + 0.3 * distance).min(0.25)
    };
    let mut lines = vec![stops[0]];
    let mut at = stops[0];
    for &stop in &stops[1..] {
        while at < stop {
            let step = spacing(at + spacing(at) / 2.0);
            at = if at + 1.3 * step < stop {
                at + step
            } else {
                stop
            };
            lines.push(at);
        }
    }
    lines
}
