//! Groups of columns that are eliminated together, each in one dense front.

use crate::Pattern;
use crate::elimination::{EliminationTree, NONE, inverse, postorder};
use std::ops::Range;

/// A supernode may store this many zeros in L: they cost less than one more supernode would.
const FREE_ZEROS: usize = 24;
/// Beyond those, one in this many of its entries may be a zero.
const ENTRIES_PER_ZERO: usize = 32;

/// Consecutive columns, the *pivots*, that share their rows further down, the *border*.
/// Its *front* is the dense matrix on the pivots and the border.
#[derive(Clone, Debug, Default)]
pub(crate) struct Supernode {
    pub first_column: u32,
    pub pivots: u32,
    pub border_start: usize,
    pub border_size: u32,
    pub children: u32,
}

impl Supernode {
    #[inline]
    pub fn columns(&self) -> Range<usize> {
        self.first_column as usize..(self.first_column + self.pivots) as usize
    }

    /// Its range in the arrays that have an item for each border row.
    #[inline]
    pub fn border(&self) -> Range<usize> {
        self.border_start..self.border_start + self.border_size as usize
    }

    /// Its entries in L, without the unit diagonal. U has as many, and the pivots.
    #[inline]
    pub fn lower_entries(&self) -> usize {
        trapezoid(self.pivots, self.border_size)
    }
}

#[inline]
fn trapezoid(pivots: u32, border: u32) -> usize {
    let pivots = pivots as usize;
    pivots * (pivots - 1) / 2 + pivots * border as usize
}

/// The supernodes in postorder, and where each value goes in their fronts.
#[derive(Debug)]
pub(crate) struct AssemblyTree {
    /// The original row of each column.
    pub order: Vec<u32>,
    pub nodes: Vec<Supernode>,
    /// For each border row, its index in the parent's front.
    pub in_parent: Vec<u32>,
    /// For each entry of the matrix, its column's index in the front that eliminates its row;
    /// `NONE` if an earlier front has eliminated that column.
    pub in_front: Vec<u32>,
}

impl AssemblyTree {
    /// Returns the tree and the rows of all borders, each border in ascending order.
    pub fn new(pattern: &Pattern, columns: &EliminationTree) -> (Self, Vec<u32>) {
        let (order, nodes) = arrange(columns, &amalgamate(columns));
        let mut tree = Self {
            in_parent: vec![0; nodes.last().map_or(0, |node| node.border().end)],
            in_front: vec![0; pattern.entries()],
            order,
            nodes,
        };
        let borders = tree.link_fronts(pattern);
        (tree, borders)
    }

    /// A border is what the pivots' rows and the children's borders hold beyond the pivots.
    fn link_fronts(&mut self, pattern: &Pattern) -> Vec<u32> {
        let places = inverse(&self.order);
        let mut borders: Vec<u32> = Vec::with_capacity(self.in_parent.len());
        let mut indices = vec![NONE; places.len()];
        let mut waiting: Vec<&Supernode> = Vec::new();
        let mut front: Vec<u32> = Vec::new();
        for node in &self.nodes {
            let children = waiting.len() - node.children as usize..;
            let rows = &self.order[node.columns()];
            front.clear();
            front.extend(node.first_column..node.first_column + node.pivots);
            indices[node.columns()].fill(0);
            let mut include = |column: u32| {
                if indices[column as usize] == NONE && column >= node.first_column {
                    indices[column as usize] = 0;
                    front.push(column);
                }
            };
            for child in waiting[children.clone()].iter().rev() {
                borders[child.border()]
                    .iter()
                    .copied()
                    .for_each(&mut include);
            }
            for &row in rows {
                for &neighbour in pattern.neighbours(row as usize) {
                    include(places[neighbour as usize]);
                }
            }
            front[rows.len()..].sort_unstable();
            borders.extend(&front[rows.len()..]);
            debug_assert_eq!(borders.len(), node.border().end);

            for (index, &column) in (0..).zip(&front) {
                indices[column as usize] = index;
            }
            for place in waiting.drain(children).flat_map(Supernode::border) {
                self.in_parent[place] = indices[borders[place] as usize];
            }
            for position in rows.iter().flat_map(|&row| pattern.row(row as usize)) {
                let column = places[pattern.columns()[position] as usize];
                self.in_front[position] = indices[column as usize];
            }
            for &column in &front {
                indices[column as usize] = NONE;
            }
            waiting.push(node);
        }
        borders
    }
}

/// Merges children into parents where that stores few zeros. Returns for each column the last
/// column of its supernode.
fn amalgamate(tree: &EliminationTree) -> Vec<u32> {
    let size = tree.order.len();
    let mut tops: Vec<u32> = (0..size as u32).collect();
    let mut pivots = vec![1; size];
    let mut nonzeros: Vec<usize> = tree.counts.iter().map(|&count| count as usize).collect();
    let mut waiting: Vec<usize> = Vec::new();
    for column in 0..size {
        let is_child = |&&child: &&usize| tree.parents[child] as usize == column;
        let first_child = waiting.len() - waiting.iter().rev().take_while(is_child).count();
        // The child with the longest column has the most in common with its parent.
        waiting[first_child..].sort_by_key(|&child| tree.counts[child]);
        for child in waiting.drain(first_child..).rev() {
            let entries = trapezoid(pivots[column] + pivots[child], tree.counts[column]);
            let zeros = entries - nonzeros[column] - nonzeros[child];
            if zeros <= FREE_ZEROS + entries / ENTRIES_PER_ZERO {
                pivots[column] += pivots[child];
                nonzeros[column] += nonzeros[child];
                tops[child] = column as u32;
            }
        }
        waiting.push(column);
    }
    for column in (0..size).rev() {
        tops[column] = tops[tops[column] as usize];
    }
    tops
}

/// Numbers the supernodes in postorder, the largest subtree last among siblings, and makes the
/// columns of each consecutive. Returns the new order of the rows, and the supernodes.
fn arrange(tree: &EliminationTree, tops: &[u32]) -> (Vec<u32>, Vec<Supernode>) {
    let last_columns: Vec<usize> = (0..tops.len()).filter(|&c| tops[c] as usize == c).collect();
    let mut numbers = vec![0; tops.len()];
    for (number, &column) in (0..).zip(&last_columns) {
        numbers[column] = number;
    }
    let node_of = |column: u32| tops.get(column as usize).map(|&top| numbers[top as usize]);
    let parents: Vec<u32> = (last_columns.iter())
        .map(|&column| node_of(tree.parents[column]).unwrap_or(NONE))
        .collect();

    let mut sizes = vec![1_u32; parents.len()];
    for (node, &parent) in parents.iter().enumerate().filter(|&(_, &p)| p != NONE) {
        sizes[parent as usize] += sizes[node];
    }
    let mut by_size: Vec<usize> = (0..parents.len()).collect();
    by_size.sort_by_key(|&node| sizes[node]);
    let places = postorder(&parents, by_size.into_iter());

    let mut nodes = vec![Supernode::default(); parents.len()];
    for ((&place, &column), &parent) in places.iter().zip(&last_columns).zip(&parents) {
        nodes[place as usize].border_size = tree.counts[column];
        if parent != NONE {
            nodes[places[parent as usize] as usize].children += 1;
        }
    }
    let place_of = |top: u32| places[numbers[top as usize] as usize] as usize;
    for &top in tops {
        nodes[place_of(top)].pivots += 1;
    }
    let (mut columns, mut border_rows) = (0, 0);
    for node in &mut nodes {
        columns += node.pivots;
        (node.first_column, node.border_start) = (columns, border_rows);
        border_rows += node.border_size as usize;
    }
    // Filling each supernode from its end brings `first_column` down to its true value.
    let mut order = vec![0; tops.len()];
    for (&top, &row) in tops.iter().zip(&tree.order).rev() {
        let node = &mut nodes[place_of(top)];
        node.first_column -= 1;
        order[node.first_column as usize] = row;
    }
    (order, nodes)
}
