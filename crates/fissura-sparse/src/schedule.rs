//! Divides the assembly tree into tasks that threads can work on without sharing anything.
//!
//! The division depends on the tree alone, and each task does its sums in a fixed order. That is
//! why results do not depend on the number of threads.

use crate::supernodes::Supernode;
use std::ops::Range;

/// Forests with fewer entries in their factors stay on one thread.
const SMALLEST_DIVIDED: usize = 400_000;
/// Larger trees are divided into about this many tasks at the bottom.
const LEAF_TASKS: usize = 48;

/// A run of supernodes, above two independent tasks or none.
///
/// During a solve a task works on its own *segment* of the vector: its columns, followed by the
/// later columns that it or the tasks below it touch. In the factors, as in the vector, a task's
/// share follows those of its two children.
#[derive(Debug)]
pub(crate) struct Task {
    pub children: Option<Box<[Task; 2]>>,
    pub nodes: Range<usize>,
    pub columns: Range<usize>,
    /// The border rows of its supernodes, one after another, as indices into its segment.
    pub borders: Vec<u32>,
    /// For each later column in its segment, the index in the parent task's segment.
    pub in_parent: Vec<u32>,
    /// Its own entries in L.
    pub lower_entries: usize,
    /// The entries in L and U, with those of the tasks below.
    pub total_entries: usize,
    /// The length of its segment, with those of the tasks below.
    pub total_slots: usize,
}

impl Task {
    /// The task that covers all supernodes.
    pub fn root(nodes: &[Supernode], borders: &[u32]) -> Self {
        let mut entries_before = vec![0];
        let mut subtree_starts: Vec<usize> = Vec::with_capacity(nodes.len());
        for (index, node) in nodes.iter().enumerate() {
            let entries = 2 * node.lower_entries() + node.pivots as usize;
            entries_before.push(entries_before[index] + entries);
            let start = (0..node.children).fold(index, |start, _| subtree_starts[start - 1]);
            subtree_starts.push(start);
        }
        let planner = Planner {
            smallest_divided: SMALLEST_DIVIDED.max(entries_before[nodes.len()] / LEAF_TASKS),
            nodes,
            borders,
            entries_before,
            subtree_starts,
        };
        planner.task(0..nodes.len())
    }

    pub fn segment_size(&self) -> usize {
        self.columns.len() + self.in_parent.len()
    }

    /// For each column in order, its index among the segments of all tasks.
    pub fn list_slots(&self, mut start: usize, slots: &mut Vec<u32>) {
        for child in self.children.iter().flat_map(|pair| pair.iter()) {
            child.list_slots(start, slots);
            start += child.total_slots;
        }
        slots.extend(start as u32..(start + self.columns.len()) as u32);
    }
}

struct Planner<'a> {
    nodes: &'a [Supernode],
    borders: &'a [u32],
    entries_before: Vec<usize>,
    subtree_starts: Vec<usize>,
    smallest_divided: usize,
}

impl Planner<'_> {
    /// The task for a range of whole subtrees. Its `in_parent` still holds columns, which the
    /// caller turns into indices.
    fn task(&self, forest: Range<usize>) -> Task {
        let halves = self.divide(forest.clone());
        let nodes = halves.as_ref().map_or(forest.start, |[_, right]| right.end)..forest.end;
        let mut children = halves.map(|halves| Box::new(halves.map(|half| self.task(half))));

        let own = &self.nodes[nodes.clone()];
        let end = forest.clone().last();
        let end = end.map_or(0, |last| self.nodes[last].columns().end);
        let columns = own.first().map_or(end, |node| node.columns().start)..end;
        let border = |node: &Supernode| &self.borders[node.border()];
        let roots = self.roots(forest.clone()).map(|root| &self.nodes[root]);
        let mut later: Vec<u32> = roots.flat_map(border).copied().collect();
        later.sort_unstable();
        later.dedup();
        let index = |&column: &u32| match column as usize {
            inside if inside < columns.end => (inside - columns.start) as u32,
            _ => (columns.len() + later.partition_point(|&other| other < column)) as u32,
        };

        let mut total_slots = columns.len() + later.len();
        for child in children.iter_mut().flat_map(|pair| pair.iter_mut()) {
            child.in_parent = child.in_parent.iter().map(index).collect();
            total_slots += child.total_slots;
        }
        Task {
            borders: own.iter().flat_map(border).map(index).collect(),
            lower_entries: own.iter().map(Supernode::lower_entries).sum(),
            total_entries: self.entries(forest),
            in_parent: later,
            total_slots,
            children,
            nodes,
            columns,
        }
    }

    /// Takes supernodes off the top until the rest falls into two forests of comparable weight.
    fn divide(&self, mut forest: Range<usize>) -> Option<[Range<usize>; 2]> {
        while self.entries(forest.clone()) >= self.smallest_divided {
            let halves = |middle| [forest.start..middle, middle..forest.end];
            let lighter = |&middle: &usize| {
                let [left, right] = halves(middle).map(|half| self.entries(half));
                left.min(right)
            };
            let starts = self.roots(forest.clone()).map(|r| self.subtree_starts[r]);
            let middle = starts.max_by_key(lighter)?;
            if 8 * lighter(&middle) >= self.entries(forest.clone()) {
                return Some(halves(middle));
            }
            forest.end -= 1;
        }
        None
    }

    /// The roots of a forest, last first.
    fn roots(&self, forest: Range<usize>) -> impl Iterator<Item = usize> {
        let before = move |end: usize| (end > forest.start).then(|| end - 1);
        std::iter::successors(before(forest.end), move |&root| {
            before(self.subtree_starts[root])
        })
    }

    fn entries(&self, nodes: Range<usize>) -> usize {
        self.entries_before[nodes.end] - self.entries_before[nodes.start]
    }
}
