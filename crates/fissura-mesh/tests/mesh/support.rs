//! What several tests need.

use std::path::{Path, PathBuf};

use fissura_mesh::{Element, Error, Group, Mesh};

/// A file under `meshes/`.
pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../meshes")
        .join(name)
}

/// The sample mesh in one of its formats.
pub fn sample(format: &str) -> Vec<u8> {
    std::fs::read(fixture(&format!("sample/{format}.msh"))).unwrap()
}

/// A file in format 2.2 from its nodes and elements, each a list separated by semicolons.
pub fn file(nodes: &str, elements: &str) -> String {
    let [nodes, elements] = [nodes, elements].map(|list| {
        let rows: Vec<_> = list.split(';').map(str::trim).collect();
        format!("{}\n{}", rows.len(), rows.join("\n"))
    });
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{nodes}\n$EndNodes\n$Elements\n{elements}\n$EndElements\n"
    )
}

pub fn parse(text: &str) -> Result<Mesh, Error> {
    fissura_mesh::parse(text.as_bytes())
}

pub fn group<'a>(mesh: &'a Mesh, label: &str) -> &'a Group {
    mesh.groups()
        .iter()
        .find(|group| group.label() == label)
        .unwrap()
}

/// The length of a line, or the signed area of a cell.
pub fn measure(mesh: &Mesh, element: usize) -> f64 {
    let element = mesh.elements()[element];
    let origin = mesh.points()[element.nodes()[0]];
    let offset = |node: usize| [0, 1].map(|axis| mesh.points()[node][axis] - origin[axis]);
    if let Element::Line([_, end]) = element {
        return offset(end)[0].hypot(offset(end)[1]);
    }
    let edges = element.edges().map(|edge| edge.map(offset));
    edges.map(|[a, b]| 0.5 * (a[0] * b[1] - a[1] * b[0])).sum()
}

pub fn group_measure(mesh: &Mesh, label: &str) -> f64 {
    group(mesh, label)
        .elements()
        .iter()
        .map(|&element| measure(mesh, element))
        .sum()
}

/// The groups of `sample.geo` against its geometry. The arc is cut into two chords.
#[track_caller]
pub fn assert_is_sample(mesh: &Mesh) {
    let joint = 1.2_f64.hypot(0.9);
    assert_near(group_measure(mesh, "till"), 6.0, 1e-9);
    assert_near(group_measure(mesh, "granite"), 9.0 - 0.5_f64.sqrt(), 1e-7);
    assert_near(group_measure(mesh, "joint"), joint, 1e-9);
    assert_near(group_measure(mesh, "all fractures"), joint + 3.0, 1e-9);
    assert_near(group_measure(mesh, "14"), 3.0, 1e-9);
    let well = mesh.elements()[group(mesh, "well").elements()[0]];
    assert_eq!(mesh.points()[well.nodes()[0]], [3.9, 1.7]);
    assert!(
        !mesh.points().contains(&[5.0, 3.0]),
        "the arc's centre is dropped"
    );
    assert_eq!(mesh.warnings(), [""; 0]);
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not {expected}"
    );
}

#[track_caller]
pub fn assert_refused<T>(result: Result<T, Error>, phrases: &[&str]) {
    let message = result.err().expect("an error").to_string();
    for phrase in phrases {
        assert!(message.contains(phrase), "no `{phrase}` in: {message}");
    }
}

#[track_caller]
pub fn assert_warns(mesh: &Mesh, phrases: &[&str]) {
    let matches = |warning: &String| phrases.iter().all(|phrase| warning.contains(phrase));
    assert!(
        mesh.warnings().iter().any(matches),
        "{:#?}",
        mesh.warnings()
    );
}
