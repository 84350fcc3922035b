//! Solves the junctions' equations, with one symbolic factorisation for all Laplace points.
//!
//! Each node obeys `sink × c + Σ coupling × (c − c of a neighbour) = load`. The diagonal is never
//! stored but summed from the sink and the couplings (Grassmann, Taksar and Heyman 1985), so a very
//! short edge costs no digits.
//!
//! Nodes that depend on each other both ways form blocks, which are solved from upstream to
//! downstream. With no dispersion every block is one node, and nothing is factored.

use std::ops::Range;

use fissura_sparse::{Pattern, nested_dissection};

use crate::algebra::Algebra;
use crate::graph::{Lists, blocks, fill};

/// Rows whose factors have the same shape are eliminated together, up to this many. Each entry is
/// then read from memory that much less often.
const PANEL: usize = 8;
/// And so many of them are put into a later row in one pass.
const AT_ONCE: usize = 4;

/// The equation of `node` has a term in the concentration of `on`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dependence {
    pub node: usize,
    pub on: usize,
}

/// The order of elimination and the shape of the factors. Rows are counted in that order.
#[derive(Debug)]
pub(crate) struct Elimination {
    /// Each node's row.
    pub rows: Vec<u32>,
    /// The first row of each panel, and then the number of rows.
    panels: Vec<u32>,
    /// The panel before which each block ends.
    blocks: Vec<u32>,
    /// For each row, the rows that it depends on.
    neighbours: Lists,
    /// For each dependence, its place among those.
    pub slots: Vec<u32>,
    /// For each panel, the earlier panels that elimination joins it to.
    earlier: Lists,
    /// For each row, the later rows of its block that elimination joins it to.
    later: Lists,
    /// The room that the couplings of one panel take.
    widest: usize,
}

/// The equations by row, with the loads of a row's channels together. Solving puts the
/// concentrations in place of the loads.
pub(crate) struct System<T> {
    pub sinks: Vec<T>,
    pub couplings: Vec<T>,
    pub values: Vec<T>,
    upper: Vec<T>,
    /// The couplings of each row of one panel, by the row that they couple to. Between panels it is 0.
    scattered: Vec<T>,
}

impl<T> Default for System<T> {
    fn default() -> Self {
        Self {
            sinks: Vec::new(),
            couplings: Vec::new(),
            values: Vec::new(),
            upper: Vec::new(),
            scattered: Vec::new(),
        }
    }
}

impl Elimination {
    pub fn new(points: &[[f64; 2]], dependences: &[Dependence]) -> Self {
        let count = points.len();
        let block_of = blocks(
            &Lists::of_pairs(count, dependences.iter().map(|own| (own.node, own.on))),
            count,
        );
        let within: Vec<[usize; 2]> = dependences
            .iter()
            .filter(|own| block_of[own.node] == block_of[own.on])
            .map(|own| [own.node, own.on])
            .collect();
        let mut order = if within.is_empty() {
            (0..count as u32).collect()
        } else {
            nested_dissection(
                &Pattern::from_cliques(count, within.iter().map(|pair| &pair[..])),
                points,
            )
        };
        order.sort_by_key(|&node| block_of[node as usize]);
        let mut rows = vec![0; count];
        (0..)
            .zip(&order)
            .for_each(|(row, &node)| rows[node as usize] = row);
        let row = |node: usize| rows[node] as usize;
        let mut neighbours = Lists::of_pairs(
            count,
            dependences
                .iter()
                .enumerate()
                .map(|(index, own)| (row(own.node), index)),
        );
        let mut slots = vec![0; dependences.len()];
        for (slot, item) in (0..).zip(&mut neighbours.items) {
            slots[*item as usize] = slot;
            *item = rows[dependences[*item as usize].on];
        }
        let lower = Lists::of_pairs(
            count,
            within
                .iter()
                .map(|&[a, b]| (row(a).max(row(b)), row(a).min(row(b)))),
        );
        let earlier = fill(&lower, count);
        let pairs = (0..count).flat_map(|row| {
            earlier
                .of(row)
                .iter()
                .map(move |&other| (other as usize, row))
        });
        let later = Lists::of_pairs(count, pairs);
        let (mut panels, mut blocks, mut panel_of) =
            (vec![0], Vec::new(), Vec::with_capacity(count));
        for row in 0..count {
            panel_of.push(panels.len() - 1);
            let is_last = order
                .get(row + 1)
                .is_none_or(|&next| block_of[next as usize] != block_of[order[row] as usize]);
            let is_alike = !is_last
                && later.of(row).first() == Some(&(row as u32 + 1))
                && later.of(row).len() == later.of(row + 1).len() + 1;
            panels.extend(
                (!is_alike || row + 1 - panels[panels.len() - 1] as usize == PANEL)
                    .then_some(row as u32 + 1),
            );
            blocks.extend(is_last.then_some(panels.len() as u32 - 1));
        }
        let mut joined = Vec::new();
        for (panel, &end) in panels[1..].iter().enumerate() {
            for &row in later.of(end as usize - 1) {
                let pair = (panel_of[row as usize], panel);
                joined.extend((joined.last() != Some(&pair)).then_some(pair));
            }
        }
        let longest = panels
            .windows(2)
            .map(|pair| (pair[1] - pair[0]) as usize)
            .max();
        Self {
            widest: longest.unwrap_or(0) * count,
            earlier: Lists::of_pairs(panels.len() - 1, joined.iter().copied()),
            rows,
            panels,
            blocks,
            neighbours,
            slots,
            later,
        }
    }

    /// The products that one solve takes for its factors.
    pub fn work(&self) -> usize {
        (0..self.rows.len())
            .map(|row| self.later.of(row).len().pow(2))
            .sum()
    }

    pub fn is_factored(&self) -> bool {
        !self.later.items.is_empty()
    }

    /// Gives a system the size that these equations need.
    pub fn fit<T: Algebra>(&self, system: &mut System<T>, zero: &T, channels: usize) {
        let rows = self.rows.len();
        for (list, length) in [
            (&mut system.sinks, rows),
            (&mut system.couplings, self.slots.len()),
            (&mut system.values, rows * channels),
        ] {
            list.reserve_exact(length.saturating_sub(list.len()));
            list.resize(length, zero.clone());
        }
        // These two only grow, since filling them again would cost as much as a small solve.
        for (list, length) in [
            (&mut system.upper, self.later.items.len()),
            (
                &mut system.scattered,
                self.widest * usize::from(self.is_factored()),
            ),
        ] {
            list.reserve_exact(length.saturating_sub(list.len()));
            list.resize(length.max(list.len()), zero.clone());
        }
    }

    /// The slots of a row's couplings, each with the row that it couples to.
    pub fn couplings(&self, row: usize) -> impl Iterator<Item = (usize, usize)> {
        self.neighbours
            .range(row)
            .map(|slot| (slot, self.neighbours.items[slot] as usize))
    }

    #[inline(always)]
    fn panel(&self, panel: u32) -> Range<usize> {
        self.panels[panel as usize] as usize..self.panels[panel as usize + 1] as usize
    }

    #[inline(always)]
    pub fn solve<T: Algebra>(&self, system: &mut System<T>, channels: usize) {
        let mut start = 0;
        for &end in &self.blocks {
            let rows = self.panel(start).start..self.panel(end - 1).end;
            for panel in start..end {
                self.eliminate(panel, rows.start, system, channels);
            }
            for row in (rows.start..rows.end - 1).rev() {
                let (own, later) = system.values.split_at_mut((row + 1) * channels);
                for (channel, value) in own[row * channels..].iter_mut().enumerate() {
                    let mut sum = value.clone();
                    for (&other, factor) in self
                        .later
                        .of(row)
                        .iter()
                        .zip(&system.upper[self.later.range(row)])
                    {
                        sum.add_product(
                            factor,
                            &later[(other as usize - row - 1) * channels + channel],
                        );
                    }
                    *value = sum;
                }
            }
            start = end;
        }
    }

    /// Leaves each row as `c = value + Σ upper × c of a later row`, and its sink as what those weights
    /// lack of one. Rows before `first` are solved already.
    #[inline(always)]
    fn eliminate<T: Algebra>(
        &self,
        panel: u32,
        first: usize,
        system: &mut System<T>,
        channels: usize,
    ) {
        let rows = self.panel(panel);
        let offset = |row: usize| (row - rows.start) * self.rows.len();
        for row in rows.clone() {
            self.scatter(row, offset(row), first, system, channels);
        }
        for &other in self.earlier.of(panel as usize) {
            let other = self.panel(other);
            let joined = self.later.of(other.end - 1);
            let joined =
                joined[joined.partition_point(|&row| (row as usize) < rows.start)..].iter();
            let joined = joined
                .map(|&row| row as usize)
                .take_while(|&row| row < rows.end);
            for first in other.clone().step_by(AT_ONCE) {
                for row in joined.clone() {
                    self.substitute_some(first..other.end, [row, offset(row)], system, channels);
                }
            }
        }
        for row in rows.clone() {
            for first in (rows.start..row).step_by(AT_ONCE) {
                self.substitute_some(first..row, [row, offset(row)], system, channels);
            }
            self.divide(row, offset(row), system, channels);
        }
    }

    #[inline(always)]
    fn scatter<T: Algebra>(
        &self,
        row: usize,
        offset: usize,
        first: usize,
        system: &mut System<T>,
        channels: usize,
    ) {
        let (known, own) = system.values.split_at_mut(row * channels);
        for slot in self.neighbours.range(row) {
            let (other, coupling) = (
                self.neighbours.items[slot] as usize,
                &system.couplings[slot],
            );
            if other < first {
                system.sinks[row].add(coupling);
                for (value, known) in own[..channels].iter_mut().zip(&known[other * channels..]) {
                    value.add_product(coupling, known);
                }
            } else if other != row {
                system.scattered[offset + other].add(coupling);
            }
        }
    }

    /// The first few of these rows.
    #[inline(always)]
    fn substitute_some<T: Algebra>(
        &self,
        rows: Range<usize>,
        into: [usize; 2],
        system: &mut System<T>,
        channels: usize,
    ) {
        match rows.len() {
            1 => self.substitute::<T, 1>(rows.start, into, system, channels),
            2 => self.substitute::<T, 2>(rows.start, into, system, channels),
            3 => self.substitute::<T, 3>(rows.start, into, system, channels),
            _ => self.substitute::<T, AT_ONCE>(rows.start, into, system, channels),
        }
    }

    /// Puts the equations of `N` rows of one panel into a later row, whose couplings start at `offset`.
    #[inline(always)]
    fn substitute<T: Algebra, const N: usize>(
        &self,
        first: usize,
        [row, offset]: [usize; 2],
        system: &mut System<T>,
        channels: usize,
    ) {
        let System {
            sinks,
            values,
            upper,
            scattered,
            ..
        } = system;
        let (scattered, columns) = (&mut scattered[offset..], self.later.of(first + N - 1));
        let ((known, own), (lacks, sink)) =
            (values.split_at_mut(row * channels), sinks.split_at_mut(row));
        let (mut factors, mut tails) = ([const { T::EMPTY }; N], [&upper[..0]; N]);
        for place in 0..N {
            let other = first + place;
            let factor = std::mem::replace(&mut scattered[other], T::zero(sink[0].size()));
            let (within, tail) = upper[self.later.range(other)].split_at(N - 1 - place);
            for (next, entry) in scattered[other + 1..].iter_mut().zip(within) {
                next.add_product(&factor, entry);
            }
            sink[0].add_product(&factor, &lacks[other]);
            for (value, known) in own[..channels].iter_mut().zip(&known[other * channels..]) {
                value.add_product(&factor, known);
            }
            (factors[place], tails[place]) = (factor, tail);
        }
        for tail in &mut tails {
            *tail = &tail[..columns.len()];
        }
        for (index, &column) in columns.iter().enumerate() {
            let mut entries = [&tails[0][index]; N];
            for place in 1..N {
                entries[place] = &tails[place][index];
            }
            scattered[column as usize].add_products(&factors, entries);
        }
    }

    #[inline(always)]
    fn divide<T: Algebra>(
        &self,
        row: usize,
        offset: usize,
        system: &mut System<T>,
        channels: usize,
    ) {
        let System {
            sinks,
            values,
            upper,
            scattered,
            ..
        } = system;
        let (mut diagonal, zero) = (sinks[row].clone(), T::zero(sinks[row].size()));
        for &column in self.later.of(row) {
            diagonal.add(&scattered[offset + column as usize]);
        }
        let pivot = diagonal.inverse();
        for (&column, entry) in self
            .later
            .of(row)
            .iter()
            .zip(&mut upper[self.later.range(row)])
        {
            *entry = pivot.times(&std::mem::replace(
                &mut scattered[offset + column as usize],
                zero.clone(),
            ));
        }
        // What a row has gained of itself is dropped.
        if let Some(own) = scattered.get_mut(offset + row) {
            *own = zero;
        }
        sinks[row] = pivot.times(&sinks[row]);
        for value in &mut values[row * channels..][..channels] {
            *value = pivot.times(value);
        }
    }
}
