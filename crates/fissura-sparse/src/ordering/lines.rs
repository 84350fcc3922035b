//! Cuts along straight lines.
//!
//! A line separates by the vertices before it that have a neighbour beyond it. Knowing how far
//! each vertex's neighbours reach, one histogram prices every parallel line without the graph.

use super::{Cut, Graph, PARALLEL_SIZE, Side};
use crate::Pattern;
use rayon::prelude::*;

/// The normals of the lines that are tried.
const NORMALS: [[f64; 2]; DIRECTIONS] = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]];
const DIRECTIONS: usize = 4;
/// The most lines that are tried in one direction.
const BINS: usize = 256;

/// Where a vertex lies along each normal. Ranks stand for distances, so that grading, units and
/// offsets do not matter.
#[derive(Clone, Copy)]
pub(super) struct Span {
    rank: [u32; DIRECTIONS],
    /// The highest rank among the vertex and its neighbours.
    reach: [u32; DIRECTIONS],
}

/// The span of each vertex. The `hubs` are in no part, and so do not add to any reach.
pub(super) fn spans(pattern: &Pattern, points: &[[f64; 2]], hubs: &[u32]) -> Vec<Span> {
    let along = |normal| ranks_along(normal, points);
    let columns: Vec<_> = if points.len() < PARALLEL_SIZE {
        NORMALS.into_iter().map(along).collect()
    } else {
        NORMALS.into_par_iter().map(along).collect()
    };
    let mut ranks: Vec<[u32; DIRECTIONS]> = (0..points.len())
        .map(|vertex| std::array::from_fn(|direction| columns[direction][vertex]))
        .collect();
    for &hub in hubs {
        ranks[hub as usize] = [0; DIRECTIONS];
    }
    let span = |(vertex, &rank)| {
        let neighbours = pattern.neighbours(vertex).iter();
        let reach = neighbours.fold(rank, |reach, &v| zip(reach, ranks[v as usize], u32::max));
        Span { rank, reach }
    };
    crate::vectorised(|| ranks.iter().enumerate().map(span).collect())
}

/// For each point, the number of points that lie before it.
fn ranks_along(normal: [f64; 2], points: &[[f64; 2]]) -> Vec<u32> {
    let distances = points.iter().map(|[x, y]| normal[0] * x + normal[1] * y);
    let low = distances.clone().fold(f64::INFINITY, f64::min);
    let high = distances.clone().fold(f64::NEG_INFINITY, f64::max);
    // Rounding to 32 bits also puts a mesh line with rounding noise on one rank.
    let scale = f64::from(u32::MAX) / (high - low);
    let mut keys: Vec<u64> = (distances.zip(0..))
        .map(|(distance, vertex)| u64::from(((distance - low) * scale) as u32) << 32 | vertex)
        .collect();
    keys.sort_unstable();

    let mut ranks = vec![0; points.len()];
    let mut rank = 0;
    for level in keys.chunk_by(|a, b| a >> 32 == b >> 32) {
        for &key in level {
            ranks[key as u32 as usize] = rank;
        }
        rank += level.len() as u32;
    }
    ranks
}

#[inline(always)]
fn zip(
    a: [u32; DIRECTIONS],
    b: [u32; DIRECTIONS],
    combine: impl Fn(u32, u32) -> u32,
) -> [u32; DIRECTIONS] {
    std::array::from_fn(|direction| combine(a[direction], b[direction]))
}

/// Cuts `part` along the best line, if any line gives a balanced cut.
pub(super) fn cut(graph: &Graph, part: &[u32]) -> Option<Cut> {
    let (direction, threshold) = crate::vectorised(
        #[inline(always)]
        || best_line(graph, part),
    )?;
    let mut sizes = [0; 3];
    for &vertex in part {
        let span = &graph.spans[vertex as usize];
        let side = if span.rank[direction] >= threshold {
            Side::Right
        } else if span.reach[direction] >= threshold {
            Side::Separator
        } else {
            Side::Left
        };
        graph.put(vertex, side);
        sizes[side as usize] += 1;
    }
    Some(Cut(sizes))
}

/// The direction of the cheapest line, and the first rank beyond it.
#[inline(always)]
fn best_line(graph: &Graph, part: &[u32]) -> Option<(usize, u32)> {
    let spans = part.iter().map(|&vertex| &graph.spans[vertex as usize]);
    let (mut low, mut high) = ([u32::MAX; DIRECTIONS], [0; DIRECTIONS]);
    for span in spans.clone() {
        low = zip(low, span.rank, u32::min);
        high = zip(high, span.rank, u32::max);
    }
    let bins = (part.len() / 2).min(BINS) as u32;
    let bits = |low: u32, high: u32| u32::BITS - ((high - low) / bins).leading_zeros();
    let shift = zip(low, high, bits);
    let bin = |ranks| zip(zip(ranks, low, u32::wrapping_sub), shift, u32::wrapping_shr);

    let mut lying = [[0_u32; BINS]; DIRECTIONS];
    let mut reaching = [[0_u32; BINS]; DIRECTIONS];
    for span in spans {
        let (own, furthest) = (bin(span.rank), bin(zip(span.reach, high, u32::min)));
        for direction in 0..DIRECTIONS {
            lying[direction][own[direction] as usize % BINS] += 1;
            reaching[direction][furthest[direction] as usize % BINS] += 1;
        }
    }

    let (mut best, mut lowest_cost) = (None, f64::INFINITY);
    for (direction, last) in bin(high).into_iter().enumerate() {
        let (mut before, mut left) = (0, 0);
        for bin in 0..last {
            before += lying[direction][bin as usize] as usize;
            left += reaching[direction][bin as usize] as usize;
            let cost = Cut([left, part.len() - before, before - left]).cost();
            if cost < lowest_cost {
                lowest_cost = cost;
                best = Some((direction, low[direction] + ((bin + 1) << shift[direction])));
            }
        }
    }
    best
}
