//! One model, written by Gmsh in each of its formats.

use fissura_mesh::{Edges, Element, Mesh};

use crate::support::*;

pub const FORMATS: [&str; 11] = [
    "2.2",
    "2.2-binary",
    "2.2-parametric",
    "2.2-second-order",
    "4.0",
    "4.1",
    "4.1-binary",
    "4.1-parametric-binary",
    "4.1-partitioned",
    "4.1-save-all",
    "4.1-third-order-binary",
];

/// For each group, its elements by the rounded positions of their corners, in a fixed order.
fn outline(mesh: &Mesh) -> Vec<(String, Vec<Vec<[i64; 2]>>)> {
    let corners = |&element: &usize| {
        let place = |&node: &usize| mesh.points()[node].map(|x| (x * 1e9).round() as i64);
        let mut corners: Vec<_> = mesh.elements()[element].nodes().iter().map(place).collect();
        corners.sort();
        corners
    };
    let groups = mesh.groups().iter().map(|group| {
        let mut elements: Vec<_> = group.elements().iter().map(corners).collect();
        elements.sort();
        (group.label(), elements)
    });
    groups.collect()
}

#[test]
fn every_format_gives_the_same_mesh() {
    let reference = outline(&fissura_mesh::parse(&sample("4.1")).unwrap());
    for format in FORMATS {
        println!("{format}");
        let mesh = fissura_mesh::parse(&sample(format)).unwrap();
        assert_is_sample(&mesh);
        assert_eq!(outline(&mesh), reference);
    }
}

#[test]
fn windows_line_ends_and_a_byte_order_mark_change_nothing() {
    for format in ["2.2", "4.0", "4.1"] {
        let text = String::from_utf8(sample(format)).unwrap();
        assert_is_sample(&parse(&format!("\u{feff}{}", text.replace('\n', "\r\n"))).unwrap());
    }
}

#[test]
fn format_one_has_numbered_groups() {
    let mesh = fissura_mesh::parse(&sample("1")).unwrap();
    assert_near(group_measure(&mesh, "15"), 6.0, 1e-9);
}

#[test]
fn a_curve_in_two_groups_exists_once() {
    let mesh = fissura_mesh::parse(&sample("2.2")).unwrap();
    let all = group(&mesh, "all fractures").elements();
    assert!(
        group(&mesh, "joint")
            .elements()
            .iter()
            .all(|line| all.contains(line))
    );
    assert_eq!(mesh.info().lines, 2 + 3 + 3);
}

#[test]
fn save_all_keeps_untagged_lines_out_of_groups_and_counts_the_unused_node() {
    let mesh = fissura_mesh::parse(&sample("4.1-save-all")).unwrap();
    let info = mesh.info();
    assert_eq!(info.nodes, info.corner_nodes + 1);
    assert!(info.lines > 8);
    assert_eq!(info.groups.len(), 6);
}

#[test]
fn groups_lost_to_save_all_in_format_two_are_named() {
    let mesh = fissura_mesh::parse(&sample("2.2-save-all")).unwrap();
    assert!(mesh.groups().is_empty());
    assert_warns(&mesh, &["`well` has no elements", "4 more", "SaveAll"]);
}

#[test]
fn a_surface_left_out_of_the_file_is_named() {
    let text = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n\
        $Entities\n0 1 1 0\n3 0 0 0 2 0 0 1 5 0\n7 0 0 0 2 4 0 0 0\n$EndEntities\n\
        $Nodes\n1 2 1 2\n1 3 0 2\n1\n2\n0 0 0\n2 0 0\n$EndNodes\n\
        $Elements\n1 1 1 1\n1 3 1 1\n1 1 2\n$EndElements\n";
    assert_warns(&parse(text).unwrap(), &["surface 7", "Physical Surface"]);
}

#[test]
fn names_may_lack_a_dimension_or_be_latin_1() {
    let mut bytes = file("1 0 0 0; 2 3 0 0", "1 1 2 6 1 1 2").into_bytes();
    bytes.extend(b"$PhysicalNames\n1\n6 \"St\xf6rung 2\"\n$EndPhysicalNames\n");
    assert_eq!(
        fissura_mesh::parse(&bytes).unwrap().groups()[0].name(),
        Some("Störung 2")
    );
}

#[test]
fn the_example_network_conforms() {
    let path = fixture("../crates/fissura/examples/cases/network/network.msh");
    let mesh = fissura_mesh::read(path).unwrap();
    assert_eq!(mesh.warnings(), [""; 0]);
    assert_near(group_measure(&mesh, "rock"), 6000.0, 1e-8);
    let edges = Edges::new(mesh.points().len(), mesh.elements());
    for &line in group(&mesh, "fractures").elements() {
        let element = mesh.elements()[line];
        assert!(matches!(element, Element::Line([a, b]) if edges.cells(a, b).len() == 2));
    }
}
