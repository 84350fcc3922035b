//! Adds vertices where triangles are too large or badly shaped.
//!
//! This is Delaunay refinement with fewer demands than Ruppert's, whose node count has no bound
//! in the wedge of a shallow crossing or between close parallel traces. Wide angles spoil
//! gradients and narrow ones do not (Babuška and Aziz 1976), so such gaps keep thin right-angled
//! triangles. The gap at a fracture's tip is graded, because all its water passes there.

use std::collections::VecDeque;

use spade::Triangulation as _;
use spade::handles::{FixedFaceHandle, FixedVertexHandle, InnerTag};

use super::delaunay::{Triangulation, position};
use super::domain::Rim;
use super::graph::Graph;
use super::segments::{along, crossing};
use crate::Point;
use crate::geometry::{cross, distance, dot, minus, project};

/// The largest circumradius, over the size. An equilateral triangle has 0.58.
const LARGEST_RADIUS: f64 = 0.75;
/// A triangle is thin if its circumradius exceeds its shortest edge this much: under 18°.
const THIN: f64 = 1.6;
/// Thin triangles with a circumradius below this share of the size are left alone.
const GRADED_RADIUS: f64 = 0.2;
/// The cosines of the widest angle that may face a line, 120°, and of the widest of all, 135°.
const WIDE_AT_LINE: f64 = -0.5;
const WIDE: f64 = -std::f64::consts::FRAC_1_SQRT_2;
/// The least height of a new triangle, over the snap distance. It is always above round-off.
const FLAT: f64 = 0.01;

pub(super) struct Refiner<'a> {
    rim: &'a Rim,
    size: f64,
    snap: f64,
    /// For each vertex of the graph, the length of its edge if it is a tip, and else 0.
    tips: Vec<f64>,
}

enum Repair {
    Insert { point: Point, near: usize },
    Split { ends: [usize; 2], point: Point },
}

impl<'a> Refiner<'a> {
    pub fn new(graph: &Graph, rim: &'a Rim, size: f64, snap: f64) -> Self {
        let tip = |star: Vec<usize>| match star[..] {
            [edge] => graph.length(&graph.edges[edge]),
            _ => 0.0,
        };
        Self {
            rim,
            size,
            snap,
            tips: graph.stars().into_iter().map(tip).collect(),
        }
    }

    /// The mesh conforms after every step, so the limit on their number can cost only quality.
    pub fn refine(&self, triangulation: &mut Triangulation) -> Option<()> {
        let mut queue: VecDeque<_> = triangulation.delaunay.fixed_inner_faces().collect();
        let mut steps = 0..10 * triangulation.delaunay.num_vertices() + 1000;
        while let Some(face) = queue.pop_front() {
            let vertex = match self.repair(triangulation, face) {
                None => continue,
                Some(_) if steps.next().is_none() => break,
                Some(Repair::Insert { point, near }) => triangulation.insert(point, near)?,
                Some(Repair::Split { ends, point }) => triangulation.split(ends, point)?,
            };
            let vertex = triangulation
                .delaunay
                .vertex(FixedVertexHandle::from_index(vertex));
            let around = vertex.out_edges().map(|edge| edge.face().fix());
            queue.extend(around.filter_map(|face| face.as_inner()).chain([face]));
        }
        Some(())
    }

    fn repair(
        &self,
        triangulation: &Triangulation,
        face: FixedFaceHandle<InnerTag>,
    ) -> Option<Repair> {
        let face = triangulation.delaunay.face(face);
        let mut edges = face.adjacent_edges();
        edges.sort_by(|a, b| a.length_2().total_cmp(&b.length_2()));
        let [short, _, long] = edges;
        let shortest = short.length_2().sqrt();
        let (base, apex) = (long.vertices().map(position), position(long.next().to()));
        let cosine = dot(minus(base[0], apex), minus(base[1], apex))
            / (distance(base[0], apex) * distance(base[1], apex));
        let (centre, radius) = face.circumcircle();
        let (centre, radius): (Point, _) = (centre.into(), radius.sqrt());

        let wants_grading = || {
            let is_near_miss = short.vertices().iter().any(|end| {
                (self.tips.get(end.index())).is_some_and(|&length| length > 4.0 * shortest)
            });
            let spans_gap = (short.vertices().iter())
                .all(|end| end.out_edges().any(|edge| edge.is_constraint_edge()));
            let is_large = radius > GRADED_RADIUS * self.size;
            match short.is_constraint_edge() {
                true => is_large,
                false => is_near_miss || is_large && !spans_gap,
            }
        };
        let leans_on_line = long.is_constraint_edge() && cosine < WIDE_AT_LINE;
        let is_bad = leans_on_line
            || cosine < WIDE
            || radius > LARGEST_RADIUS * self.size
            || radius > THIN * shortest && wants_grading();
        let middle = face.center().into();
        if !is_bad || !self.rim.contains(middle) {
            return None;
        }
        if leans_on_line {
            let ends = long.vertices().map(|end| end.index());
            return self.split(triangulation, ends, apex, 0.0);
        }

        if radius < self.snap {
            return None;
        }

        // The centre of the circumcircle is the place, unless a line hides it or passes near it.
        // Such a line borders the triangles whose own circumcircles hold the centre.
        let clearance = 0.5 * radius;
        let mut pending = edges.to_vec();
        let mut nearest = (clearance, None);
        // Round-off could lead the search around a vertex for ever.
        let mut looks = 0..1000;
        while let Some(edge) = pending.pop() {
            let (line, beyond) = (edge.vertices().map(position), edge.rev());
            let is_in_the_way = crossing(line, [middle, centre]).is_some();
            if edge.is_constraint_edge() {
                let ends = edge.vertices().map(|end| end.index());
                let gap = project(centre, line).1;
                if is_in_the_way {
                    return self.split(triangulation, ends, along(line, 0.5), 0.5 * shortest);
                } else if gap < nearest.0 {
                    nearest = (gap, Some(ends));
                }
            } else if let Some(face) = beyond.face().as_inner() {
                let (other, square) = face.circumcircle();
                if distance(other.into(), centre) < square.sqrt() {
                    pending.extend([beyond.next(), beyond.prev()]);
                }
            }
            looks.next()?;
        }
        match nearest.1 {
            Some(ends) => self.split(triangulation, ends, centre, clearance),
            None => self.rim.contains(centre).then_some(Repair::Insert {
                point: centre,
                near: long.from().index(),
            }),
        }
    }

    /// Splits a line at the foot of `point`, unless a piece would be shorter than `least`, or a
    /// triangle beside it all but flat.
    fn split(
        &self,
        triangulation: &Triangulation,
        ends: [usize; 2],
        point: Point,
        least: f64,
    ) -> Option<Repair> {
        let [from, to] = ends.map(FixedVertexHandle::from_index);
        let edge = triangulation.delaunay.get_edge_from_neighbors(from, to)?;
        let line = edge.vertices().map(position);
        let point = along(line, project(point, line).0);
        let apexes = [edge, edge.rev()].map(|side| position(side.next().to()));
        let has_room = line.iter().all(|&end| {
            let height = |&apex: &Point| {
                let area = cross(minus(point, end), minus(apex, end)).abs();
                area / distance(apex, end).max(distance(point, end))
            };
            distance(end, point) >= least.max(0.5 * self.snap)
                && apexes.iter().all(|apex| height(apex) > FLAT * self.snap)
        });
        has_room.then_some(Repair::Split { ends, point })
    }
}
