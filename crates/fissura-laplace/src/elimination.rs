//! Solves the junctions' equations, with one symbolic factorisation for all Laplace points.
//!
//! Each node obeys `sink × c + Σ coupling × (c − c of a neighbour) = load`. The diagonal is never
//! stored but summed from the sink and the couplings (Grassmann, Taksar and Heyman 1985), so a very
//! short edge costs no digits.
//!
//! Nodes that depend on each other both ways form blocks, which are solved from upstream to
//! downstream. With no dispersion every block is one node, and nothing is factored.

use fissura_sparse::{Pattern, nested_dissection};

use crate::algebra::Algebra;

/// Lists of indices, one for each node.
#[derive(Debug)]
pub(crate) struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    fn new() -> Self {
        Self {
            starts: vec![0],
            items: Vec::new(),
        }
    }

    fn push(&mut self, list: impl IntoIterator<Item = u32>) {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }

    /// From pairs of a list and an item, in any order.
    pub fn of_pairs(count: usize, pairs: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
        let mut starts = vec![0_u32; count + 1];
        pairs.clone().for_each(|(list, _)| starts[list + 1] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let (mut items, mut next) = (vec![0; starts[count] as usize], starts.clone());
        for (list, item) in pairs {
            items[next[list] as usize] = item as u32;
            next[list] += 1;
        }
        Self { starts, items }
    }

    #[inline(always)]
    fn range(&self, list: usize) -> std::ops::Range<usize> {
        self.starts[list] as usize..self.starts[list + 1] as usize
    }

    #[inline(always)]
    pub fn of(&self, list: usize) -> &[u32] {
        &self.items[self.range(list)]
    }
}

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
    /// Where each block ends.
    blocks: Vec<u32>,
    /// For each row, the rows that it depends on.
    neighbours: Lists,
    /// For each dependence, its place among those.
    pub slots: Vec<u32>,
    /// For each row, the earlier and the later rows of its block that elimination joins it to.
    earlier: Lists,
    later: Lists,
}

/// The equations by row, with the loads of a row's channels together. Solving puts the
/// concentrations in place of the loads.
pub(crate) struct System<T> {
    pub sinks: Vec<T>,
    pub couplings: Vec<T>,
    pub values: Vec<T>,
    upper: Vec<T>,
    scattered: Vec<T>,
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
        let is_last = |&row: &usize| {
            order
                .get(row)
                .is_none_or(|&next| block_of[next as usize] != block_of[order[row - 1] as usize])
        };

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
        Self {
            blocks: (1..=count).filter(is_last).map(|row| row as u32).collect(),
            later: Lists::of_pairs(count, pairs),
            rows,
            neighbours,
            slots,
            earlier,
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

    pub fn system<T: Algebra>(&self, members: usize, channels: usize) -> System<T> {
        let zeros = |count| vec![T::zero(members); count];
        System {
            sinks: zeros(self.rows.len()),
            couplings: zeros(self.slots.len()),
            values: zeros(self.rows.len() * channels),
            upper: zeros(self.later.items.len()),
            scattered: zeros(if self.is_factored() {
                self.rows.len()
            } else {
                0
            }),
        }
    }

    /// The slots of a row's couplings, each with the row that it couples to.
    pub fn couplings(&self, row: usize) -> impl Iterator<Item = (usize, usize)> {
        self.neighbours
            .range(row)
            .map(|slot| (slot, self.neighbours.items[slot] as usize))
    }

    #[inline(always)]
    pub fn solve<T: Algebra>(&self, system: &mut System<T>, channels: usize) {
        let mut first = 0;
        for &end in &self.blocks {
            for row in first..end as usize {
                self.eliminate(row, first, system, channels);
            }
            for row in (first..end as usize - 1).rev() {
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
            first = end as usize;
        }
    }

    /// Leaves a row as `c = value + Σ upper × c of a later row`, and its sink as what those weights
    /// lack of one. Rows before `first` are solved already.
    #[inline(always)]
    fn eliminate<T: Algebra>(
        &self,
        row: usize,
        first: usize,
        system: &mut System<T>,
        channels: usize,
    ) {
        let System {
            sinks,
            couplings,
            values,
            upper,
            scattered,
        } = system;
        let (known, own) = values.split_at_mut(row * channels);
        let (own, mut sink) = (&mut own[..channels], sinks[row].clone());
        let zero = T::zero(sink.size());
        for slot in self.neighbours.range(row) {
            let other = self.neighbours.items[slot] as usize;
            if other >= first {
                // What a row gains of itself is dropped below.
                if other != row {
                    scattered[other].add(&couplings[slot]);
                }
                continue;
            }
            sink.add(&couplings[slot]);
            for (value, known) in own.iter_mut().zip(&known[other * channels..]) {
                value.add_product(&couplings[slot], known);
            }
        }
        for &other in self.earlier.of(row) {
            let other = other as usize;
            let factor = std::mem::replace(&mut scattered[other], zero.clone());
            for (&column, entry) in self
                .later
                .of(other)
                .iter()
                .zip(&upper[self.later.range(other)])
            {
                scattered[column as usize].add_product(&factor, entry);
            }
            sink.add_product(&factor, &sinks[other]);
            for (value, known) in own.iter_mut().zip(&known[other * channels..]) {
                value.add_product(&factor, known);
            }
        }
        let mut diagonal = sink.clone();
        for &column in self.later.of(row) {
            diagonal.add(&scattered[column as usize]);
        }
        let pivot = diagonal.inverse();
        for (&column, entry) in self
            .later
            .of(row)
            .iter()
            .zip(&mut upper[self.later.range(row)])
        {
            *entry = pivot.times(&std::mem::replace(
                &mut scattered[column as usize],
                zero.clone(),
            ));
        }
        if let Some(own) = scattered.get_mut(row) {
            *own = zero;
        }
        sinks[row] = pivot.times(&sink);
        own.iter_mut().for_each(
            #[inline(always)]
            |value| *value = pivot.times(value),
        );
    }
}

/// The rows of the lower factor, by walking up the elimination tree (Liu 1990).
fn fill(lower: &Lists, count: usize) -> Lists {
    let (mut filled, mut parents, mut seen_in) =
        (Lists::new(), vec![u32::MAX; count], vec![u32::MAX; count]);
    let mut found = Vec::new();
    for row in 0..count as u32 {
        seen_in[row as usize] = row;
        for mut column in lower.of(row as usize).iter().copied() {
            while std::mem::replace(&mut seen_in[column as usize], row) != row {
                found.push(column);
                parents[column as usize] = parents[column as usize].min(row);
                column = parents[column as usize];
            }
        }
        found.sort_unstable();
        filled.push(found.drain(..));
    }
    filled
}

/// Each node's strongly connected block, numbered so that it comes after all that it depends on
/// (Tarjan 1972).
pub(crate) fn blocks(depends_on: &Lists, count: usize) -> Vec<u32> {
    const UNKNOWN: u32 = u32::MAX;
    let (mut block_of, mut visit, mut lowest) =
        (vec![UNKNOWN; count], vec![UNKNOWN; count], vec![0; count]);
    let (mut open, mut path, mut visits, mut blocks) = (Vec::new(), Vec::new(), 0, 0);
    for root in 0..count {
        path.extend((visit[root] == UNKNOWN).then_some((root, 0)));
        while let Some((node, next)) = path.pop() {
            if next == 0 {
                (visit[node], lowest[node], visits) = (visits, visits, visits + 1);
                open.push(node);
            }
            if let Some(&other) = depends_on.of(node).get(next) {
                let other = other as usize;
                path.push((node, next + 1));
                if visit[other] == UNKNOWN {
                    path.push((other, 0));
                } else if block_of[other] == UNKNOWN {
                    lowest[node] = lowest[node].min(visit[other]);
                }
            } else if lowest[node] == visit[node] {
                while let Some(member) = open.pop_if(|member| visit[*member] >= visit[node]) {
                    block_of[member] = blocks;
                }
                blocks += 1;
            } else if let Some(&(parent, _)) = path.last() {
                lowest[parent] = lowest[parent].min(lowest[node]);
            }
        }
    }
    block_of
}
