//! A solve with the supernodal factors: one sweep up the tree of tasks, and one down.

use crate::multifrontal::Factors;
use crate::schedule::Task;
use crate::{Analysis, strips};
use rayon::prelude::*;

/// Rows that one thread copies out of the work vector at a time.
const ROWS_PER_JOB: usize = 16_384;

/// Overwrites b with the solution of A x = b, for `K` right sides that lie side by side.
pub(crate) fn solve<const K: usize>(analysis: &Analysis, factors: &Factors, b: &mut [[f64; K]]) {
    let root = &analysis.root;
    let sweeps = Sweeps {
        analysis,
        exchanges: &factors.exchanges,
    };
    analysis.with_vector(K * root.total_slots, |work| {
        let (work, _) = work.as_chunks_mut::<K>();
        let mut run = || {
            sweeps.up(root, &factors.values, work, b);
            sweeps.down(root, &factors.values, work, &[]);
            let copy = |(values, slots): (&mut [[f64; K]], &[u32])| {
                for (value, &slot) in values.iter_mut().zip(slots) {
                    *value = work[slot as usize];
                }
            };
            if root.children.is_some() {
                let slots = analysis.slots.par_chunks(ROWS_PER_JOB);
                b.par_chunks_mut(ROWS_PER_JOB).zip(slots).for_each(copy);
            } else {
                copy((b, &analysis.slots));
            }
        };
        match root.children {
            // Entering the pool once is cheaper than entering it for each sweep.
            Some(_) => rayon::scope(|_| run()),
            None => run(),
        }
    });
}

struct Sweeps<'a> {
    analysis: &'a Analysis,
    exchanges: &'a [[u32; 2]],
}

impl Sweeps<'_> {
    /// Solves with L. The later columns of the task's segment gather what it owes its ancestors.
    fn up<const K: usize>(
        &self,
        task: &Task,
        factors: &[f64],
        work: &mut [[f64; K]],
        b: &[[f64; K]],
    ) {
        let (below, segment) = work.split_at_mut(work.len() - task.segment_size());
        let (own, later) = segment.split_at_mut(task.columns.len());
        let rows = &self.analysis.tree.order[task.columns.clone()];
        for (value, &row) in own.iter_mut().zip(rows) {
            *value = b[row as usize];
        }
        later.fill([0.0; K]);

        for_children(task, factors, below, |child, factors, work| {
            self.up(child, factors, work, b);
        });
        let mut end = 0;
        for child in task.children.iter().flat_map(|pair| pair.iter()) {
            end += child.total_slots;
            let owed = &below[end - child.in_parent.len()..end];
            for (value, &index) in owed.iter().zip(&child.in_parent) {
                (0..K).for_each(|lane| segment[index as usize][lane] += value[lane]);
            }
        }
        self.forward(task, own_factors(task, factors).0, segment);
    }

    /// Solves with U, given the finished segment of the parent task.
    fn down<const K: usize>(
        &self,
        task: &Task,
        factors: &[f64],
        work: &mut [[f64; K]],
        parent: &[[f64; K]],
    ) {
        let (below, segment) = work.split_at_mut(work.len() - task.segment_size());
        let later = &mut segment[task.columns.len()..];
        for (value, &index) in later.iter_mut().zip(&task.in_parent) {
            *value = parent[index as usize];
        }
        self.backward(task, own_factors(task, factors).1, segment);
        for_children(task, factors, below, |child, factors, work| {
            self.down(child, factors, work, segment);
        });
    }

    fn forward<const K: usize>(&self, task: &Task, lower: &[f64], segment: &mut [[f64; K]]) {
        let start = task.columns.start;
        let earlier = |&[row, _]: &[u32; 2]| (row as usize) < start;
        let exchanges = &self.exchanges[self.exchanges.partition_point(earlier)..];
        crate::vectorised(
            #[inline(always)]
            || {
                let (mut stream, mut borders, mut exchanges) =
                    (lower, &task.borders[..], exchanges);
                for node in &self.analysis.tree.nodes[task.nodes.clone()] {
                    let columns = node.columns();
                    while let [[a, b], rest @ ..] = exchanges
                        && (*a as usize) < columns.end
                    {
                        segment.swap(*a as usize - start, *b as usize - start);
                        exchanges = rest;
                    }
                    let border;
                    (border, borders) = borders.split_at(node.border_size as usize);
                    let pivots = columns.start - start..columns.end - start;
                    strips::forward(&mut stream, segment, pivots, border);
                }
            },
        );
    }

    fn backward<const K: usize>(&self, task: &Task, upper: &[f64], segment: &mut [[f64; K]]) {
        crate::vectorised(
            #[inline(always)]
            || {
                let (mut stream, mut borders) = (upper, &task.borders[..]);
                for node in self.analysis.tree.nodes[task.nodes.clone()].iter().rev() {
                    let border;
                    (borders, border) = borders.split_at(borders.len() - node.border_size as usize);
                    let first = node.first_column as usize - task.columns.start;
                    let pivots = first..first + node.pivots as usize;
                    strips::backward(&mut stream, segment, pivots, border);
                }
            },
        );
    }
}

/// A task's own parts of L and U, from the factors of it and the tasks below.
fn own_factors<'a>(task: &Task, factors: &'a [f64]) -> (&'a [f64], &'a [f64]) {
    let own = 2 * task.lower_entries + task.columns.len();
    factors[factors.len() - own..].split_at(task.lower_entries)
}

/// Runs `job` on both children side by side, each with its share of the factors and the vector.
fn for_children<const K: usize>(
    task: &Task,
    factors: &[f64],
    work: &mut [[f64; K]],
    job: impl Fn(&Task, &[f64], &mut [[f64; K]]) + Sync,
) {
    if let Some([left, right]) = task.children.as_deref() {
        let (left_factors, rest) = factors.split_at(left.total_entries);
        let (left_work, right_work) = work.split_at_mut(left.total_slots);
        rayon::join(
            || job(left, left_factors, left_work),
            || job(right, &rest[..right.total_entries], right_work),
        );
    }
}
