//! Finds the contacts that the cleaned network has and the map did not.

use std::collections::BTreeMap;

use super::graph::Graph;
use super::segments::{Segments, Source, crossing};
use crate::Point;
use crate::box_tree::BoxTree;
use crate::geometry::{Bounds, distance, project, round_off};

/// A gap that was closed, so that water now passes where the map shows rock.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Snap {
    /// The index of a trace.
    pub trace: usize,
    /// The trace that it was joined to, which may be itself; `None` for the domain's edge.
    pub other: Option<usize>,
    /// Where they now meet.
    pub at: Point,
    /// How far apart they were mapped.
    pub gap: f64,
}

/// One snap for each pair of lines that share a vertex but were mapped apart there, unless the
/// two do touch within `size` of it.
pub(super) fn find(graph: &Graph, segments: &Segments, snap: f64, size: f64) -> Vec<Snap> {
    let list = &segments.list;
    let bounds = |index: usize| Bounds::around(list[index].0);
    let tree = BoxTree::new(list.len(), graph.bounds(), bounds);
    // Several repairs may each have moved a line by the snap distance.
    let reach = (16.0 * snap).min(2.0 * size);
    let mut contacts = BTreeMap::<_, Vec<(Point, f64)>>::new();
    for (&point, star) in graph.points.iter().zip(graph.stars()) {
        let is_here = |source| {
            star.iter().any(|&edge| match source {
                Source::Trace(trace) => graph.edges[edge].traces.contains(&trace),
                Source::Outline { .. } => graph.edges[edge].is_rim,
            })
        };
        let mut near = Vec::new();
        tree.near(&Bounds::around([point]).grown(reach), |index| {
            let (segment, source) = list[index];
            near.extend((project(point, segment).1 <= reach && is_here(source)).then_some(index));
        });
        near.sort_unstable();
        // A line may pass the vertex twice, as a loop does that is closed here.
        let follows =
            |&a: &usize, &b: &usize| list[a].1 == list[b].1 && list[a].0[1] == list[b].0[0];
        let passes: Vec<_> = near.chunk_by(follows).collect();
        for (position, later) in passes.iter().enumerate() {
            for earlier in &passes[..position] {
                let pairs = (earlier.iter()).flat_map(|&a| later.iter().map(move |&b| [a, b]));
                let gaps = pairs.map(|[a, b]| gap(list[a].0, list[b].0));
                let gap = gaps.fold(f64::INFINITY, f64::min);
                let mut pair = [earlier[0], later[0]].map(|index| list[index].1);
                pair.sort();
                if pair[0] != pair[1] || gap <= snap {
                    contacts.entry(pair).or_default().push((point, gap));
                }
            }
        }
    }

    let on_map = |point: Point| [0, 1].map(|axis| point[axis] + segments.origin[axis]);
    let Bounds { low, high } = graph.bounds();
    let noise = 2.0 * round_off(on_map(low)).max(round_off(on_map(high)));
    let index = |source| match source {
        Source::Trace(trace) => Some(trace),
        Source::Outline { .. } => None,
    };
    let snap = |(pair, places): ([Source; 2], Vec<(Point, f64)>)| {
        let (touching, apart): (Vec<_>, Vec<_>) = places.iter().partition(|place| place.1 <= noise);
        let is_new = |(point, _): &&(Point, f64)| {
            (touching.iter()).all(|&(other, _)| distance(*point, other) > size)
        };
        let &(point, gap) = apart.iter().find(is_new)?;
        Some(Snap {
            trace: index(pair[0])?,
            other: index(pair[1]),
            at: on_map(point),
            gap,
        })
    };
    contacts.into_iter().filter_map(snap).collect()
}

fn gap(first: [Point; 2], second: [Point; 2]) -> f64 {
    if crossing(first, second).is_some() {
        return 0.0;
    }
    let reaches = |ends: [Point; 2], other| ends.map(|end| project(end, other).1);
    let gaps = [reaches(first, second), reaches(second, first)];
    gaps.into_iter().flatten().fold(f64::INFINITY, f64::min)
}
