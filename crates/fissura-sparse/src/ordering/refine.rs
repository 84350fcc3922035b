//! Improves a separator by local moves, after the manner of Fiduccia and Mattheyses.
//!
//! A vertex may leave the separator for one side if its neighbours on the other side take its
//! place. A pass makes the cheapest such moves, uphill too, and keeps the best cut it has seen.

use super::{Cut, Graph, Side};
use std::collections::BinaryHeap;

const MOST_PASSES: usize = 8;
/// A pass ends after at most this many moves in a row that gain nothing.
const MOST_PATIENCE: usize = 150;

/// Improves the cut that the sides of `part` describe.
pub(super) fn improve(graph: &Graph, part: &[u32], cut: Cut) -> Cut {
    let in_separator = |&vertex: &u32| graph.is(vertex, Side::Separator);
    let mut search = Search {
        graph,
        cut,
        separator: part.iter().copied().filter(in_separator).collect(),
        moves: BinaryHeap::with_capacity(4 * cut.separator()),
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
    /// The complement of a price, above its vertex. Offers whose price has changed are skipped.
    moves: BinaryHeap<u64>,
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
        let patience = self.separator.len().min(MOST_PATIENCE);
        let (mut best, mut kept, mut idle) = (self.cut, 0, 0);
        while let Some(offer) = self.moves.pop() {
            let (price, vertex) = (!(offer >> 32) as u32, offer as u32);
            if !graph.is(vertex, Side::Separator) || graph.note(vertex) != price {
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
        self.moves.push(u64::from(!price) << 32 | u64::from(vertex));
    }
}
