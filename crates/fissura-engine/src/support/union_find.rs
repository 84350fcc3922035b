//! Sets of connected nodes.

/// A disjoint-set forest.
pub(crate) struct UnionFind(Vec<usize>);

impl UnionFind {
    /// Every node on its own.
    pub fn new(size: usize) -> Self {
        Self((0..size).collect())
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b);
    }

    /// The lowest node of this node's cluster.
    pub fn root(&mut self, mut node: usize) -> usize {
        while self.0[node] != node {
            self.0[node] = self.0[self.0[node]];
            node = self.0[node];
        }
        node
    }

    /// The root of every node.
    pub fn roots(mut self) -> Vec<usize> {
        (0..self.0.len()).map(|node| self.root(node)).collect()
    }
}
