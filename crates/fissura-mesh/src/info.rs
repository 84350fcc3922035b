//! Counts, extent and quality of a mesh.

use crate::geometry::{Bounds, cross, distance, dot, minus};
use crate::{Element, Mesh, Plane};

/// A summary of a mesh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Info {
    /// Nodes as Gmsh counts them: those in the file, mid-side and unused ones included.
    pub nodes: usize,
    /// Nodes in [`Mesh::points`]: the corners of the elements.
    pub corner_nodes: usize,
    /// Point elements.
    pub points: usize,
    /// Line elements. One that is in several groups counts once.
    pub lines: usize,
    /// Triangles.
    pub triangles: usize,
    /// Quads.
    pub quads: usize,
    /// The groups, in the mesh's order.
    pub groups: Vec<GroupInfo>,
    /// `[xmin, ymin, xmax, ymax]` in the model's coordinates.
    pub extent: [f64; 4],
    /// The plane in which the file's nodes lie.
    pub plane: Plane,
    /// The worst of the elements.
    pub quality: Quality,
}

/// A summary of a [`Group`](crate::Group).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroupInfo {
    /// The name, if it has one.
    pub name: Option<String>,
    /// The physical tag, if it has one.
    pub tag: Option<i64>,
    /// 0 for points, 1 for lines and 2 for cells.
    pub dimension: usize,
    /// How many elements it has.
    pub elements: usize,
}

/// Extremes of size and shape.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// The length of the shortest line or cell edge.
    pub shortest_edge: f64,
    /// The length of the longest line or cell edge.
    pub longest_edge: f64,
    /// The smallest angle of any cell in degrees, if there are cells.
    pub smallest_angle: Option<f64>,
    /// The largest angle of any cell in degrees, if there are cells.
    pub largest_angle: Option<f64>,
    /// The largest ratio of a cell's longest edge to its shortest, if there are cells.
    pub largest_aspect_ratio: Option<f64>,
}

impl Mesh {
    /// Counts and measures the mesh, in one pass over its elements.
    pub fn info(&self) -> Info {
        let mut counts = [0; 4];
        for element in self.elements() {
            counts[element.nodes().len() - 1] += 1;
        }
        let [points, lines, triangles, quads] = counts;
        let groups = self.groups().iter().map(|group| GroupInfo {
            name: group.name.clone(),
            tag: group.tag,
            dimension: group.dimension,
            elements: group.elements.len(),
        });
        let Bounds { low, high } = Bounds::around(self.points().iter().copied());
        let (origin, corner_nodes) = (self.origin.as_ref(), self.points().len());
        Info {
            nodes: origin.map_or(corner_nodes, |origin| origin.node_count),
            corner_nodes,
            points,
            lines,
            triangles,
            quads,
            groups: groups.collect(),
            extent: [low[0], low[1], high[0], high[1]],
            plane: origin.map_or(Plane::Xy, |origin| origin.plane),
            quality: self.quality(),
        }
    }

    fn quality(&self) -> Quality {
        let points = self.points();
        let (mut lengths, mut cotangents, mut aspect_ratios) = (NO_RANGE, NO_RANGE, NO_RANGE);
        for element in self.elements() {
            if let Element::Line([a, b]) = *element {
                lengths = widen(lengths, distance(points[a], points[b]));
            } else if let [_, _, .., last] = *element.nodes() {
                let (mut own, mut previous) = (NO_RANGE, points[last]);
                for [corner, next] in element.edges().map(|edge| edge.map(|node| points[node])) {
                    let (forward, back) = (minus(next, corner), minus(previous, corner));
                    // The cotangent orders angles as well as they do, and costs far less.
                    cotangents = widen(cotangents, dot(forward, back) / cross(forward, back).abs());
                    own = widen(own, distance(corner, next));
                    previous = corner;
                }
                lengths = own.into_iter().fold(lengths, widen);
                aspect_ratios = widen(aspect_ratios, own[1] / own[0]);
            }
        }
        let has_cells = aspect_ratios != NO_RANGE;
        let angle = |cotangent| has_cells.then(|| 1_f64.atan2(cotangent).to_degrees());
        Quality {
            shortest_edge: lengths[0],
            longest_edge: lengths[1],
            smallest_angle: angle(cotangents[1]),
            largest_angle: angle(cotangents[0]),
            largest_aspect_ratio: has_cells.then_some(aspect_ratios[1]),
        }
    }
}

const NO_RANGE: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

fn widen([low, high]: [f64; 2], value: f64) -> [f64; 2] {
    [low.min(value), high.max(value)]
}
