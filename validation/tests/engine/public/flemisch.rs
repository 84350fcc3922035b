//! Steady flow benchmarks of Flemisch et al. (2018), Adv. Water Resour. 111, 239–258.

use std::collections::{BTreeMap, BTreeSet};

use fissura_engine::{Boundary, Fracture, Model, Rock, Simulation, Value};
use fissura_mesh::{Element, Mesh, Point};

use super::{judge, path, rows};
use crate::common::*;

/// Judges the RMS difference along a published line, over the range of the values on it. Each row
/// starts with the value and ends with x, y and z.
fn compare(simulation: &Simulation, file: &str, limit: f64) -> Outcome<()> {
    let rows = rows(&format!("flemisch2018/{file}"))?;
    let difference = |row: &Vec<f64>| {
        Ok(sample(simulation, "head", [row[row.len() - 3], row[row.len() - 2]])? - row[0])
    };
    let differences = rows.iter().map(difference).collect::<Outcome<Vec<f64>>>()?;
    let lowest = rows.iter().map(|row| row[0]).fold(f64::INFINITY, f64::min);
    judge(
        file,
        root_mean_square(differences) / largest(rows.iter().map(|row| row[0] - lowest)),
        limit,
    );
    Ok(())
}

fn distance(point: Point, [start, end]: [Point; 2]) -> f64 {
    let [along, to_point] = [end, point].map(|[x, y]| [x - start[0], y - start[1]]);
    let dot = |a: Point, b: Point| a[0] * b[0] + a[1] * b[1];
    let share = (dot(along, to_point) / dot(along, along)).clamp(0.0, 1.0);
    (to_point[0] - share * along[0]).hypot(to_point[1] - share * along[1])
}

/// The triangles of a mesh, each cut in four.
fn halved(mesh: &Mesh) -> Outcome<Mesh> {
    let mut points = mesh.points().to_vec();
    let (mut middles, mut triangles) = (BTreeMap::new(), Vec::new());
    for element in mesh.elements() {
        let Element::Triangle([a, b, c]) = *element else {
            continue;
        };
        let [ab, bc, ca] = [[a, b], [b, c], [c, a]].map(|[from, to]| {
            *middles
                .entry([from.min(to), from.max(to)])
                .or_insert_with(|| {
                    points.push([0, 1].map(|axis| (points[from][axis] + points[to][axis]) / 2.0));
                    points.len() - 1
                })
        });
        triangles
            .extend([[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]].map(Element::Triangle));
    }
    Ok(Mesh::new(points, triangles)?)
}

/// A published mesh, which has no groups, with each triangle cut in four `halvings` times. The
/// groups are picked by position: `domain`, the four sides, `fractures`, and the complex case's `barriers`.
fn with_groups(
    folder: &str,
    file: &str,
    [width, height]: [f64; 2],
    halvings: usize,
) -> Outcome<Mesh> {
    let published = fissura_mesh::read(path(&format!("flemisch2018/{folder}/{file}"))?)?;
    let published = (0..halvings).try_fold(published, |mesh, _| halved(&mesh))?;
    let traces = rows(&format!("flemisch2018/{folder}/fractures.csv"))?;
    let traces_that = |block: bool| {
        let chosen = traces
            .iter()
            .filter(|row| (folder == "complex" && row[6] < 1.0) == block);
        chosen
            .map(|row| [[row[1], row[2]], [row[3], row[4]]])
            .collect()
    };
    let points = published.points();
    let mut elements: Vec<Element> = published
        .elements()
        .iter()
        .filter(|element| element.dimension() == 2)
        .copied()
        .collect();
    let edges: BTreeSet<[usize; 2]> = elements
        .iter()
        .flat_map(Element::edges)
        .map(|[a, b]| [a.min(b), a.max(b)])
        .collect();
    let mut groups = vec![("domain", (0..elements.len()).collect())];
    for (name, segments) in [
        ("fractures", traces_that(false)),
        ("barriers", traces_that(true)),
        ("bottom", vec![[[0.0, 0.0], [width, 0.0]]]),
        ("top", vec![[[0.0, height], [width, height]]]),
        ("left", vec![[[0.0, 0.0], [0.0, height]]]),
        ("right", vec![[[width, 0.0], [width, height]]]),
    ] {
        if segments.is_empty() {
            continue;
        }
        let lies_on = |edge: &[usize; 2], segment| {
            edge.iter()
                .all(|&node| distance(points[node], segment) < 1e-6 * width)
        };
        let first = elements.len();
        elements.extend(
            edges
                .iter()
                .filter(|edge| segments.iter().any(|&segment| lies_on(edge, segment)))
                .map(|&edge| Element::Line(edge)),
        );
        let length = |[a, b]: [Point; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
        let found = elements[first..]
            .iter()
            .map(|line| length([0, 1].map(|k| points[line.nodes()[k]])));
        assert_relative(found.sum(), segments.into_iter().map(length).sum(), 1e-3);
        groups.push((name, (first..elements.len()).collect()));
    }
    let mut mesh = Mesh::new(points.to_vec(), elements)?;
    for (name, members) in groups {
        mesh.add_group(name, members)?;
    }
    Ok(mesh)
}

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn conductive_regular_network() -> Outcome<()> {
    let model = Model::new(with_groups("regular", "geiger.msh", [1.0, 1.0], 0)?)
        .rock(Rock::new("domain").conductivity(1.0))
        .fracture(Fracture::new("fractures").aperture(1e-4).conductivity(1e4))
        .boundary(Boundary::new("left").flux(1.0))
        .boundary(Boundary::new("right").head(1.0));
    let simulation = finish(&model)?;
    compare(
        &simulation,
        "regular/mfd_geiger_conductive_y_eq_0.7.csv",
        0.003,
    )?;
    compare(
        &simulation,
        "regular/mfd_geiger_conductive_x_eq_0.5.csv",
        0.003,
    )
}

fn blocking(group: &str) -> Fracture {
    Fracture::new(group)
        .aperture(1e-4)
        .conductivity(1e-4)
        .normal_conductivity(1e-4)
}

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn blocking_regular_network() -> Outcome<()> {
    for halvings in 0..3 {
        println!("cells halved {halvings} times");
        let model = Model::new(with_groups("regular", "geiger.msh", [1.0, 1.0], halvings)?)
            .rock(Rock::new("domain").conductivity(1.0))
            .fracture(blocking("fractures"))
            .boundary(Boundary::new("left").flux(1.0))
            .boundary(Boundary::new("right").head(1.0));
        compare(
            &finish(&model)?,
            "regular/mfd_geiger_blocking_0_0.1_to_0.9_1.csv",
            0.01,
        )?;
    }
    Ok(())
}

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn complex_network() -> Outcome<()> {
    let open = Fracture::new("fractures").aperture(1e-4).conductivity(1e4);
    for halvings in 0..3 {
        let mesh = with_groups("complex", "complex.msh", [1.0, 1.0], halvings)?;
        for (which, open) in [
            ("barriers", open.clone()),
            ("all", open.clone().normal_conductivity(1e4)),
        ] {
            println!("cells halved {halvings} times, normal conductivity on {which}");
            for (high, low, file) in [
                ("top", "bottom", "REF_0p50p9"),
                ("left", "right", "REF_0p50p9LR"),
            ] {
                let model = Model::new(mesh.clone())
                    .rock(Rock::new("domain").conductivity(1.0))
                    .fracture(open.clone())
                    .fracture(blocking("barriers"))
                    .boundary(Boundary::new(high).head(4.0))
                    .boundary(Boundary::new(low).head(1.0));
                compare(&finish(&model)?, &format!("complex/{file}.csv"), 0.025)?;
            }
        }
    }
    Ok(())
}

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn sotra() -> Outcome<()> {
    // Only the ratio of the permeabilities matters, so pressures can stand for heads.
    let per_square_metre = 9.81e6;
    let model = Model::new(with_groups("sotra", "real.msh", [700.0, 600.0], 0)?)
        .rock(Rock::new("domain").conductivity(1e-14 * per_square_metre))
        .fracture(
            Fracture::new("fractures")
                .aperture(0.01)
                .conductivity(1e-8 * per_square_metre),
        )
        .boundary(Boundary::new("left").head(1_013_250.0))
        .boundary(Boundary::new("right").head(0.0));
    let simulation = finish(&model)?;
    compare(&simulation, "sotra/mortardfm_real_y500.csv", 0.04)?;
    compare(&simulation, "sotra/mortardfm_real_x625.csv", 0.04)
}

/// The section's outline, and its two zones, which cross at point 10.
const HYDROCOIN: &str = r#"
size = 15;
x[] = {0, 400, 800, 1200, 1600, 1600, 1500, 1000, 0, 14000 / 13};
y[] = {150, 100, 150, 100, 150, -1000, -1000, -1000, -1000, -7500 / 13};
For k In {1:10}
  Point(k) = {x[k - 1], y[k - 1], 0, size};
EndFor
For k In {1:9}
  Line(k) = {k, k % 9 + 1};
EndFor
Line(11) = {2, 10}; Line(12) = {10, 7}; Line(13) = {4, 10}; Line(14) = {10, 8};
Curve Loop(1) = {1:9};
Plane Surface(1) = {1};
Curve{11:14} In Surface{1};
Physical Surface("rock") = {1};
Physical Curve("ground") = {1:4};
Physical Curve("first") = {11, 12};
Physical Curve("second") = {13, 14};
"#;

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA and Gmsh"]
fn hydrocoin() -> Outcome<()> {
    let folder = tempfile::tempdir()?;
    let geometry = folder.path().join("hydrocoin.geo");
    std::fs::write(&geometry, HYDROCOIN)?;
    let model = Model::new(fissura_mesh::read(geometry)?)
        .rock(Rock::new("rock").conductivity(1e-8))
        .fracture(
            Fracture::new("first")
                .aperture(5.0 * 2_f64.sqrt())
                .conductivity(1e-6),
        )
        .fracture(
            Fracture::new("second")
                .aperture(33.0 / 5_f64.sqrt())
                .conductivity(1e-6),
        )
        .boundary(Boundary::new("ground").head(Value::of_position(|_, y| y)));
    compare(&finish(&model)?, "hydrocoin/mfd_hydrocoin_200.csv", 0.02)
}
