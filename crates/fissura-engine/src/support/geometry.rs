//! Positions of elements.

use fissura_mesh::{Element, Point};

/// The mean of an element's corners.
pub(crate) fn centre(points: &[Point], element: &Element) -> Point {
    let nodes = element.nodes();
    [0, 1]
        .map(|axis| nodes.iter().map(|&node| points[node][axis]).sum::<f64>() / nodes.len() as f64)
}
