//! The elimination tree of an ordered pattern, and the length of each column of L.

use crate::Pattern;

/// The parent of a root.
pub(crate) const NONE: u32 = u32::MAX;

/// A forest of columns in postorder: each subtree is a range that ends with its root.
pub(crate) struct EliminationTree {
    /// The original row of each column.
    pub order: Vec<u32>,
    /// The first row below the diagonal in each column of L.
    pub parents: Vec<u32>,
    /// The number of entries below the diagonal in each column of L.
    pub counts: Vec<u32>,
}

impl EliminationTree {
    /// Builds the tree for an order of elimination. The postorder has the same fill.
    pub fn new(pattern: &Pattern, order: &[u32]) -> Self {
        let parents = parents(pattern, order);
        let places = postorder(&parents, 0..order.len());
        let mut tree = Self {
            order: vec![0; order.len()],
            parents: vec![NONE; order.len()],
            counts: Vec::new(),
        };
        for ((&place, &row), parent) in places.iter().zip(order).zip(parents) {
            tree.order[place as usize] = row;
            if parent != NONE {
                tree.parents[place as usize] = places[parent as usize];
            }
        }
        tree.counts = column_counts(pattern, &tree.order, &tree.parents);
        tree
    }
}

/// The inverse of a permutation.
pub(crate) fn inverse(order: &[u32]) -> Vec<u32> {
    let mut places = vec![0; order.len()];
    for (place, &item) in (0..).zip(order) {
        places[item as usize] = place;
    }
    places
}

/// The place of each node in a postorder of a forest whose parents come after their children.
/// Siblings keep the order in which `nodes` lists them; it must list children before parents.
pub(crate) fn postorder(
    parents: &[u32],
    nodes: impl DoubleEndedIterator<Item = usize> + Clone,
) -> Vec<u32> {
    // The roots are the children of one more node, at the end.
    let parent = |node: usize| (parents[node] as usize).min(parents.len());
    let mut sizes = vec![1; parents.len() + 1];
    for node in nodes.clone() {
        sizes[parent(node)] += sizes[node];
    }
    let mut places = vec![0; parents.len()];
    // Once a node is placed, its size gives way to the end of the room left for its children.
    let mut room = sizes;
    room[parents.len()] -= 1;
    for node in nodes.rev() {
        places[node] = room[parent(node)] - 1;
        room[parent(node)] -= room[node];
        room[node] = places[node];
    }
    places
}

/// The root of a node's set, halving the path on the way. A root links to itself.
fn find(links: &mut [u32], mut node: u32) -> u32 {
    while links[node as usize] != node {
        let above = links[links[node as usize] as usize];
        links[node as usize] = above;
        node = above;
    }
    node
}

/// Liu's algorithm: a column becomes the parent of each tree so far that holds a neighbour.
fn parents(pattern: &Pattern, order: &[u32]) -> Vec<u32> {
    let places = inverse(order);
    let mut parents = vec![NONE; order.len()];
    let mut links: Vec<u32> = (0..order.len() as u32).collect();
    for (column, &row) in (0..).zip(order) {
        for &neighbour in pattern.neighbours(row as usize) {
            let root = find(&mut links, places[neighbour as usize].min(column));
            if root != column {
                parents[root as usize] = column;
                links[root as usize] = column;
            }
        }
    }
    parents
}

/// The method of Gilbert, Ng and Peyton. The columns in which row i of L has entries form a
/// subtree: the paths from i's earlier neighbours up to i. Count +1 at each neighbour and −1
/// where its path joins that of the one before; summing over descendants gives each column's rows.
fn column_counts(pattern: &Pattern, order: &[u32], parents: &[u32]) -> Vec<u32> {
    let places = inverse(order);
    let mut counts = vec![0_u32; order.len()];
    let mut links: Vec<u32> = (0..order.len() as u32).collect();
    // A row's first path joins at the row itself, where it ends.
    let mut previous = links.clone();
    for (column, &row) in order.iter().enumerate() {
        for &neighbour in pattern.neighbours(row as usize) {
            let later = places[neighbour as usize] as usize;
            if later > column {
                let before = std::mem::replace(&mut previous[later], column as u32);
                let junction = find(&mut links, before) as usize;
                counts[column] = counts[column].wrapping_add(1);
                counts[junction] = counts[junction].wrapping_sub(1);
            }
        }
        if parents[column] != NONE {
            let parent = parents[column] as usize;
            links[column] = parents[column];
            counts[parent] = counts[parent].wrapping_add(counts[column]);
        }
    }
    counts
}
