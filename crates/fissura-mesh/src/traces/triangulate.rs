//! A constrained Delaunay triangulation of the cleaned network.

use std::collections::BTreeMap;

use spade::handles::{FixedVertexHandle, VertexHandle};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::domain::Rim;
use super::graph::Graph;
use super::refine::Refiner;
use crate::geometry::{Bounds, project};
use crate::{Error, Point};

/// The height of an equilateral triangle over its side.
pub(super) const ROW_SPACING: f64 = 0.866_025_403_784_438_6;

/// How near to a line a point of the background lattice may lie, over the size.
const CLEARANCE: f64 = 0.55;

type Delaunay = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// The triangulation, and which edge of the graph each of its fixed edges is a piece of.
pub(super) struct Web {
    pub delaunay: Delaunay,
    pieces: BTreeMap<[usize; 2], usize>,
}

/// The triangles within the rim. The graph gains their vertices, and its edges become theirs.
pub(super) fn fill(
    graph: &mut Graph,
    rim: &Rim,
    size: f64,
    snap: f64,
) -> Result<Vec<[usize; 3]>, Error> {
    let mut web = Web::new(graph, lattice(graph, rim, size)).ok_or_else(lost_line)?;
    let refiner = Refiner::new(graph, rim, size, snap);
    refiner.refine(&mut web).ok_or_else(lost_line)?;

    graph.points = web.delaunay.vertices().map(position).collect();
    let piece = |(&[a, b], &edge): (&[usize; 2], &usize)| graph.edges[edge].between(a, b);
    graph.edges = web.pieces.iter().map(piece).collect();
    let faces = web.delaunay.inner_faces();
    let inside = faces.filter(|face| rim.contains(face.center().into()));
    Ok(inside
        .map(|face| face.vertices().map(|vertex| vertex.index()))
        .collect())
}

fn lost_line() -> Error {
    let cause = "some traces lie too close together to be triangulated";
    Error::new(cause, "try a larger `snap`")
}

pub(super) fn position<UE>(vertex: VertexHandle<'_, Point2<f64>, (), UE>) -> Point {
    vertex.position().into()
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

impl Web {
    /// The graph's vertices keep their numbers.
    fn new(graph: &Graph, lattice: Vec<Point>) -> Option<Self> {
        // A frame keeps the rim off the convex hull, where round-off would leave slivers.
        let Bounds { low, high } = graph.bounds().grown(graph.bounds().diagonal());
        let frame = [low, [high[0], low[1]], high, [low[0], high[1]]];
        let points = graph.points.iter().copied().chain(lattice).chain(frame);
        let points: Vec<_> = points.map(vertex).collect();
        let count = points.len();
        let mut web = Self {
            delaunay: Delaunay::bulk_load_cdt(points, Vec::new()).ok()?,
            pieces: BTreeMap::new(),
        };
        (web.delaunay.num_vertices() == count).then_some(())?;
        for (index, edge) in graph.edges.iter().enumerate() {
            web.fix(edge.ends, index)?;
        }
        Some(web)
    }

    /// Adds a vertex near another, and gives its number.
    pub fn insert(&mut self, point: Point, near: usize) -> Option<usize> {
        let hint = FixedVertexHandle::from_index(near);
        let inserted = self.delaunay.insert_with_hint(vertex(point), hint);
        inserted.ok().map(|vertex| vertex.index())
    }

    /// Adds a vertex on a fixed edge. Rounding puts it a little aside, so the edge is laid anew.
    pub fn split(&mut self, [a, b]: [usize; 2], point: Point) -> Option<usize> {
        let source = self.pieces.remove(&[a.min(b), a.max(b)])?;
        let [from, to] = [a, b].map(FixedVertexHandle::from_index);
        let edge = self.delaunay.get_edge_from_neighbors(from, to)?.fix();
        self.delaunay.remove_constraint_edge(edge.as_undirected());
        let middle = self.insert(point, a)?;
        self.fix([a, middle], source)?;
        self.fix([middle, b], source)?;
        Some(middle)
    }

    fn fix(&mut self, [a, b]: [usize; 2], source: usize) -> Option<()> {
        let [from, to] = [a, b].map(FixedVertexHandle::from_index);
        self.pieces.insert([a.min(b), a.max(b)], source);
        (self.delaunay.try_add_constraint(from, to).len() == 1).then_some(())
    }
}

fn vertex([x, y]: Point) -> Point2<f64> {
    spade::mitigate_underflow(Point2::new(x, y))
}
