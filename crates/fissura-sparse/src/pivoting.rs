//! The fallback: faer's sparse LU, which may take a pivot from any row.

use crate::Matrix;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par};
use std::sync::{Mutex, PoisonError};

/// Factors with partial pivoting. They are made and used on one thread, because faer's parallel
/// results depend on the number of threads.
pub(crate) struct PivotingLu {
    symbolic: SymbolicLu<u32>,
    numeric: NumericLu<u32, f64>,
    scratch: Mutex<MemBuffer>,
}

impl PivotingLu {
    /// Factors a matrix. A singular one may give factors whose solutions are not finite.
    pub fn new(matrix: &Matrix) -> Option<Self> {
        let pattern = matrix.pattern();
        let size = pattern.size();
        let ends = (0..size).map(|row| pattern.row(row).end as u32);
        let starts: Vec<u32> = [0].into_iter().chain(ends).collect();
        let mirrored = pattern.transposed().iter();
        let by_columns: Vec<f64> = mirrored.map(|&p| matrix.values()[p as usize]).collect();
        let structure =
            SymbolicSparseColMatRef::new_checked(size, size, &starts, None, pattern.columns());

        let symbolic = factorize_symbolic_lu(structure, Default::default()).ok()?;
        let mut numeric = NumericLu::new();
        let scratch = symbolic.factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default());
        symbolic
            .factorize_numeric_lu(
                &mut numeric,
                SparseColMatRef::new(structure, &by_columns),
                Par::Seq,
                MemStack::new(&mut MemBuffer::try_new(scratch).ok()?),
                Default::default(),
            )
            .ok()?;
        let scratch = symbolic.solve_in_place_scratch::<f64>(1, Par::Seq);
        let scratch = Mutex::new(MemBuffer::try_new(scratch).ok()?);
        Some(Self {
            symbolic,
            numeric,
            scratch,
        })
    }

    /// Overwrites b with the solution of A x = b.
    pub fn solve(&self, b: &mut [f64]) {
        let size = b.len();
        let mut scratch = self.scratch.lock().unwrap_or_else(PoisonError::into_inner);
        LuRef::new_unchecked(&self.symbolic, &self.numeric).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(b, size, 1),
            Par::Seq,
            MemStack::new(&mut scratch),
        );
    }
}
