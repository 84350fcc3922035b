//! From a file's three coordinates to the model's two.

use nalgebra::Vector3;

use crate::{Error, Plane, Point};

type Vector = Vector3<f64>;

/// Nodes may stray from their plane by this fraction of the mesh's size.
const FLATNESS: f64 = 1e-6;

/// Nodes in their own plane.
pub(super) struct Flattened {
    pub points: Vec<Point>,
    pub plane: Plane,
    pub warning: Option<String>,
}

/// Finds the plane of the nodes, whose `tags` are for messages, and maps them without distortion.
pub(super) fn flatten(positions: &[[f64; 3]], tags: &[u64]) -> Result<Flattened, Error> {
    let vectors = || positions.iter().copied().map(Vector::from);
    let low = vectors().reduce(|a, b| a.inf(&b)).unwrap_or_default();
    let high = vectors().reduce(|a, b| a.sup(&b)).unwrap_or_default();
    let round_off = 1e-14 * low.amax().max(high.amax());
    let tolerance = FLATNESS * (high - low).norm() + round_off;

    // A straight line lies in many planes: of equally flat axes, the first in this list goes.
    let spread = |axis: usize| (high[axis] - low[axis]).max(round_off);
    let choices = [
        (2, Plane::Xy, [0, 1]),
        (1, Plane::Xz, [0, 2]),
        (0, Plane::Yz, [1, 2]),
    ];
    let flat = choices
        .into_iter()
        .filter(|choice| spread(choice.0) <= tolerance);
    if let Some((_, plane, kept)) = flat.min_by(|a, b| spread(a.0).total_cmp(&spread(b.0))) {
        let points = positions
            .iter()
            .map(|position| kept.map(|axis| position[axis]));
        return Ok(Flattened {
            points: points.collect(),
            plane,
            warning: None,
        });
    }

    let farthest = |distance: &dyn Fn(Vector) -> f64| {
        let measured = vectors().map(distance).enumerate();
        measured
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default()
    };
    let position = |node: usize| Vector::from(positions[node]);
    let anchor = position(farthest(&|p| (p - position(0)).norm()).0);
    let along = (position(farthest(&|p| (p - anchor).norm()).0) - anchor).normalize();
    let (third, width) = farthest(&|p| (p - anchor).cross(&along).norm());
    // A sloping line is taken to lie in a vertical section.
    let across = if width > tolerance {
        position(third) - anchor
    } else {
        Vector::z()
    };
    let normal = along.cross(&across).normalize();
    let (node, height) = farthest(&|p| (p - anchor).dot(&normal).abs());
    if height > tolerance {
        return Err(Error::new(
            format!(
                "the mesh is three-dimensional: node {} at {:?} lies {height:.3e} off the plane of others",
                tags[node], positions[node]
            ),
            "mesh a plane section or a map, with every node in one plane",
        ));
    }

    let mut strike = Vector::z().cross(&normal).normalize();
    strike *= strike[strike.iamax()].signum();
    let mut up_dip = normal.cross(&strike);
    up_dip *= up_dip.z.signum();
    let [x, y] = [strike, up_dip].map(|v| format!("({:.6}, {:.6}, {:.6})", v.x, v.y, v.z));
    Ok(Flattened {
        points: vectors()
            .map(|p| [p.dot(&strike), p.dot(&up_dip)])
            .collect(),
        plane: Plane::Tilted,
        warning: Some(format!(
            "the mesh lies in a tilted plane: in the case and the results, x is the distance from \
             the origin along {x} and y along {y}; to keep the file's coordinates, draw it in the \
             x-y or x-z plane"
        )),
    })
}
