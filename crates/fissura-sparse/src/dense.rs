//! Eliminates the pivots of one dense front.

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::prelude::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;
use std::ops::Range;

/// The diagonal is kept as the pivot unless it is below this share of the best candidate.
const PIVOT_THRESHOLD: f64 = 0.05;
/// Panels up to this wide are factored column by column.
const PANEL_WIDTH: usize = 8;
/// An update of this many multiplications is shared among threads, in blocks of fixed width.
const PARALLEL_WORK: usize = 8_000_000;
const BLOCK_WIDTH: usize = 192;

/// A square matrix, stored by columns, whose first `pivots` rows and columns are complete.
pub(crate) struct Front<'a> {
    pub values: &'a mut [f64],
    pub size: usize,
    pub pivots: usize,
}

impl Front<'_> {
    /// Overwrites the pivots' columns with L, their rows with U, and the rest with its Schur
    /// complement. Reports each exchange of two rows. Fails with the column that has no pivot.
    pub fn eliminate(&mut self, exchanged: &mut impl FnMut(usize, usize)) -> Result<(), usize> {
        self.factor(0..self.pivots, exchanged)?;
        self.update(0..self.pivots, self.size);
        Ok(())
    }

    fn factor(
        &mut self,
        columns: Range<usize>,
        exchanged: &mut impl FnMut(usize, usize),
    ) -> Result<(), usize> {
        if columns.len() <= PANEL_WIDTH {
            return crate::vectorised(
                #[inline(always)]
                || self.factor_panel(columns, exchanged),
            );
        }
        let middle = columns.start + (columns.len() / 2).next_multiple_of(PANEL_WIDTH);
        self.factor(columns.start..middle, exchanged)?;
        self.update(columns.start..middle, columns.end);
        self.factor(middle..columns.end, exchanged)
    }

    #[inline(always)]
    fn factor_panel(
        &mut self,
        columns: Range<usize>,
        exchanged: &mut impl FnMut(usize, usize),
    ) -> Result<(), usize> {
        let size = self.size;
        for step in columns.clone() {
            let candidates = &self.values[step * size..][step..self.pivots];
            let chosen = step + choose_pivot(candidates).ok_or(step)?;
            if chosen != step {
                exchanged(step, chosen);
                for column in self.values.chunks_exact_mut(size) {
                    column.swap(step, chosen);
                }
            }
            let (column, rest) = self.values[step * size..columns.end * size].split_at_mut(size);
            let reciprocal = 1.0 / column[step];
            let multipliers = &mut column[step + 1..];
            multipliers
                .iter_mut()
                .for_each(|value| *value *= reciprocal);
            for other in rest.chunks_exact_mut(size) {
                let factor = other[step];
                for (value, multiplier) in other[step + 1..].iter_mut().zip(&*multipliers) {
                    *value -= multiplier * factor;
                }
            }
        }
        Ok(())
    }

    /// Applies the factored columns `done` to the columns from there up to `end`.
    fn update(&mut self, done: Range<usize>, end: usize) {
        let (width, height) = (end - done.end, self.size - done.start);
        if width == 0 {
            return;
        }
        let front = MatMut::from_column_major_slice_mut(self.values, self.size, self.size);
        let active = front.submatrix_mut(done.start, done.start, height, end - done.start);
        let (panel, rest) = active.split_at_col_mut(done.len());
        if width * height * done.len() < PARALLEL_WORK {
            apply(panel.rb(), rest);
        } else {
            let blocks = rest.par_col_partition_mut(width.div_ceil(BLOCK_WIDTH));
            blocks.for_each(|block| apply(panel.rb(), block));
        }
    }
}

/// U₁₂ = L₁₁⁻¹ A₁₂, and then A₂₂ −= L₂₁ U₁₂.
fn apply(panel: MatRef<f64>, columns: MatMut<f64>) {
    let (triangle, below) = panel.split_at_row(panel.ncols());
    let (mut upper, schur) = columns.split_at_row_mut(panel.ncols());
    solve_unit_lower_triangular_in_place(triangle, upper.rb_mut(), Par::Seq);
    matmul(schur, Accum::Add, below, upper.rb(), -1.0, Par::Seq);
}

/// The index of the pivot among the candidates, of which the diagonal is the first.
#[inline(always)]
fn choose_pivot(candidates: &[f64]) -> Option<usize> {
    let limit = candidates[0].abs() / PIVOT_THRESHOLD;
    let mut chosen = 0;
    if candidates.iter().filter(|a| a.abs() > limit).count() > 0 {
        let size = |&index: &usize| candidates[index].abs();
        chosen = (0..candidates.len()).max_by(|a, b| size(a).total_cmp(&size(b)))?;
    }
    candidates[chosen].is_normal().then_some(chosen)
}
