//! Fills the ground around the cleaned network with triangles.

use spade::Triangulation as _;

use super::delaunay::{Triangulation, position};
use super::domain::Rim;
use super::graph::Graph;
use super::refine::Refiner;
use crate::geometry::{Bounds, project};
use crate::{Error, Point};

/// The height of an equilateral triangle over its side.
pub(super) const ROW_SPACING: f64 = 0.866_025_403_784_438_6;

/// How near to a line a point of the background lattice may lie, over the size.
const CLEARANCE: f64 = 0.55;

/// The triangles within the rim. The graph gains their vertices, and its edges become theirs.
pub(super) fn fill(
    graph: &mut Graph,
    rim: &Rim,
    size: f64,
    snap: f64,
) -> Result<Vec<[usize; 3]>, Error> {
    let mut triangulation =
        Triangulation::new(graph, lattice(graph, rim, size)).ok_or_else(lost_line)?;
    let refiner = Refiner::new(graph, rim, size, snap);
    refiner.refine(&mut triangulation).ok_or_else(lost_line)?;

    graph.points = triangulation.delaunay.vertices().map(position).collect();
    let piece = |(&[a, b], &edge): (&[usize; 2], &usize)| graph.edges[edge].between(a, b);
    graph.edges = triangulation.pieces.iter().map(piece).collect();
    let faces = triangulation.delaunay.inner_faces();
    let inside = faces.filter(|face| rim.contains(face.center().into()));
    Ok(inside
        .map(|face| face.vertices().map(|vertex| vertex.index()))
        .collect())
}

fn lost_line() -> Error {
    let cause = "some traces lie too close together to be triangulated";
    Error::new(cause, "try a larger `snap`")
}

/// The corners of equilateral triangles, wherever the lines leave room.
fn lattice(graph: &Graph, rim: &Rim, size: f64) -> Vec<Point> {
    let (tree, clearance) = (graph.edge_tree(), CLEARANCE * size);
    let is_clear = |point: &Point| {
        let mut is_clear = true;
        tree.near(&Bounds::around([*point]).grown(clearance), |edge| {
            is_clear &= project(*point, graph.segment(&graph.edges[edge])).1 > clearance;
        });
        is_clear
    };
    let Bounds { low, high } = rim.bounds;
    let mut points = Vec::new();
    for row in 1..=((high[1] - low[1]) / (ROW_SPACING * size)) as usize {
        let y = low[1] + row as f64 * ROW_SPACING * size;
        let start = low[0] - 0.5 * size * (row % 2) as f64;
        for span in rim.cuts(y).chunks_exact(2) {
            let [first, last] = [span[0], span[1]].map(|x| ((x - start) / size) as usize);
            let row = (first + 1..=last).map(|column| [start + column as f64 * size, y]);
            points.extend(row.filter(is_clear));
        }
    }
    points
}
