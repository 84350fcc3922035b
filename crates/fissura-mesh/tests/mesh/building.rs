//! Meshes made in memory, and their edges.

use fissura_mesh::{Edges, Element, Mesh};

use crate::support::*;

#[test]
fn a_rectangle_has_its_area_and_sides() {
    let mesh = Mesh::rectangle([-1.0, 6.0], [2.0, 5.0], [14, 4]).unwrap();
    assert_near(group_measure(&mesh, "domain"), 21.0, 1e-12);
    for (side, axis, place, length) in [
        ("left", 0, -1.0, 3.0),
        ("right", 0, 6.0, 3.0),
        ("bottom", 1, 2.0, 7.0),
        ("top", 1, 5.0, 7.0),
    ] {
        assert_near(group_measure(&mesh, side), length, 1e-12);
        for &line in group(&mesh, side).elements() {
            let nodes = mesh.elements()[line].nodes();
            assert!(nodes.iter().all(|&node| mesh.points()[node][axis] == place));
        }
    }
    let info = mesh.info();
    assert_eq!((info.nodes, info.quads, info.lines), (75, 56, 36));
    assert_eq!(info.extent, [-1.0, 2.0, 6.0, 5.0]);
}

#[test]
fn quality_is_that_of_a_known_triangle() {
    let points = vec![[0.0, 0.0], [4.0, 0.0], [0.0, 3.0]];
    let quality = Mesh::new(points, vec![Element::Triangle([0, 2, 1])])
        .unwrap()
        .info()
        .quality;
    assert_eq!((quality.shortest_edge, quality.longest_edge), (3.0, 5.0));
    assert_near(
        quality.smallest_angle.unwrap(),
        0.6_f64.asin().to_degrees(),
        1e-12,
    );
    assert_near(quality.largest_angle.unwrap(), 90.0, 1e-12);
    assert_near(quality.largest_aspect_ratio.unwrap(), 5.0 / 3.0, 1e-15);
}

#[test]
fn absurd_rectangles_are_refused() {
    for cells in [[0, 3], [1_000_000, 2_000_000], [usize::MAX, 2]] {
        assert_refused(
            Mesh::rectangle([0.0, 1.0], [2.0, 3.0], cells),
            &["cannot have"],
        );
    }
    for x in [
        [1.0, 0.0],
        [0.0, f64::NAN],
        [0.0, f64::INFINITY],
        [1e16, 1e16 + 2.0],
    ] {
        assert_refused(Mesh::rectangle(x, [2.0, 3.0], [4, 5]), &["x goes from"]);
    }
    assert_refused(Mesh::from_axes(&[0.0, 1.0], &[]), &["1 by 0"]);
}

#[test]
fn thin_layers_are_not_flat() {
    let mesh = Mesh::from_axes(&[5e5, 6e5], &[0.0, 1e-12, 1.0]).unwrap();
    assert_near(measure(&mesh, 0), 1e-7, 1e-20);
}

#[test]
fn bad_elements_groups_and_fields_are_refused() {
    let points = vec![[0.0, 0.0], [4.0, 0.0], [1.0, 1.0], [0.0, 3.0]];
    let new = |element| Mesh::new(points.clone(), vec![Element::Point([0]), element]);
    assert_refused(new(Element::Quad([0, 1, 2, 3])), &["quad 1", "not convex"]);
    assert_refused(new(Element::Quad([0, 1, 1, 3])), &["two corners"]);
    assert_refused(new(Element::Line([0, 4])), &["node 4 of 4"]);
    assert_refused(new(Element::Line([2, 2])), &["no length"]);
    assert_refused(new(Element::Point([2])), &["no lines"]);
    assert_refused(Mesh::new(vec![[0.0, f64::NAN]], vec![]), &["node 0", "NaN"]);

    let mut mesh = new(Element::Line([0, 1])).unwrap();
    mesh.add_group("joint", vec![1, 1]).unwrap();
    assert_eq!(group(&mesh, "joint").elements(), [1]);
    assert_refused(mesh.add_group("joint", vec![1]), &["exists"]);
    assert_refused(mesh.add_group("both", vec![0, 1]), &["mixes"]);
    assert_refused(mesh.add_group("far", vec![2]), &["element 2 of 2"]);
    assert_refused(mesh.add_group("none", vec![]), &["no elements"]);
    assert_refused(mesh.add_field("width", vec![0.1]), &["1 values for 2"]);
}

#[test]
fn edges_obey_euler_and_the_rim_encloses_the_area() {
    let mesh = fissura_mesh::parse(&sample("4.1")).unwrap();
    let (info, edges) = (
        mesh.info(),
        Edges::new(mesh.points().len(), mesh.elements()),
    );
    assert_eq!(
        info.corner_nodes + info.triangles + info.quads,
        edges.iter().count() + 1
    );

    let rim = edges
        .outer()
        .map(|(edge, _)| edge.map(|node| mesh.points()[node]));
    let area: f64 = rim.map(|[a, b]| 0.5 * (a[0] * b[1] - a[1] * b[0])).sum();
    assert_near(area, 15.0 - 0.5_f64.sqrt(), 1e-7);

    for a in 0..info.corner_nodes + 2 {
        for b in 0..info.corner_nodes + 2 {
            let has_edge = |&cell: &usize| {
                mesh.elements()[cell]
                    .edges()
                    .any(|edge| edge == [a, b] || edge == [b, a])
            };
            let expected: Vec<_> = (0..mesh.elements().len()).filter(has_edge).collect();
            assert_eq!(edges.cells(a, b), expected);
        }
    }
}
