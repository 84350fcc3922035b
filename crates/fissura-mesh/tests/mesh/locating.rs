//! Point location, against linear fields and known shape functions.

use fissura_mesh::{Element, Locator, Mesh, Point};

use crate::support::*;

/// Evenly scattered points of the unit square.
fn scatter(count: usize) -> impl Iterator<Item = Point> {
    (1..=count).map(|k| [0.754_877_666, 0.569_840_291].map(|step| (k as f64 * step).fract()))
}

#[test]
fn weights_reproduce_the_point_inside_on_edges_and_on_nodes() {
    let mesh = fissura_mesh::parse(&sample("4.1")).unwrap();
    let (points, locator) = (mesh.points(), Locator::new(mesh.points(), mesh.elements()));
    let edges = mesh.elements().iter().flat_map(Element::edges);
    let on_edges =
        edges.map(|[a, b]| [0, 1].map(|axis| 0.3 * points[a][axis] + 0.7 * points[b][axis]));
    let inside = scatter(2000).map(|[u, v]| [4.0 * u, 3.0 * v]);
    for point in inside.chain(on_edges).chain(points.iter().copied()) {
        let location = locator.locate(point).unwrap();
        assert!(
            location
                .weights
                .iter()
                .all(|weight| (0.0..=1.0).contains(weight))
        );
        assert_near(location.weights.iter().sum(), 1.0, 1e-14);
        for axis in [0, 1] {
            let terms = mesh.elements()[location.element]
                .nodes()
                .iter()
                .zip(location.weights);
            let found = terms
                .map(|(&node, weight)| weight * points[node][axis])
                .sum();
            assert_near(found, point[axis], 1e-11);
        }
    }
}

#[test]
fn the_bilinear_map_is_inverted_when_thin_turned_or_far_away() {
    let kite = [[0.0, 0.0], [5.0, -1.0], [3.0, 6.0], [-0.5, 1.0]];
    let straight_corner = [[0.0, 0.0], [2.0, 0.0], [5.0, 0.0], [1.0, 3.0]];
    for (stretch, shift, tolerance) in [
        ([1.0, 1.0], [0.0, 0.0], 1e-12),
        ([1.0, 1e-6], [0.0, 0.0], 1e-7),
        ([1.0, -1.0], [0.0, 0.0], 1e-12),
        ([0.01, 0.02], [5e5, 7e6], 1e-5),
    ] {
        let place = |[x, y]: Point| {
            let [x, y] = [x * stretch[0], y * stretch[1]];
            [shift[0] + 0.6 * x - 0.8 * y, shift[1] + 0.8 * x + 0.6 * y]
        };
        for corners in [kite, straight_corner] {
            let locator = Locator::new(&corners.map(place), &[Element::Quad([0, 1, 2, 3])]);
            for [u, v] in scatter(200) {
                let weights = [(1.0 - u) * (1.0 - v), u * (1.0 - v), u * v, (1.0 - u) * v];
                let point = [0, 1].map(|axis| (0..4).map(|k| weights[k] * corners[k][axis]).sum());
                let found = locator.locate(place(point)).unwrap().weights;
                (0..4).for_each(|k| assert_near(found[k], weights[k], tolerance));
            }
        }
    }
}

#[test]
fn a_point_on_a_line_gives_the_line() {
    let mesh = fissura_mesh::parse(&sample("4.1")).unwrap();
    let locator = Locator::new(mesh.points(), mesh.elements());
    let joint = group(&mesh, "joint").elements();
    let is_on_joint = |y| joint.contains(&locator.locate([3.1, y]).unwrap().element);
    assert!(is_on_joint(1.1) && is_on_joint(1.1 + 1e-7));
    assert!(!is_on_joint(1.1 + 1e-5));
}

#[test]
fn a_point_outside_or_in_a_hole_is_told_its_distance() {
    let grid = Mesh::rectangle([0.0, 30.0], [0.0, 40.0], [30, 20]).unwrap();
    let mut cells = grid.elements()[..600].to_vec();
    cells.remove(5 * 30 + 7);
    let locator = Locator::new(grid.points(), &cells);
    let distance = |point| locator.locate(point).unwrap_err().distance;
    assert_eq!(distance([7.25, 11.0]), 0.25);
    assert_eq!(distance([33.0, 44.0]), 5.0);
    assert_eq!(distance([f64::NAN, 1.0]), f64::INFINITY);
    assert!(locator.locate([30.0 + 1e-9, 3.0]).is_ok());
    assert!(Locator::new(&[], &[]).locate([0.0, 1.0]).is_err());
}
