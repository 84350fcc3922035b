//! What the reader puts right, and what it refuses to.

use fissura_mesh::Element;

use crate::support::*;

const NODES: &str = "1 0 0 0; 2 4 0 0; 3 4 3 0; 4 0 3 0; 5 8 0 0; 6 1 1 0";

#[test]
fn clockwise_cells_are_turned() {
    let mesh = parse(&file(NODES, "1 3 0 1 4 3 2; 2 2 0 2 5 3")).unwrap();
    assert_eq!([measure(&mesh, 0), measure(&mesh, 1)], [12.0, 6.0]);
    assert_eq!(mesh.warnings(), [""; 0]);
}

#[test]
fn flat_and_twisted_cells_are_refused_with_tag_and_position() {
    assert_refused(
        parse(&file(NODES, "71 2 0 1 2 5")),
        &["triangle 71 at (4, 0)", "flat"],
    );
    assert_refused(
        parse(&file(NODES, "72 3 0 1 2 4 3")),
        &["quad 72 at (2, 1.5)", "bow tie"],
    );
    let rounded = "1 500000.1 7000000.3 0; 2 500000.2 7000000.6 0; 3 500000.4 7000001.2 0";
    assert_refused(
        parse(&file(rounded, "73 2 0 1 2 3")),
        &["triangle 73", "flat"],
    );
}

#[test]
fn a_quad_that_is_not_convex_becomes_two_triangles() {
    let data = "$ElementData\n1\n\"k\"\n0\n3\n0\n1\n1\n9 2.5\n$EndElementData\n";
    for nodes in ["1 2 6 4", "6 2 1 4", "2 6 4 1"] {
        let mesh = parse(&(file(NODES, &format!("9 3 1 7 {nodes}")) + data)).unwrap();
        assert_eq!(group_measure(&mesh, "7"), 3.5);
        assert_eq!((mesh.info().triangles, mesh.element_tag(1)), (2, 9));
        assert_eq!(mesh.field("k"), Some(&[2.5; 2][..]));
        assert_warns(&mesh, &["quad 9 is not convex at (1, 1)"]);
    }
}

#[test]
fn a_quad_with_a_repeated_node_is_a_triangle() {
    let mesh = parse(&file(NODES, "9 3 0 1 2 3 3")).unwrap();
    assert_eq!((mesh.info().triangles, measure(&mesh, 0)), (1, 6.0));
}

#[test]
fn repeats_are_merged_whichever_way_they_run() {
    let mesh = parse(&file(
        NODES,
        "1 2 1 7 1 2 3; 2 1 1 5 1 2; 3 2 1 8 3 2 1; 4 1 1 6 2 1; 5 1 1 5 1 2",
    ))
    .unwrap();
    assert_eq!(
        mesh.elements(),
        [Element::Triangle([0, 1, 2]), Element::Line([0, 1])]
    );
    let members: Vec<_> = mesh.groups().iter().map(|group| group.elements()).collect();
    assert_eq!(members, [[1], [1], [0], [0]]);
    assert_eq!((mesh.info().nodes, mesh.info().corner_nodes), (6, 3));
}

#[test]
fn tags_may_be_shuffled_and_huge() {
    let nodes = "40 4 0 0; 5 9 9 0; 1000000000000 0 3 0; 0 0 0 0";
    let mesh = parse(&file(nodes, "2000000000000 2 0 0 40 1000000000000")).unwrap();
    assert_eq!(measure(&mesh, 0), 6.0);
    assert_eq!(
        [0, 1, 2].map(|node| mesh.node_tag(node)),
        [40, 1_000_000_000_000, 0]
    );
    assert_eq!(mesh.element_tag(0), 2_000_000_000_000);
}

#[test]
fn views_become_one_value_for_each_element() {
    let view = |section: &str, name: &str, header: &str, rows: &str| {
        format!("${section}\n1\n\"{name}\"\n1\n0.0\n3\n{header}\n{rows}\n$End{section}\n")
    };
    let text = file(
        NODES,
        "11 1 1 7 1 2; 12 1 1 8 1 2; 13 2 0 1 2 3; 14 1 0 2 3",
    ) + &view("ElementData", "width", "0 1 1", "12 0.5")
        + &view("ElementData", "width", "0 1 1", "14 0.75")
        + &view("ElementData", "width", "1 1 1", "12 99")
        + &view("NodeData", "head", "0 1 3", "1 1\n2 2\n3 6")
        + &view("ElementNodeData", "jump", "0 1 1", "13 3 10 20 60")
        + &view("ElementData", "flux", "0 3 1", "13 7 8 9");
    let mesh = parse(&text).unwrap();
    let field = |name| format!("{:?}", mesh.field(name).unwrap());
    assert_eq!(field("width"), "[0.5, NaN, 0.75]");
    assert_eq!(field("head"), "[1.5, 3.0, 4.0]");
    assert_eq!(field("jump"), "[NaN, 30.0, NaN]");
    assert_eq!(field("flux[1]"), "[NaN, 8.0, NaN]");
    assert_eq!(mesh.field_names().count(), 6);
    assert_warns(&mesh, &["`width`", "only the first"]);
}
