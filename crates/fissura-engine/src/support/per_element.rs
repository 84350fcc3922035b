//! A list that only an element can index.

use std::ops::{Deref, Index, IndexMut};

use rayon::prelude::*;

use super::index::{ElementId, Ids};

/// One value for each element of the grid.
#[derive(Clone, Debug)]
pub(crate) struct PerElement<T>(Vec<T>);

impl<T> PerElement<T> {
    pub fn ids(&self) -> Ids<ElementId> {
        Ids::new(0..self.0.len())
    }

    /// Adds the value of the next element, and returns that element.
    pub fn push(&mut self, value: T) -> ElementId {
        self.0.push(value);
        ElementId(self.0.len() - 1)
    }
}

impl<T> Default for PerElement<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Deref for PerElement<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> Index<ElementId> for PerElement<T> {
    type Output = T;

    #[inline]
    fn index(&self, element: ElementId) -> &T {
        &self.0[element.0]
    }
}

impl<T> IndexMut<ElementId> for PerElement<T> {
    #[inline]
    fn index_mut(&mut self, element: ElementId) -> &mut T {
        &mut self.0[element.0]
    }
}

impl<T> From<Vec<T>> for PerElement<T> {
    fn from(values: Vec<T>) -> Self {
        Self(values)
    }
}

impl<T> FromIterator<T> for PerElement<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

impl<T: Send> FromParallelIterator<T> for PerElement<T> {
    fn from_par_iter<I: IntoParallelIterator<Item = T>>(values: I) -> Self {
        Self(Vec::from_par_iter(values))
    }
}

impl<T> IntoIterator for PerElement<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
