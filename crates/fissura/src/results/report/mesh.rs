//! The quality of the mesh.

use fissura_engine::Simulation;
use fissura_mesh::{Element, Mesh, Point};
use serde_json::{Value as Json, json};

const MOST_MATERIALS: usize = 200;
/// The width of a class of angles, in degrees.
const CLASS: f64 = 5.0;

/// The extremes, and how many cells have their smallest angle in each class up to 90°.
pub(super) fn quality(mesh: &Mesh) -> Json {
    let mut counts = [0_usize; 18];
    for cell in mesh
        .elements()
        .iter()
        .filter(|element| element.dimension() == 2)
    {
        let class = ((smallest_angle(mesh.points(), cell) + 1e-6) / CLASS) as usize;
        counts[class.min(counts.len() - 1)] += 1;
    }
    let quality = mesh.info().quality;
    json!({
        "edges": [quality.shortest_edge, quality.longest_edge],
        "angles": [quality.smallest_angle, quality.largest_angle],
        "aspect": quality.largest_aspect_ratio,
        "counts": counts,
    })
}

pub(super) fn materials(simulation: &Simulation) -> Json {
    let materials = simulation
        .material_summaries()
        .into_iter()
        .take(MOST_MATERIALS);
    materials
        .map(|material| {
            // JSON has no infinity, and a material without dispersion has an infinite number.
            let peclet = material.peclet.map(|peclet| peclet.min(f64::MAX));
            json!({ "name": material.name, "elements": material.elements, "size": material.size, "peclet": peclet })
        })
        .collect()
}

fn smallest_angle(points: &[Point], cell: &Element) -> f64 {
    let sides = || {
        cell.edges()
            .map(|[from, to]| [0, 1].map(|axis| points[to][axis] - points[from][axis]))
    };
    let corners = sides().zip(sides().skip(1).chain(sides()));
    let cotangents =
        corners.map(|(a, b)| -(a[0] * b[0] + a[1] * b[1]) / (a[0] * b[1] - a[1] * b[0]));
    1_f64.atan2(cotangents.fold(0.0, f64::max)).to_degrees()
}
