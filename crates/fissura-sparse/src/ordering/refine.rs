//! Improves a separator by local moves, after the manner of Fiduccia and Mattheyses.
//!
//! A vertex may leave the separator for one side if its neighbours on the other side take its
//! place. A pass makes the cheapest such moves, uphill too, and keeps the best cut it has seen.

use super::{Cut, Graph, Side};
use crate::Pattern;

/// The ratio of the longest edge at a vertex to the shortest, above which it is in a thin layer.
const THIN_RATIO: f64 = 8.0;
const MOST_PASSES: usize = 8;
/// A pass ends after this many moves in a row that gain nothing, or fewer for a short separator.
const PATIENCE: usize = 150;
/// Further moves for each separator vertex in a thin layer. A cut through the layers beside a
/// fracture must slide a long way, with no gain, before it drops off a tip or passes a crossing.
const THIN_PATIENCE: usize = 20;

/// Improves the cut that the sides of `part` describe.
pub(super) fn improve(graph: &Graph, part: &[u32], cut: Cut) -> Cut {
    let in_separator = |&vertex: &u32| graph.is(vertex, Side::Separator);
    let mut search = Search {
        graph,
        cut,
        separator: part.iter().copied().filter(in_separator).collect(),
        moves: Offers::default(),
        history: Vec::with_capacity(4 * cut.separator()),
    };
    let (mut gaining, mut losing) = (Side::Left, Side::Right);
    for pass in 0..MOST_PASSES {
        let before = search.cut.separator();
        search.pass(gaining, losing);
        if pass > 0 && search.cut.separator() >= before {
            break;
        }
        (gaining, losing) = (losing, gaining);
    }
    search.cut
}

/// The note of a separator vertex is its price: its number of neighbours on the losing side.
struct Search<'a> {
    graph: &'a Graph<'a>,
    cut: Cut,
    separator: Vec<u32>,
    moves: Offers,
    /// The vertices moved in this pass, each with the side it came from.
    history: Vec<(u32, Side)>,
}

impl Search<'_> {
    fn pass(&mut self, gaining: Side, losing: Side) {
        let graph = self.graph;
        self.moves.clear();
        for index in 0..self.separator.len() {
            self.price(self.separator[index], losing);
        }
        let thin = self.separator.iter().filter(|&&v| graph.thin[v as usize]);
        let patience = self.separator.len().min(PATIENCE) + THIN_PATIENCE * thin.count();
        let (mut best, mut kept, mut idle) = (self.cut, 0, 0);
        while let Some(vertex) = self.moves.pop() {
            // Prices only fall, so a vertex has moved by the time its older offers come up.
            if !graph.is(vertex, Side::Separator) {
                continue;
            }
            self.shift(vertex, Side::Separator, gaining);
            for neighbour in graph.neighbours(vertex).filter(|&v| graph.is(v, losing)) {
                self.pull(neighbour, losing);
            }
            idle += 1;
            if self.cut.cost() < best.cost() {
                (best, kept, idle) = (self.cut, self.history.len(), 0);
            } else if idle > patience {
                break;
            }
        }

        self.cut = best;
        for (vertex, side) in self.history.drain(kept..).rev() {
            graph.put(vertex, side);
        }
        let pulled = self.history.drain(..).filter(|&(_, from)| from == losing);
        self.separator.extend(pulled.map(|(vertex, _)| vertex));
        self.separator.retain(|&v| graph.is(v, Side::Separator));
    }

    /// Takes a vertex into the separator, which makes its neighbours there cheaper to move.
    fn pull(&mut self, vertex: u32, losing: Side) {
        let graph = self.graph;
        for neighbour in graph.neighbours(vertex) {
            if graph.is(neighbour, Side::Separator) {
                self.offer(neighbour, graph.note(neighbour) - 1);
            }
        }
        self.shift(vertex, losing, Side::Separator);
        self.price(vertex, losing);
    }

    fn shift(&mut self, vertex: u32, from: Side, to: Side) {
        self.graph.put(vertex, to);
        self.history.push((vertex, from));
        self.cut.0[from as usize] -= 1;
        self.cut.0[to as usize] += 1;
    }

    fn price(&mut self, vertex: u32, losing: Side) {
        let neighbours = self.graph.neighbours(vertex);
        let price = neighbours.filter(|&v| self.graph.is(v, losing)).count();
        self.offer(vertex, price as u32);
    }

    fn offer(&mut self, vertex: u32, price: u32) {
        self.graph.set_note(vertex, price);
        self.moves.push(vertex, price);
    }
}

/// A priority queue of vertices: a stack for each price, all linked through one array. Taking the
/// newest first lets a bulge in the separator, once begun, run its course.
#[derive(Default)]
struct Offers {
    /// Each vertex with the previous top of its stack.
    entries: Vec<(u32, u32)>,
    /// For each price, the length of `entries` when its top was added, or 0. The last stack takes
    /// all higher prices too.
    tops: [u32; 16],
}

impl Offers {
    fn clear(&mut self) {
        self.entries.clear();
        self.tops.fill(0);
    }

    fn push(&mut self, vertex: u32, price: u32) {
        let top = &mut self.tops[(price as usize).min(self.tops.len() - 1)];
        self.entries.push((vertex, *top));
        *top = self.entries.len() as u32;
    }

    fn pop(&mut self) -> Option<u32> {
        let top = self.tops.iter_mut().find(|top| **top != 0)?;
        let vertex;
        (vertex, *top) = self.entries[*top as usize - 1];
        Some(vertex)
    }
}

/// For each vertex, whether it lies in a thin layer: its edges differ greatly in length.
pub(super) fn thin_vertices(pattern: &Pattern, points: &[[f64; 2]]) -> Vec<bool> {
    let is_thin = |(vertex, [x, y]): (usize, &[f64; 2])| {
        let (mut shortest, mut longest) = (f64::INFINITY, 0.0);
        for &neighbour in pattern.neighbours(vertex) {
            let [other_x, other_y] = points[neighbour as usize];
            let squared = (other_x - x).powi(2) + (other_y - y).powi(2);
            if squared > 0.0 {
                (shortest, longest) = (squared.min(shortest), squared.max(longest));
            }
        }
        longest > THIN_RATIO.powi(2) * shortest
    };
    points.iter().enumerate().map(is_thin).collect()
}
