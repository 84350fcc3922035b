//! Joins edges that cross or nearly touch, until they meet at shared vertices only.

use super::MOST_NODES;
use super::graph::Graph;
use super::segments::{along, crossing};
use crate::Error;
use crate::geometry::{Bounds, distance, project};

/// Each repair moves a line a little, which can call for another. Maps need a few rounds; a knot
/// that is still changing after this many is given a reach that shrinks, and so comes to rest.
const PATIENT_ROUNDS: i32 = 24;
const MOST_ROUNDS: i32 = 80;

pub(super) fn connect(graph: &mut Graph, snap: f64) -> Result<(), Error> {
    for round in 0..MOST_ROUNDS {
        let reach = (PATIENT_ROUNDS..round).fold(snap, |reach, _| 0.8 * reach);
        merge_vertices(graph, reach);
        if !attach_vertices(graph, reach, reach) && !split_crossings(graph)? {
            return Ok(());
        }
    }
    let cause = "the traces are too tangled to be joined at this snap distance";
    Err(Error::new(cause, "try a smaller `snap`"))
}

/// Joins the mapped vertices to what is within reach of them, before there are any crossings.
pub(super) fn close_gaps(graph: &mut Graph, reach: f64, to_rim: f64) {
    merge_vertices(graph, reach);
    attach_vertices(graph, reach, to_rim);
}

/// Each vertex in turn absorbs those within reach. The rim's go first, so that it stays in place.
fn merge_vertices(graph: &mut Graph, reach: f64) {
    let (tree, points) = (graph.vertex_tree(), &graph.points);
    let rim = graph.edges.iter().filter(|edge| edge.is_rim);
    let mut order: Vec<_> = rim.flat_map(|edge| edge.ends).collect();
    order.sort_unstable();
    let mut targets = vec![usize::MAX; points.len()];
    for vertex in order.into_iter().chain(0..points.len()) {
        if targets[vertex] != usize::MAX {
            continue;
        }
        tree.near(&Bounds::around([points[vertex]]).grown(reach), |other| {
            if targets[other] == usize::MAX && distance(points[vertex], points[other]) <= reach {
                targets[other] = vertex;
            }
        });
    }
    graph.renumber(&targets);
    graph.tidy();
}

/// Leads each edge through the vertices within reach of it. A trace bends to meet a vertex, but
/// the rim draws the vertex to itself, so that the domain keeps its area.
fn attach_vertices(graph: &mut Graph, to_trace: f64, to_rim: f64) -> bool {
    let tree = graph.vertex_tree();
    let mut is_on_rim = vec![false; graph.points.len()];
    let (rim, inner): (Vec<_>, Vec<_>) =
        (0..graph.edges.len()).partition(|&edge| graph.edges[edge].is_rim);
    (rim.iter().flat_map(|&edge| graph.edges[edge].ends)).for_each(|end| is_on_rim[end] = true);

    let mut stops = vec![Vec::new(); graph.edges.len()];
    for index in rim.into_iter().chain(inner) {
        let edge = &graph.edges[index];
        let (segment, length) = (graph.segment(edge), graph.length(edge));
        let reach = if edge.is_rim { to_rim } else { to_trace };
        tree.near(&Bounds::around(segment).grown(reach), |vertex| {
            let point = graph.points[vertex];
            let (fraction, gap) = project(point, segment);
            // Edges only ever get shorter, so two of them cannot take turns to bend.
            if gap > reach || segment.iter().any(|&end| distance(end, point) >= length) {
                return;
            }
            if edge.is_rim && !std::mem::replace(&mut is_on_rim[vertex], true) {
                graph.points[vertex] = along(segment, fraction);
            } else if edge.is_rim && gap > 1e-3 * reach {
                return;
            }
            stops[index].push((fraction, vertex));
        });
    }
    reroute_if_needed(graph, stops)
}

fn split_crossings(graph: &mut Graph) -> Result<bool, Error> {
    let (tree, mut points) = (graph.edge_tree(), graph.points.clone());
    let mut stops = vec![Vec::new(); graph.edges.len()];
    for (index, edge) in graph.edges.iter().enumerate() {
        let segment = graph.segment(edge);
        tree.near(&Bounds::around(segment), |other| {
            if other <= index {
                return;
            }
            let other_segment = graph.segment(&graph.edges[other]);
            let Some(fraction) = crossing(segment, other_segment) else {
                return;
            };
            let mut point = along(segment, fraction);
            let (other_fraction, gap) = project(point, other_segment);
            // Round-off can make two pieces of one straight line seem to cross.
            if gap > 1e-9 * graph.length(edge) {
                return;
            }
            // A level or upright line stays exactly so.
            let [a, b] = other_segment;
            point = [0, 1].map(|axis| {
                if a[axis] == b[axis] {
                    a[axis]
                } else {
                    point[axis]
                }
            });
            stops[index].push((fraction, points.len()));
            stops[other].push((other_fraction, points.len()));
            points.push(point);
        });
        if points.len() as f64 > 0.5 * MOST_NODES {
            let cause = format!("the traces cross more than {} times", 0.5 * MOST_NODES);
            return Err(Error::new(cause, "take a smaller domain, or fewer traces"));
        }
    }
    graph.points = points;
    Ok(reroute_if_needed(graph, stops))
}

fn reroute_if_needed(graph: &mut Graph, stops: Vec<Vec<(f64, usize)>>) -> bool {
    let is_needed = stops.iter().any(|stops| !stops.is_empty());
    if is_needed {
        graph.reroute(stops);
    }
    is_needed
}
