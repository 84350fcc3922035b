//! The cells beside fractures: how they are cut, and what is said when they are not.

use std::collections::HashMap;

use fissura_engine::{Advection, Boundary, Fracture, Model, Numerics, Rock, Solute, Time};
use fissura_mesh::{Element, Point};

use crate::common::*;
use fissura_validation::support::first_grid;

const SIZE: [f64; 2] = [12.0, 9.0];

fn with_joint(grid: Grid, diffusion: f64) -> Outcome<Model> {
    let rock = Rock::new("domain").conductivity(0.0).porosity(0.02);
    Ok(Model::new(grid.mesh()?)
        .rock(rock.diffusion(diffusion))
        .fracture(
            Fracture::new("joint")
                .aperture(2e-4)
                .conductivity(8.0)
                .dispersivity(0.3),
        )
        .boundary(Boundary::new("left").head(1.5).inflow_concentration(1.0))
        .boundary(Boundary::new("right").head(0.0))
        .solute(Solute::new("tracer"))
        .numerics(Numerics::default().advection(Advection::Bounded))
        .time(Time::until(200.0)))
}

/// Random walks along the grid's edges make junctions, tips, bends and cells walled on all sides.
fn tangle(seed: u64, rows_of_quads: usize) -> Grid {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut grid = Grid::bare(&evenly(0.0, SIZE[0], 12), &evenly(0.0, SIZE[1], 9))
        .rows("domain", 0..rows_of_quads, Cells::Quads)
        .rows("domain", rows_of_quads..9, Cells::Triangles)
        .path("left", (0..=9).map(|j| [0, j]))
        .path("right", (0..=9).map(|j| [12, j]))
        .along_row("joint", random.u32(0..=9) as usize)
        .path("joint", [[1, 0], [0, 0], [0, 1]])
        .jittered(seed, &[]);
    for _ in 0..40 {
        let [i, j] = [11, 8].map(|most| random.u32(0..=most) as usize);
        let around = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1], [i, j]];
        let sides = [1, 1, 2, 4][random.u32(0..4) as usize];
        for side in around.windows(2).take(sides) {
            let mut ends = [side[0], side[1]];
            ends.sort_unstable();
            grid = grid.path("joint", ends);
        }
    }
    grid
}

fn area(points: &[Point], cell: &Element) -> f64 {
    let origin = points[cell.nodes()[0]];
    let swept = |edge: [usize; 2]| {
        let [a, b] = edge.map(|node| [0, 1].map(|axis| points[node][axis] - origin[axis]));
        (a[0] * b[1] - a[1] * b[0]) / 2.0
    };
    cell.edges().map(swept).sum()
}

#[test]
fn layers_keep_the_area_and_leave_no_gap() -> Outcome<()> {
    for seed in 0..30 {
        let model = with_joint(tangle(seed, [0, 4, 9][seed as usize % 3]), 3e-6)?;
        let simulation = first_grid(&model)?;
        let points = simulation.points();
        assert!(points.len() > 3 * model.mesh().points().len());
        let (lines, cells): (Vec<&Element>, Vec<_>) = simulation
            .elements()
            .iter()
            .partition(|element| element.nodes().len() == 2);
        assert!(cells.iter().all(|cell| area(points, cell) > 0.0));
        assert_relative(
            cells.iter().map(|cell| area(points, cell)).sum(),
            SIZE[0] * SIZE[1],
            1e-12,
        );

        let mut uses = HashMap::new();
        for edge in cells.iter().flat_map(|cell| cell.edges()) {
            *uses.entry(edge).or_insert(0) += 1;
        }
        for (&[a, b], &count) in &uses {
            let is_outer = (0..2).any(|axis| {
                [0.0, SIZE[axis]]
                    .iter()
                    .any(|&side| points[a][axis] == side && points[b][axis] == side)
            });
            assert_eq!(
                (count, uses.contains_key(&[b, a])),
                (1, !is_outer),
                "seed {seed}"
            );
        }
        for line in lines {
            let [a, b] = [line.nodes()[0], line.nodes()[1]];
            assert!(uses.contains_key(&[a, b]) || uses.contains_key(&[b, a]));
        }
    }
    Ok(())
}

#[test]
fn rock_with_no_diffusion_takes_up_nothing() -> Outcome<()> {
    for kind in BOTH_CELLS {
        let grid = rectangle(SIZE, [12, 9], kind)
            .along_row("joint", 4)
            .jittered(5, &[4]);
        let budget = tracer_budget(&finish(&with_joint(grid, 0.0)?)?);
        let net = |name| term(&budget, fissura_engine::TermKind::Boundary, name).total;
        // The layer at each wall may store 0.4% of what the fracture does.
        assert_relative(net("left") + net("right"), 2e-4 * SIZE[0], 0.008);
    }
    Ok(())
}

#[test]
fn without_layers_a_warning_gives_a_size_that_is_enough() -> Outcome<()> {
    let without_layers = |depths: &[f64]| {
        let grid = Grid::new(&evenly(0.0, 12.0, 24), depths, Cells::Quads).along_row("joint", 0);
        finish(&with_joint(grid, 3e-6)?.numerics(Numerics::default().wall_layers(false)))
    };
    let coarse = without_layers(&[0.0, 1.0, 2.0])?;
    assert_warns(&coarse, "`joint`");
    let warning = coarse.warnings().join(" ");
    let size = warning
        .split("a size of ")
        .nth(1)
        .and_then(|rest| rest.split(' ').next());
    let size: f64 = size.expect("the warning gives a size").parse()?;

    let [advised, finer] = [size, size / 8.0].map(|first| without_layers(&graded(first, 1.5, 2.0)));
    let (advised, finer) = (advised?, finer?);
    assert_eq!(advised.warnings(), [""; 0]);
    let outlet = |run| sample(run, "tracer", [12.0, 0.0]);
    assert_small(outlet(&advised)? - outlet(&finer)?, 0.002);
    assert_small(0.1 / (outlet(&coarse)? - outlet(&finer)?), 1.0);
    Ok(())
}

#[test]
fn the_run_says_which_schemes_it_chose() -> Outcome<()> {
    let grid = rectangle(SIZE, [12, 9], Cells::Triangles).along_row("joint", 4);
    let schemes = finish(&with_joint(grid, 3e-6)?)?.schemes();
    let expected = [
        ("advection", "bounded", "asked for"),
        ("wall_layers", "on", "halved"),
        ("integrator", "sdirk3", "third order"),
        ("step", "adaptive", "tolerance"),
    ];
    for (topic, choice, word) in expected {
        let found = schemes.iter().find(|scheme| scheme.topic == topic);
        assert!(
            found.is_some_and(|found| found.choice == choice && found.reason.contains(word)),
            "{schemes:?}"
        );
    }
    Ok(())
}
