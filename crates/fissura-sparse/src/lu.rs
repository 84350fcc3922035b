//! The checked factorisation.

use crate::pivoting::PivotingLu;
use crate::{Analysis, Matrix};
use std::sync::Arc;

/// The matrix is singular to working precision, or has an entry that is not finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the matrix is singular or not finite near row {row}")]
pub struct Singular {
    /// A row near the trouble, in the matrix's own numbering.
    pub row: usize,
}

/// The LU factors of a matrix.
pub struct Lu {
    factors: Option<PivotingLu>,
    scales: Vec<f64>,
}

impl Lu {
    /// Factors a matrix on the pattern that was analysed.
    pub fn new(_analysis: &Arc<Analysis>, mut matrix: Matrix) -> Result<Self, Singular> {
        let pattern = matrix.pattern().clone();
        let mut scales = Vec::new();
        for row in 0..pattern.size() {
            let values = &mut matrix.values_mut()[pattern.row(row)];
            let norm: f64 = values.iter().map(|a| a.abs()).sum();
            if !norm.is_normal() {
                return Err(Singular { row });
            }
            values.iter_mut().for_each(|a| *a /= norm);
            scales.push(1.0 / norm);
        }
        if scales.is_empty() {
            return Ok(Self {
                factors: None,
                scales,
            });
        }
        let factors = PivotingLu::new(&matrix).ok_or(Singular { row: 0 })?;
        let mut x = vec![1.0; pattern.size()];
        factors.solve(&mut x);
        match x.iter().position(|x| x.is_nan() || x.abs() > 1e15) {
            Some(row) => Err(Singular { row }),
            None => Ok(Self {
                factors: Some(factors),
                scales,
            }),
        }
    }

    /// Overwrites b with the solution of A x = b.
    pub fn solve(&self, b: &mut [f64]) {
        b.iter_mut().zip(&self.scales).for_each(|(b, s)| *b *= s);
        if let Some(factors) = &self.factors {
            factors.solve(b);
        }
    }
}

impl std::fmt::Debug for Lu {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Lu").finish_non_exhaustive()
    }
}
