//! Meshes that do not lie in the x-y plane.

use fissura_mesh::{Error, Mesh, Plane};

use crate::support::*;

/// A quad of area 13.5 with a line of length 4, placed in space by `place`.
fn placed(place: impl Fn(f64, f64) -> [f64; 3]) -> Result<Mesh, Error> {
    let corners = [[1.0, 2.0], [5.0, 2.0], [6.0, 5.0], [1.0, 5.0]]
        .iter()
        .zip(1..);
    let nodes = corners.map(|(&[u, v], tag)| {
        let [x, y, z] = place(u, v);
        format!("{tag} {x} {y} {z}")
    });
    parse(&file(
        &nodes.collect::<Vec<_>>().join(";"),
        "1 3 0 1 2 3 4; 2 1 0 1 2",
    ))
}

#[test]
fn axis_planes_keep_their_coordinates() {
    for (plane, mesh) in [
        (Plane::Xy, placed(|u, v| [u, v, 120.0 + 1e-9 * u])),
        (Plane::Xz, placed(|u, v| [u, -7.0, v])),
        (Plane::Yz, placed(|u, v| [9.0, u, v])),
    ] {
        let mesh = mesh.unwrap();
        assert_eq!((mesh.info().plane, mesh.points()[2]), (plane, [6.0, 5.0]));
        assert_eq!(mesh.warnings(), [""; 0]);
    }
}

#[test]
fn small_cells_survive_map_coordinates() {
    let mesh = placed(|u, v| [5e5 + 0.01 * u, 7e6 + 0.01 * v, 0.0]).unwrap();
    assert_near(measure(&mesh, 0), 13.5e-4, 1e-10);
    assert_eq!(mesh.warnings(), [""; 0]);
}

#[test]
fn a_tilted_plane_keeps_lengths_and_a_vertical_one_keeps_heights() {
    let dipping = placed(|u, v| [0.6 * u - 0.224 * v, 0.8 * u + 0.168 * v, 0.96 * v]).unwrap();
    let vertical = placed(|u, v| [5e5 + 0.6 * u, 7e6 - 0.8 * u, v]).unwrap();
    for mesh in [&dipping, &vertical] {
        assert_near(measure(mesh, 0), 13.5, 1e-7);
        assert_near(measure(mesh, 1), 4.0, 1e-8);
        assert_near(mesh.points()[2][1], 5.0, 1e-7);
        assert_warns(mesh, &["tilted"]);
    }
}

#[test]
fn a_warped_surface_is_refused() {
    assert_refused(
        placed(|u, v| [u, v, 0.01 * u * v]),
        &["three-dimensional", "node"],
    );
}

#[test]
fn a_straight_line_in_any_direction_is_a_mesh() {
    for (end, expected) in [
        ("7 0 0", [7.0, 0.0]),
        ("0 7 1e-17", [0.0, 7.0]),
        ("0 0 7", [0.0, 7.0]),
        ("3 4 12", [5.0, 12.0]),
    ] {
        let mesh = parse(&file(&format!("1 0 0 0; 2 {end}"), "1 1 0 1 2")).unwrap();
        assert_near(mesh.points()[1][0], expected[0], 1e-12);
        assert_near(mesh.points()[1][1], expected[1], 1e-12);
        assert_eq!(mesh.info().quality.smallest_angle, None);
    }
}
