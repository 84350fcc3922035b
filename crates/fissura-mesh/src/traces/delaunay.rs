//! A constrained Delaunay triangulation that remembers where its fixed edges came from.

use std::collections::BTreeMap;

use spade::handles::{FixedVertexHandle, VertexHandle};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation as _};

use super::graph::Graph;
use crate::Point;
use crate::geometry::Bounds;

type Delaunay = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// The triangulation, and which edge of the graph each of its fixed edges is a piece of.
pub(super) struct Triangulation {
    pub delaunay: Delaunay,
    pub pieces: BTreeMap<[usize; 2], usize>,
}

pub(super) fn position<UE>(vertex: VertexHandle<'_, Point2<f64>, (), UE>) -> Point {
    vertex.position().into()
}

impl Triangulation {
    /// The graph's vertices keep their numbers.
    pub fn new(graph: &Graph, lattice: Vec<Point>) -> Option<Self> {
        // A frame keeps the rim off the convex hull, where round-off would leave slivers.
        let Bounds { low, high } = graph.bounds().grown(graph.bounds().diagonal());
        let frame = [low, [high[0], low[1]], high, [low[0], high[1]]];
        let points = graph.points.iter().copied().chain(lattice).chain(frame);
        let points: Vec<_> = points.map(vertex).collect();
        let count = points.len();
        let mut triangulation = Self {
            delaunay: Delaunay::bulk_load_cdt(points, Vec::new()).ok()?,
            pieces: BTreeMap::new(),
        };
        (triangulation.delaunay.num_vertices() == count).then_some(())?;
        for (index, edge) in graph.edges.iter().enumerate() {
            triangulation.fix(edge.ends, index)?;
        }
        Some(triangulation)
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
