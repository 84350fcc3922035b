//! Where segments meet without sharing a node.

use std::collections::{BTreeSet, HashMap};

use crate::box_tree::BoxTree;
use crate::geometry::{Bounds, Point, cross, distance, minus, project, round_off};

/// A gap this small, relative to the elements on both sides of it, was not meant.
const NEAR: f64 = 1e-4;

/// A line element, or an edge on the rim of the mesh.
pub(crate) struct Segment {
    pub nodes: [usize; 2],
    pub element: usize,
    /// The smallest dimension of the element.
    pub size: f64,
}

/// Segments, indexed by position.
pub(crate) struct Contacts<'a> {
    points: &'a [Point],
    segments: Vec<Segment>,
    tree: BoxTree,
    /// How close something must come to each node to touch it; infinite off the segments.
    reach: Vec<f64>,
}

/// Nodes that touch a segment they do not belong to.
#[derive(Default)]
pub(crate) struct Touching {
    /// Two nodes in one place.
    pub duplicates: BTreeSet<[usize; 2]>,
    /// A node, and the element on whose side it lies.
    pub hanging: Vec<[usize; 2]>,
}

impl<'a> Contacts<'a> {
    pub fn new(points: &'a [Point], segments: Vec<Segment>) -> Self {
        let mut reach = vec![f64::INFINITY; points.len()];
        for segment in &segments {
            for node in segment.nodes {
                reach[node] = reach[node].min(NEAR * segment.size + round_off(points[node]));
            }
        }
        let extent = Bounds::around(points.iter().copied());
        let tree = BoxTree::new(segments.len(), extent, |index| {
            Bounds::around(segments[index].nodes.map(|node| points[node]))
        });
        Self {
            points,
            segments,
            tree,
            reach,
        }
    }

    fn ends(&self, segment: &Segment) -> [Point; 2] {
        segment.nodes.map(|node| self.points[node])
    }

    fn reach_of(&self, segment: &Segment) -> f64 {
        self.reach[segment.nodes[0]].min(self.reach[segment.nodes[1]])
    }

    pub fn touching(&self) -> Touching {
        let mut found = Touching::default();
        for node in (0..self.points.len()).filter(|&node| self.reach[node].is_finite()) {
            let point = self.points[node];
            let region = Bounds::around([point]).grown(self.reach[node]);
            self.tree.near(&region, |index| {
                let segment = &self.segments[index];
                let reach = self.reach[node].min(self.reach_of(segment));
                if segment.nodes.contains(&node) || project(point, self.ends(segment)).1 > reach {
                    return;
                }
                let is_twin = |&end: &usize| distance(self.points[end], point) <= reach;
                match segment.nodes.into_iter().find(is_twin) {
                    Some(twin) => _ = found.duplicates.insert([node.min(twin), node.max(twin)]),
                    None => found.hanging.push([node, segment.element]),
                }
            });
        }
        found
    }

    /// The elements of each two segments that cross away from their ends.
    pub fn crossings(&self) -> Vec<[usize; 2]> {
        let mut found = Vec::new();
        for (index, first) in self.segments.iter().enumerate() {
            self.tree.near(&Bounds::around(self.ends(first)), |other| {
                let second = &self.segments[other];
                if index < other && self.straddles(first, second) && self.straddles(second, first) {
                    found.push([first.element, second.element]);
                }
            });
        }
        found
    }

    /// Whether the ends of `segment` lie clearly on either side of the line through `line`.
    fn straddles(&self, segment: &Segment, line: &Segment) -> bool {
        let [start, end] = self.ends(line);
        let [a, b] = self
            .ends(segment)
            .map(|point| cross(minus(end, start), minus(point, start)));
        let reach = self.reach_of(segment).min(self.reach_of(line));
        a * b < 0.0 && a.abs().min(b.abs()) > reach * distance(start, end)
    }

    /// One element from each closed chain of segments.
    pub fn one_element_per_loop(&self) -> Vec<usize> {
        let links = self.segments.iter().map(|segment| segment.nodes.into());
        let mut unvisited: HashMap<usize, usize> = links.collect();
        let starts_a_loop = |segment: &&Segment| {
            let chain =
                std::iter::successors(Some(segment.nodes[0]), |node| unvisited.remove(node));
            chain.count() > 1
        };
        let firsts = self.segments.iter().filter(starts_a_loop);
        firsts.map(|segment| segment.element).collect()
    }

    /// How often the segments wind around a point. For a rim, that is how many cells cover it.
    pub fn winding_number(&self, point: Point) -> i64 {
        let mut turns = 0;
        let ray = Bounds::around([point, [f64::INFINITY, point[1]]]);
        self.tree.near(&ray, |index| {
            let [a, b] = self
                .ends(&self.segments[index])
                .map(|end| minus(end, point));
            turns += i64::from(a[1] <= 0.0 && b[1] > 0.0 && cross(a, b) > 0.0);
            turns -= i64::from(b[1] <= 0.0 && a[1] > 0.0 && cross(a, b) < 0.0);
        });
        turns
    }
}
