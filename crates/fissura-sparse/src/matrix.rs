//! Values on a shared pattern.

use crate::Pattern;
use rayon::prelude::*;
use std::sync::Arc;

/// Rows that one thread multiplies at a time; fewer are not worth waking a thread for.
const ROWS_PER_JOB: usize = 2048;

/// A square sparse matrix: one value for each position of a [`Pattern`].
#[derive(Clone, Debug)]
pub struct Matrix {
    pattern: Arc<Pattern>,
    values: Vec<f64>,
}

impl Matrix {
    /// The matrix whose entries are all zero.
    pub fn zeros(pattern: Arc<Pattern>) -> Self {
        let values = vec![0.0; pattern.entries()];
        Self { pattern, values }
    }

    /// Where the entries are.
    #[inline]
    pub fn pattern(&self) -> &Arc<Pattern> {
        &self.pattern
    }

    /// The value at each position.
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The value at each position, for assembly.
    #[inline]
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// Sets y = A x.
    ///
    /// # Panics
    /// If a vector's length is not the matrix's size.
    pub fn multiply(&self, x: &[f64], y: &mut [f64]) {
        let size = self.pattern.size();
        assert_eq!([x.len(), y.len()], [size; 2], "one value for each row");
        let job = |(index, rows): (usize, &mut [f64])| {
            for (row, value) in (index * ROWS_PER_JOB..).zip(rows) {
                *value = self.row_dot(row, x);
            }
        };
        if size < 4 * ROWS_PER_JOB {
            job((0, y));
        } else {
            y.par_chunks_mut(ROWS_PER_JOB).enumerate().for_each(job);
        }
    }

    /// One component of A x.
    #[inline]
    pub fn row_dot(&self, row: usize, x: &[f64]) -> f64 {
        self.row(row)
            .fold(0.0, |sum, (column, value)| sum + value * x[column])
    }

    /// The sum of each column, Aᵀ 1.
    pub fn column_sums(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.pattern.size()];
        for (&column, value) in self.pattern.columns().iter().zip(&self.values) {
            sums[column as usize] += value;
        }
        sums
    }

    /// The column and value of each entry in a row.
    #[inline]
    pub(crate) fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let values = &self.values[self.pattern.row(row)];
        let columns = self.pattern.neighbours(row).iter();
        columns.zip(values).map(|(&j, &a)| (j as usize, a))
    }
}
