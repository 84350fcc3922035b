//! Reading a field between the nodes.

use fissura_engine::{Boundary, Model, Rock, Value};
use fissura_mesh::{Element, Mesh};

use crate::common::*;

#[test]
fn a_linear_field_is_exact_on_nodes_on_edges_and_inside() -> Outcome<()> {
    let plane = |x: f64, y: f64| 2.0 + 0.3 * x - 0.7 * y;
    for kind in BOTH_CELLS {
        let model = Model::new(
            rectangle([5.0, 3.0], [7, 4], kind)
                .jittered(9, &[])
                .mesh()?,
        )
        .rock(Rock::new("domain").conductivity(1.4))
        .boundary(all_sides().head(Value::of_position(plane)));
        let simulation = finish(&model)?;
        for cell in simulation.elements() {
            let corners = [0, 1, 2].map(|k| simulation.points()[cell.nodes()[k]]);
            for shares in [
                [1.0, 0.0, 0.0],
                [0.37, 0.63, 0.0],
                [0.0, 0.5, 0.5],
                [0.2, 0.45, 0.35],
            ] {
                let [x, y] = [0, 1].map(|axis| (0..3).map(|k| shares[k] * corners[k][axis]).sum());
                assert_small(sample(&simulation, "head", [x, y])? - plane(x, y), 1e-12);
            }
        }
    }
    Ok(())
}

#[test]
fn a_probe_outside_or_in_a_hole_gives_its_distance() -> Outcome<()> {
    let square = |half: f64| [[-half, -half], [half, -half], [half, half], [-half, half]];
    let ring = (0..4).map(|k| Element::Quad([k, (k + 1) % 4, 4 + (k + 1) % 4, 4 + k]));
    let mut mesh = Mesh::new(
        [square(3.0), square(1.0)].concat(),
        ring.chain([Element::Line([0, 1])]).collect(),
    )?;
    mesh.add_group("ring", vec![0, 1, 2, 3])?;
    mesh.add_group("shore", vec![4])?;
    let model = Model::new(mesh).rock(Rock::new("ring").conductivity(1.4));
    let simulation = finish(&model.boundary(Boundary::new("shore").head(2.0)))?;
    for (at, distance) in [([0.25, 0.1], 0.75), ([6.0, 7.0], 5.0)] {
        assert_relative(
            simulation
                .probe(at)
                .err()
                .ok_or("the probe was placed")?
                .distance,
            distance,
            1e-12,
        );
    }
    Ok(())
}
