//! The traces and the outline as one set of vertices and edges.

use super::domain::Rim;
use super::segments::{Segments, Source, along};
use crate::Point;
use crate::box_tree::BoxTree;
use crate::geometry::{Bounds, distance};

#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub ends: [usize; 2],
    /// The traces that run along it. The first gives it its attributes.
    pub traces: Vec<usize>,
    pub is_rim: bool,
    pub is_hole: bool,
}

impl Edge {
    /// A piece of the same lines between other vertices.
    pub fn between(&self, a: usize, b: usize) -> Self {
        Self {
            ends: [a.min(b), a.max(b)],
            ..self.clone()
        }
    }
}

pub(super) struct Graph {
    /// Some may be on no edge.
    pub points: Vec<Point>,
    pub edges: Vec<Edge>,
}

impl Graph {
    /// Each segment on its own. The outline's vertices come first.
    pub fn new(segments: &Segments) -> Self {
        let edge = |(index, &(_, source)): (usize, &(_, Source))| Edge {
            ends: [2 * index, 2 * index + 1],
            traces: match source {
                Source::Trace(trace) => vec![trace],
                Source::Outline { .. } => Vec::new(),
            },
            is_rim: matches!(source, Source::Outline { .. }),
            is_hole: source == Source::Outline { is_hole: true },
        };
        Self {
            points: segments.list.iter().flat_map(|(ends, _)| *ends).collect(),
            edges: segments.list.iter().enumerate().map(edge).collect(),
        }
    }

    pub fn segment(&self, edge: &Edge) -> [Point; 2] {
        edge.ends.map(|end| self.points[end])
    }

    pub fn length(&self, edge: &Edge) -> f64 {
        let [a, b] = self.segment(edge);
        distance(a, b)
    }

    /// The edges at each vertex.
    pub fn stars(&self) -> Vec<Vec<usize>> {
        let mut stars = vec![Vec::new(); self.points.len()];
        for (index, edge) in self.edges.iter().enumerate() {
            edge.ends.iter().for_each(|&end| stars[end].push(index));
        }
        stars
    }

    pub fn vertex_tree(&self) -> BoxTree {
        let bounds = |vertex: usize| Bounds::around([self.points[vertex]]);
        BoxTree::new(self.points.len(), self.bounds(), bounds)
    }

    pub fn edge_tree(&self) -> BoxTree {
        let bounds = |edge: usize| Bounds::around(self.segment(&self.edges[edge]));
        BoxTree::new(self.edges.len(), self.bounds(), bounds)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.points.iter().copied())
    }

    pub fn rim(&self) -> Rim {
        let sides = self.edges.iter().filter(|edge| edge.is_rim);
        Rim::new(sides.map(|edge| self.segment(edge)).collect())
    }

    /// Makes one edge of those between the same vertices, and drops what has no use.
    pub fn tidy(&mut self) {
        self.edges.iter_mut().for_each(|edge| edge.ends.sort());
        self.edges.sort_by_key(|edge| edge.ends);
        self.edges.dedup_by(|later, kept| {
            let is_same = later.ends == kept.ends;
            if is_same {
                kept.traces.append(&mut later.traces);
                kept.traces.sort_unstable();
                kept.traces.dedup();
                // A side that two polygons share is inside the domain.
                kept.is_rim ^= later.is_rim;
                kept.is_hole |= later.is_hole;
            }
            is_same
        });
        (self.edges).retain(|edge| {
            edge.ends[0] != edge.ends[1] && (edge.is_rim || !edge.traces.is_empty())
        });

        let mut is_used = vec![false; self.points.len()];
        (self.edges.iter().flat_map(|edge| edge.ends)).for_each(|end| is_used[end] = true);
        let (mut numbers, mut points) = (Vec::new(), Vec::new());
        for (&point, is_used) in self.points.iter().zip(is_used) {
            numbers.push(points.len());
            points.extend(is_used.then_some(point));
        }
        self.points = points;
        self.renumber(&numbers);
    }

    pub fn renumber(&mut self, numbers: &[usize]) {
        for edge in &mut self.edges {
            edge.ends = edge.ends.map(|end| numbers[end]);
        }
    }

    /// Replaces each edge by a path through its `stops`, each a fraction along it and a vertex.
    pub fn reroute(&mut self, stops: Vec<Vec<(f64, usize)>>) {
        for (edge, mut stops) in std::mem::take(&mut self.edges).into_iter().zip(stops) {
            stops.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut from = edge.ends[0];
            for to in stops.iter().map(|stop| stop.1).chain([edge.ends[1]]) {
                self.edges.push(edge.between(from, to));
                from = to;
            }
        }
    }

    /// Drops the edges outside the rim, and tells which of the traces lost any.
    pub fn clip(&mut self, traces: usize) -> Vec<bool> {
        let (rim, mut cut) = (self.rim(), vec![false; traces]);
        for edge in std::mem::take(&mut self.edges) {
            if edge.is_rim || rim.contains(along(self.segment(&edge), 0.5)) {
                self.edges.push(edge);
            } else {
                edge.traces.iter().for_each(|&trace| cut[trace] = true);
            }
        }
        self.tidy();
        cut
    }

    /// Puts the widest trace first on each edge, and among equals the earliest.
    pub fn rank_owners(&mut self, apertures: &[f64]) {
        for edge in &mut self.edges {
            (edge.traces).sort_by(|&a, &b| apertures[b].total_cmp(&apertures[a]).then(a.cmp(&b)));
        }
    }

    /// Cuts each edge into equal pieces no longer than `size`.
    pub fn subdivide(&mut self, size: f64) {
        let mut stops = vec![Vec::new(); self.edges.len()];
        for (edge, stops) in self.edges.iter().zip(&mut stops) {
            let pieces = (self.length(edge) / size - 1e-6).ceil();
            for fraction in (1..pieces as usize).map(|piece| piece as f64 / pieces) {
                stops.push((fraction, self.points.len()));
                self.points.push(along(self.segment(edge), fraction));
            }
        }
        self.reroute(stops);
    }
}
