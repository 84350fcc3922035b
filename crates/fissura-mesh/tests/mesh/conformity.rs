//! Parts that fail to share nodes are reported, and sound meshes are not.

use fissura_mesh::{Element, Mesh};

use crate::support::*;

/// A rectangle of 4 by 3 with the nodes 1 to 4, and more nodes and elements.
fn beside_a_quad(nodes: &str, elements: &str) -> Mesh {
    let nodes = format!("1 0 0 0; 2 4 0 0; 3 4 3 0; 4 0 3 0; {nodes}");
    parse(&file(&nodes, &format!("1 3 0 1 2 3 4; {elements}"))).unwrap()
}

#[test]
fn surfaces_that_meet_on_duplicate_nodes() {
    let mesh = beside_a_quad("5 4.00000001 0 0; 6 4 3 0; 7 9 1 0", "2 2 0 5 7 6");
    assert_warns(
        &mesh,
        &[
            "nodes 2 and 5 at (4.00000001, 0) are duplicates",
            "1 more",
            "Coherence",
        ],
    );
    assert_eq!(mesh.warnings().len(), 1);
}

#[test]
fn a_hanging_node() {
    let mesh = beside_a_quad("5 4 1 0; 6 9 1 0", "2 2 0 2 6 5; 3 2 0 5 6 3");
    assert_warns(&mesh, &["node 5 at (4, 1) hangs on the side of quad 1"]);
}

#[test]
fn cells_that_fold_cross_or_cover() {
    assert_warns(
        &beside_a_quad("5 1 1 0", "2 2 0 2 3 5"),
        &["quad 1", "triangle 2", "folded"],
    );
    let crossing = beside_a_quad("5 3.9 1 0; 6 9 1 0; 7 9 2 0", "2 2 0 5 6 7");
    assert_warns(&crossing, &["quad 1", "overlaps triangle 2"]);
    let inside = beside_a_quad("5 1 1 0; 6 2 1 0; 7 1 2 0", "2 2 0 5 6 7");
    assert_warns(&inside, &["triangle 2", "overlaps another surface"]);
}

#[test]
fn lines_and_points_that_were_not_embedded() {
    let mesh = beside_a_quad("5 1 1 0; 6 2 1 0; 7 3 2 0", "2 1 1 8 5 6; 3 15 1 9 7");
    assert_warns(
        &mesh,
        &["line 2 at (1.5, 1), in group `8`", "Curve{…} In Surface"],
    );
    assert_warns(
        &mesh,
        &["point 3 at (3, 2), in group `9`", "Point{…} In Surface"],
    );
}

#[test]
fn fractures_that_meet_without_a_common_node() {
    let network = |end: &str| {
        let nodes = format!("1 0 0 0; 2 4 0 0; 3 1 3 0; 4 {end} 0");
        parse(&file(&nodes, "1 1 0 1 2; 2 1 0 3 4")).unwrap()
    };
    assert_warns(&network("2 -1"), &["line 1", "crosses line 2"]);
    assert_warns(&network("2 0"), &["node 4", "hangs", "line 1"]);
    assert_warns(&network("4 0"), &["nodes 2 and 4", "duplicates"]);
    assert_eq!(network("2 0.1").warnings(), [""; 0]);
}

#[test]
fn thin_cells_holes_and_islands_are_sound() {
    let axis = [0.0, 1e-8, 2.0, 3.0, 5.0, 8.0];
    let grid = Mesh::from_axes(&axis, &axis).unwrap();
    let in_moat = |cell: usize| (cell % 5).abs_diff(2).max((cell / 5).abs_diff(2)) == 1;
    let cells = (0..25)
        .filter(|&cell| !in_moat(cell))
        .map(|cell| grid.elements()[cell]);
    let lines = grid
        .elements()
        .iter()
        .filter(|element| matches!(element, Element::Line(_)));
    for elements in [cells.collect(), lines.copied().collect()] {
        assert_eq!(
            Mesh::new(grid.points().to_vec(), elements)
                .unwrap()
                .warnings(),
            [""; 0]
        );
    }
}
