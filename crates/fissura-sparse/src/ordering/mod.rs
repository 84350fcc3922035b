//! Nested dissection: an order of elimination that makes little fill.
//!
//! A part of the graph is cut in two by a small set of vertices, the separator, which is ordered
//! after both halves. The cut starts as the best straight line, or as a level of a breadth-first
//! search where lines do badly, and is then improved on the graph. Small parts are ordered by
//! minimum degree.

mod leaves;
mod levels;
mod lines;
mod refine;

use crate::Pattern;
use std::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

/// Parts with fewer vertices are not worth handing to another thread.
pub(crate) const PARALLEL_SIZE: usize = 4096;

/// The vertices of a pattern's graph in their order of elimination.
pub fn nested_dissection(pattern: &Pattern, points: &[[f64; 2]]) -> Vec<u32> {
    let size = pattern.size();
    // A vertex joined to much of the graph would spoil every cut, so it is set aside for the end.
    let is_hub = |&vertex: &u32| pattern.row(vertex as usize).len().pow(2) > 100 * size;
    let (hubs, mut order): (Vec<u32>, Vec<u32>) = (0..size as u32).partition(is_hub);
    let graph = Graph {
        pattern,
        spans: lines::spans(pattern, points, &hubs),
        thin: refine::thin_vertices(pattern, points),
        sides: (0..size).map(|_| AtomicU8::new(0)).collect(),
        notes: (0..size).map(|_| AtomicU32::new(0)).collect(),
    };
    hubs.iter().for_each(|&hub| graph.put(hub, Side::Outside));
    graph.dissect(&mut order, &mut vec![0; size - hubs.len()]);
    order.extend(hubs);
    order
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Left,
    Right,
    Separator,
    /// In the separator of an enclosing part.
    Outside,
}

/// How many vertices a cut puts on the left, on the right and in the separator.
#[derive(Clone, Copy)]
struct Cut([usize; 3]);

impl Cut {
    fn separator(self) -> usize {
        self.0[Side::Separator as usize]
    }

    /// Lower is better: the separator's size over the product of the halves' sizes. A lopsided
    /// cut is ruled out, which keeps the depth of the recursion logarithmic.
    fn cost(self) -> f64 {
        let [left, right, separator] = self.0;
        if 8 * left.min(right) <= left + right {
            return f64::INFINITY;
        }
        (separator as f64 + 0.5) / (left as f64 * right as f64)
    }
}

/// The graph under dissection.
///
/// Each neighbour of a part's vertex is in that part or `Outside`, so threads that work on
/// different parts never see each other's writes. The atomics only let them share the arrays.
struct Graph<'a> {
    pattern: &'a Pattern,
    spans: Vec<lines::Span>,
    thin: Vec<bool>,
    sides: Vec<AtomicU8>,
    /// A number for each vertex, for the use of the step that is running.
    notes: Vec<AtomicU32>,
}

impl Graph<'_> {
    fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.pattern.neighbours(vertex as usize).iter().copied()
    }

    fn is(&self, vertex: u32, side: Side) -> bool {
        self.sides[vertex as usize].load(Relaxed) == side as u8
    }

    fn put(&self, vertex: u32, side: Side) {
        self.sides[vertex as usize].store(side as u8, Relaxed);
    }

    fn note(&self, vertex: u32) -> u32 {
        self.notes[vertex as usize].load(Relaxed)
    }

    fn set_note(&self, vertex: u32, note: u32) {
        self.notes[vertex as usize].store(note, Relaxed);
    }

    /// Reorders `part` in place. `spare` is scratch of the same length.
    fn dissect(&self, part: &mut [u32], spare: &mut [u32]) {
        if part.len() <= leaves::LEAF_SIZE {
            return leaves::minimum_degree(self, part);
        }
        let Some(cut) = self.bisect(part, spare) else {
            return; // Nearly dense: one order is as good as another.
        };
        let [left_size, right_size, _] = cut.0;
        let mut next = [0, left_size, left_size + right_size];
        for &vertex in &*part {
            let place = &mut next[self.sides[vertex as usize].load(Relaxed) as usize];
            spare[*place] = vertex;
            *place += 1;
        }
        part.copy_from_slice(spare);

        let (left, rest) = part.split_at_mut(left_size);
        let (right, separator) = rest.split_at_mut(right_size);
        let (left_spare, rest) = spare.split_at_mut(left_size);
        for &vertex in &*separator {
            self.put(vertex, Side::Outside);
        }
        crate::join(
            left_size + right_size >= PARALLEL_SIZE,
            || self.dissect(left, left_spare),
            || self.dissect(right, &mut rest[..right_size]),
        );
    }

    /// Gives each vertex of `part` a side.
    fn bisect(&self, part: &[u32], spare: &mut [u32]) -> Option<Cut> {
        let straight = lines::cut(self, part).map(|cut| refine::improve(self, part, cut));
        // A square lattice of n vertices needs √n; much more means that the coordinates mislead.
        if straight.is_some_and(|cut| cut.separator().pow(2) <= 3 * part.len()) {
            return straight;
        }
        let side = |&vertex: &u32| self.sides[vertex as usize].load(Relaxed);
        let straight_sides: Vec<u8> = part.iter().map(side).collect();
        let level = levels::cut(self, part, spare).map(|cut| refine::improve(self, part, cut));
        let cost = |cut: Option<Cut>| cut.map_or(f64::INFINITY, Cut::cost);
        if cost(level) < cost(straight) {
            return level;
        }
        for (&vertex, side) in part.iter().zip(straight_sides) {
            self.sides[vertex as usize].store(side, Relaxed);
        }
        straight
    }
}
