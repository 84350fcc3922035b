//! Cuts along a level of a breadth-first search, which needs no coordinates.

use super::{Cut, Graph, Side};

/// Cuts `part` along the best level, if any gives a balanced cut. `queue` is scratch.
pub(super) fn cut(graph: &Graph, part: &[u32], queue: &mut [u32]) -> Option<Cut> {
    // The first search finds a vertex on the rim of each component; the second starts there.
    search(graph, part.iter().copied(), queue);
    let rim_first: Vec<u32> = queue.iter().rev().copied().collect();
    let bounds = search(graph, rim_first.into_iter(), queue);

    let cut = (bounds.windows(2))
        .map(|level| Cut([level[0], part.len() - level[1], level[1] - level[0]]))
        .filter(|cut| cut.cost().is_finite())
        .min_by(|a, b| a.cost().total_cmp(&b.cost()))?;
    let (separator, right) = queue[cut.0[0]..].split_at(cut.separator());
    for (vertices, side) in [(separator, Side::Separator), (right, Side::Right)] {
        vertices.iter().for_each(|&vertex| graph.put(vertex, side));
    }
    Some(cut)
}

/// Lists the vertices in `queue` level by level, puts them all on the left, and returns the
/// bounds of the levels. Each component starts from its first seed and ends with an empty level.
fn search(
    graph: &Graph,
    seeds: impl Iterator<Item = u32> + Clone,
    queue: &mut [u32],
) -> Vec<usize> {
    seeds.clone().for_each(|seed| graph.put(seed, Side::Right));
    let mut bounds = vec![0];
    let (mut head, mut tail) = (0, 0);
    for seed in seeds.filter(|&seed| graph.is(seed, Side::Right)) {
        graph.put(seed, Side::Left);
        queue[tail] = seed;
        tail += 1;
        while head < tail {
            let level = std::mem::replace(&mut head, tail)..tail;
            bounds.push(tail);
            for place in level {
                for vertex in graph.neighbours(queue[place]) {
                    if graph.is(vertex, Side::Right) {
                        graph.put(vertex, Side::Left);
                        queue[tail] = vertex;
                        tail += 1;
                    }
                }
            }
        }
        bounds.push(tail);
    }
    bounds
}
