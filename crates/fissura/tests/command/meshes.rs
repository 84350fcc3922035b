//! Quirks of mesh files that only a whole run shows.

use std::process::Command;

use crate::support::{Scratch, assert_close};

const CASE: &str = r#"
mesh.file = "mesh.msh"
rock.rock = { conductivity = 3e-4, porosity = 0.2, diffusion = 1e-6, dispersivity = [0.004, 0.001] }
fracture.joint = { aperture = 1e-4, conductivity = 0.05, dispersivity = 0.006 }
boundary.left = { head = 0.07, inflow_concentration = 1 }
boundary.right.head = 0
solute.tracer = {}
time = { end = 30, step = 1.5 }
"#;

const COLUMNS: usize = 6;
const ROWS: usize = 4;
const NAMES: [&str; 5] = [
    "2 1 \"rock\"",
    "1 2 \"left\"",
    "1 3 \"right\"",
    "1 4 \"joint\"",
    "1 5 \"all\"",
];
const ROCK: usize = 1;
const JOINT: usize = 4;

/// Cells of 1 cm, quads below and triangles above a fracture that runs along the middle.
struct Grid {
    points: Vec<[f64; 3]>,
    /// A physical tag, and nodes.
    elements: Vec<(usize, Vec<usize>)>,
    tag: fn(usize) -> u64,
}

fn node(column: usize, row: usize) -> usize {
    row * (COLUMNS + 1) + column
}

impl Grid {
    fn new() -> Self {
        let points = (0..=ROWS)
            .flat_map(|j| (0..=COLUMNS).map(move |i| [0.01 * i as f64, 0.01 * j as f64, 0.0]));
        let mut elements = Vec::new();
        for j in 0..ROWS {
            for i in 0..COLUMNS {
                let [a, b, c, d] = [
                    node(i, j),
                    node(i + 1, j),
                    node(i + 1, j + 1),
                    node(i, j + 1),
                ];
                let cells = if j < ROWS / 2 {
                    vec![vec![a, b, c, d]]
                } else {
                    vec![vec![a, b, c], vec![a, c, d]]
                };
                elements.extend(cells.into_iter().map(|cell| (ROCK, cell)));
            }
            elements.extend(
                [(2, 0), (3, COLUMNS)].map(|(group, i)| (group, vec![node(i, j), node(i, j + 1)])),
            );
        }
        elements
            .extend((0..COLUMNS).map(|i| (JOINT, vec![node(i, ROWS / 2), node(i + 1, ROWS / 2)])));
        Self {
            points: points.collect(),
            elements,
            tag: |index| index as u64 + 1,
        }
    }

    /// Gives the chosen elements nodes of their own, at the same places.
    fn detach(&mut self, chosen: impl Fn(usize, &[usize]) -> bool) {
        let count = self.points.len();
        self.points.extend_from_within(..);
        for (_, nodes) in self
            .elements
            .iter_mut()
            .filter(|(group, nodes)| chosen(*group, nodes))
        {
            nodes.iter_mut().for_each(|node| *node += count);
        }
    }

    fn scratch(&self) -> Scratch {
        let mut text = format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n5\n{}\n$EndPhysicalNames\n",
            NAMES.join("\n")
        );
        text += &format!("$Nodes\n{}\n", self.points.len());
        for (index, [x, y, z]) in self.points.iter().enumerate() {
            text += &format!("{} {x} {y} {z}\n", (self.tag)(index));
        }
        text += &format!("$EndNodes\n$Elements\n{}\n", self.elements.len());
        for (number, (group, nodes)) in (1..).zip(&self.elements) {
            let tags: Vec<_> = nodes
                .iter()
                .map(|&node| (self.tag)(node).to_string())
                .collect();
            text += &format!(
                "{number} {} 2 {group} 1 {}\n",
                [15, 1, 2, 3][nodes.len() - 1],
                tags.join(" ")
            );
        }
        let scratch = Scratch::with_case(CASE);
        scratch.write("mesh.msh", text + "$EndElements\n");
        scratch
    }
}

/// The inflow of water, and the solute that has left.
fn flows(scratch: &Scratch, overrides: &[&str]) -> [f64; 2] {
    scratch.run(overrides).expect(0, &[]);
    ["left.water", "right.tracer.total"].map(|column| scratch.last("boundaries.csv", column))
}

#[track_caller]
fn assert_unchanged_by(tolerance: f64, overrides: &[&str], change: impl Fn(&mut Grid)) {
    let mut grid = Grid::new();
    let [_, solute] = flows(&grid.scratch(), &[]);
    assert!(solute < -1e-5);
    change(&mut grid);
    let found = flows(&grid.scratch(), overrides);
    assert_close(
        found[0],
        (3e-4 * 0.04 + 0.05 * 1e-4) * 0.07 / 0.06,
        tolerance,
    );
    assert_close(found[1], solute, tolerance);
}

#[test]
fn reversed_cells_and_lines() {
    for stride in [1, 2] {
        assert_unchanged_by(1e-9, &[], |grid| {
            grid.elements
                .iter_mut()
                .step_by(stride)
                .for_each(|(_, nodes)| nodes.reverse())
        });
    }
}

#[test]
fn shuffled_tags_with_gaps() {
    assert_unchanged_by(1e-9, &[], |grid| {
        grid.tag = |index| {
            if index == 9 {
                1_000_000_000_000
            } else {
                (index as u64 * 37) % 101 + 1
            }
        };
        grid.elements.reverse();
    });
}

#[test]
fn map_coordinates() {
    assert_unchanged_by(1e-6, &[], |grid| {
        grid.points
            .iter_mut()
            .for_each(|point| *point = [point[0] + 5e5, point[1] + 7e6, 0.0])
    });
}

#[test]
fn a_section_in_the_xz_plane() {
    assert_unchanged_by(1e-9, &[], |grid| {
        grid.points.iter_mut().for_each(|point| point.swap(1, 2))
    });
}

#[test]
fn untagged_elements_unnamed_lines_and_unused_nodes_do_nothing() {
    assert_unchanged_by(1e-9, &[], |grid| {
        grid.points.push([0.3, 0.2, 0.0]);
        grid.elements.extend([
            (0, vec![grid.points.len() - 1]),
            (0, vec![node(0, 0), node(1, 0)]),
        ]);
        grid.elements
            .extend((0..COLUMNS).map(|i| (5, vec![node(i, 1), node(i + 1, 1)])));
    });
}

#[test]
fn a_curve_in_two_groups_conducts_once_and_takes_one_material() {
    let repeat = |grid: &mut Grid| {
        let copies: Vec<_> = grid
            .elements
            .iter()
            .filter(|element| element.0 == JOINT)
            .map(|(_, nodes)| (5, nodes.clone()))
            .collect();
        grid.elements.extend(copies);
    };
    for group in ["joint", "all", "['all', 4]"] {
        assert_unchanged_by(1e-9, &[&format!("fracture.joint.group={group}")], repeat);
    }
    let mut grid = Grid::new();
    repeat(&mut grid);
    grid.scratch()
        .run(&["fracture.all.aperture=2e-4"])
        .expect(2, &["all", "joint"]);
}

#[test]
fn a_fracture_that_is_not_embedded_is_refused() {
    let mut grid = Grid::new();
    grid.detach(|group, _| group == JOINT);
    grid.scratch()
        .run(&[])
        .expect(2, &["joint", "0.02", "Surface"]);
}

#[test]
fn surfaces_that_meet_on_duplicate_nodes_are_reported() {
    let mut grid = Grid::new();
    grid.detach(|_, nodes| nodes.iter().all(|node| node % (COLUMNS + 1) >= COLUMNS / 2));
    let outcome = grid.scratch().run(&[]);
    assert!(
        outcome.stderr.contains("0.03") && outcome.stderr.contains("Coherence"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn a_probe_in_a_hole_is_refused() {
    let mut grid = Grid::new();
    grid.elements.retain(|(_, nodes)| nodes[0] != node(2, 1));
    grid.scratch()
        .run(&["probe.lost.at=[0.025, 0.012]"])
        .expect(2, &["`lost`", "distance of 0.002"]);
}

#[test]
fn a_file_cut_short_is_refused_with_its_position() {
    let scratch = Grid::new().scratch();
    scratch.write("mesh.msh", &scratch.read("mesh.msh")[..400]);
    scratch
        .run(&[])
        .expect(2, &["case.toml:2", "mesh.msh, line"]);
    scratch
        .fissura(&["mesh", "info", "mesh.msh"])
        .expect(2, &["mesh.msh, line"]);
}

#[test]
fn a_rewritten_mesh_with_windows_line_ends_gives_the_same_results() {
    let scratch = Grid::new().scratch();
    let expected = flows(&scratch, &[]);
    scratch
        .fissura(&["mesh", "build", "case.toml", "--out", "./mesh.msh"])
        .expect(2, &["own mesh"]);
    scratch
        .fissura(&["mesh", "build", "case.toml", "--out", "copy.msh"])
        .expect(0, &[]);
    scratch.write("copy.msh", scratch.read("copy.msh").replace('\n', "\r\n"));
    assert_eq!(flows(&scratch, &["mesh.file=copy.msh"]), expected);
}

#[test]
#[ignore = "needs the gmsh program"]
fn every_format_that_gmsh_writes_gives_the_same_results() {
    let scratch = Scratch::with_case(CASE);
    let geometry = r#"
        Point(1) = {0, 0, 0, 0.008}; Point(2) = {0.06, 0, 0, 0.008};
        Point(3) = {0.06, 0.04, 0, 0.008}; Point(4) = {0, 0.04, 0, 0.008};
        Point(5) = {0.01, 0.012, 0, 0.005}; Point(6) = {0.05, 0.03, 0, 0.005};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Line(5) = {5, 6};
        Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Curve{5} In Surface{1};
        Physical Surface("rock") = {1}; Physical Curve("joint") = {5};
        Physical Curve("left") = {4}; Physical Curve("right") = {2};
    "#;
    scratch.write("block.geo", geometry);
    let expected = flows(&scratch, &["mesh.file=block.geo"]);
    for options in [
        "msh22",
        "msh22 -bin",
        "msh41",
        "msh41 -bin",
        "msh41 -save_all",
        "msh41 -order 2",
    ] {
        let mut gmsh = Command::new("gmsh");
        gmsh.args("-2 block.geo -o mesh.msh -format".split(' '))
            .args(options.split(' '));
        assert!(
            gmsh.current_dir(scratch.path(""))
                .output()
                .unwrap()
                .status
                .success()
        );
        for (found, expected) in flows(&scratch, &[]).into_iter().zip(expected) {
            assert_close(found, expected, 1e-9);
        }
    }
}
