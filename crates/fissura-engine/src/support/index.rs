//! Distinct types for the three things that are numbered, so that one cannot stand in for another.
//!
//! A slice or `Vec` is indexed by a [`NodeId`] or an [`UnknownId`] alike, since a state starts with
//! its nodal values. An [`ElementId`] indexes only a [`PerElement`](super::PerElement).

use std::marker::PhantomData;
use std::ops::{Index, IndexMut, Range};

use rayon::prelude::*;

/// A node of the grid, which is also a row of its matrices. The mesh numbers its own differently.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeId(pub usize);

/// An element of the grid: a cell or a fracture line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ElementId(pub usize);

/// An entry of a state: the nodal values, then the sorbed amounts, then the immobile zones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct UnknownId(pub usize);

impl From<NodeId> for UnknownId {
    #[inline]
    fn from(node: NodeId) -> Self {
        Self(node.0)
    }
}

/// What containers need of an index.
pub(crate) trait Id: Copy + Send {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

impl Id for usize {
    fn new(index: usize) -> Self {
        index
    }

    fn index(self) -> usize {
        self
    }
}

macro_rules! id {
    ($($id:ty),*) => {$(
        impl Id for $id {
            #[inline]
            fn new(index: usize) -> Self {
                Self(index)
            }

            #[inline]
            fn index(self) -> usize {
                self.0
            }
        }
    )*};
}
id!(NodeId, ElementId, UnknownId);

macro_rules! indexes {
    ($id:ty => $output:ty, in $($list:ty),*) => {$(
        impl<T> Index<$id> for $list {
            type Output = $output;

            #[inline]
            fn index(&self, id: $id) -> &$output {
                &self[id.0]
            }
        }

        impl<T> IndexMut<$id> for $list {
            #[inline]
            fn index_mut(&mut self, id: $id) -> &mut $output {
                &mut self[id.0]
            }
        }
    )*};
}
indexes!(NodeId => T, in [T], Vec<T>);
indexes!(UnknownId => T, in [T], Vec<T>);
indexes!(Ids<UnknownId> => [T], in [T], Vec<T>);

/// Consecutive indices. A `Range` of them could not be iterated.
#[derive(Clone, Debug)]
pub(crate) struct Ids<I>(Range<usize>, PhantomData<I>);

impl<I: Id> Ids<I> {
    #[inline]
    pub fn new(range: Range<usize>) -> Self {
        Self(range, PhantomData)
    }

    pub fn range(&self) -> Range<usize> {
        self.0.clone()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn into_par_iter(self) -> impl IndexedParallelIterator<Item = I> {
        self.0.into_par_iter().map(I::new)
    }
}

impl<I: Id> Iterator for Ids<I> {
    type Item = I;

    #[inline]
    fn next(&mut self) -> Option<I> {
        self.0.next().map(I::new)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

/// `enumerate`, for a list that has one item for each node or unknown.
pub(crate) trait Numbered: Iterator + Sized {
    #[inline]
    fn with_nodes(self) -> impl Iterator<Item = (NodeId, Self::Item)> {
        self.enumerate().map(|(index, item)| (NodeId(index), item))
    }

    #[inline]
    fn with_unknowns(self) -> impl Iterator<Item = (UnknownId, Self::Item)> {
        self.enumerate()
            .map(|(index, item)| (UnknownId(index), item))
    }
}

impl<T: Iterator> Numbered for T {}
