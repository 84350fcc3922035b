//! Drops vertices that lie on a straight line, without changing what touches what.

use std::collections::HashSet;

use super::graph::Graph;
use crate::geometry::{Bounds, project};

/// Douglas and Peucker's method on each run of edges between junctions. A shortcut is taken only
/// if no other vertex is near it, so it can neither cross a line nor close a gap.
pub(super) fn straighten(graph: &mut Graph, snap: f64) {
    let (stars, tree, points) = (graph.stars(), graph.vertex_tree(), &graph.points);
    let mut joined: HashSet<_> = graph.edges.iter().map(|edge| edge.ends).collect();
    let mut is_walked = vec![false; graph.edges.len()];
    let mut edges = Vec::new();
    let is_bend = |vertex: usize| match stars[vertex][..] {
        [a, b] => {
            let [a, b] = [a, b].map(|edge| &graph.edges[edge]);
            a.traces == b.traces && a.is_rim == b.is_rim
        }
        _ => false,
    };
    // Runs start at junctions and tips. What is left after those are closed loops.
    let junctions = (0..points.len()).filter(|&vertex| !is_bend(vertex));
    for start in junctions.chain(0..points.len()) {
        for &first in &stars[start] {
            let (mut run, mut next) = (vec![start], first);
            while !std::mem::replace(&mut is_walked[next], true) {
                let [a, b] = graph.edges[next].ends;
                let vertex = a + b - run[run.len() - 1];
                run.push(vertex);
                if is_bend(vertex) {
                    next = stars[vertex][0] + stars[vertex][1] - next;
                }
            }
            let kind = &graph.edges[first];
            let tolerance = if kind.is_rim { 1e-6 * snap } else { snap };
            let mut pending = Vec::from_iter((run.len() > 1).then_some(&run[..]));
            while let Some(run) = pending.pop() {
                let shortcut = kind.between(run[0], run[run.len() - 1]);
                let chord = graph.segment(&shortcut);
                let offset = |vertex: usize| project(points[vertex], chord).1;
                let farthest =
                    (1..run.len() - 1).max_by(|&a, &b| offset(run[a]).total_cmp(&offset(run[b])));
                let is_clear = |width: f64| {
                    let mut is_clear = true;
                    tree.near(&Bounds::around(chord).grown(width), |vertex| {
                        is_clear = is_clear && (offset(vertex) > width || run.contains(&vertex));
                    });
                    is_clear
                };
                let kept = farthest.filter(|&farthest| {
                    let bulge = offset(run[farthest]);
                    let is_straight = bulge <= tolerance && chord[0] != chord[1];
                    !(is_straight && is_clear(bulge + snap) && joined.insert(shortcut.ends))
                });
                match kept {
                    Some(kept) => pending.extend([&run[..=kept], &run[kept..]]),
                    None => edges.push(shortcut),
                }
            }
        }
    }
    graph.edges = edges;
    graph.tidy();
}
