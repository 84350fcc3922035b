//! Sets of things that are connected, such as nodes.

use super::index::{Id, Ids};

/// A disjoint-set forest.
pub(crate) struct UnionFind<I>(Vec<I>);

impl<I: Id + Ord> UnionFind<I> {
    /// Every member on its own.
    pub fn new(size: usize) -> Self {
        Self(Ids::new(0..size).collect())
    }

    pub fn join(&mut self, a: I, b: I) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b).index()] = a.min(b);
    }

    /// The lowest member of this one's cluster.
    pub fn root(&mut self, mut member: I) -> I {
        while self.parent(member) != member {
            self.0[member.index()] = self.parent(self.parent(member));
            member = self.parent(member);
        }
        member
    }

    /// The root of every member.
    pub fn roots(mut self) -> Vec<I> {
        Ids::new(0..self.0.len())
            .map(|member| self.root(member))
            .collect()
    }

    fn parent(&self, member: I) -> I {
        self.0[member.index()]
    }
}
