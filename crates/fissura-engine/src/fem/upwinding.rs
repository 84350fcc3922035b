//! Algebraic upwinding (Kuzmin and Turek 2002).
//!
//! A positive entry off the diagonal lets a rise at one node lower another, which makes
//! oscillations. Adding the diffusion dᵢⱼ = max(0, aᵢⱼ, aⱼᵢ) between the two nodes removes it. No row
//! or column sum changes, so the scheme still conserves, and keeps a uniform field uniform.

use fissura_sparse::{Matrix, Pattern};

use super::sparsity::Sparsity;
use crate::support::{Ids, NodeId};

/// An entry off the diagonal, by its row and its position among the values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coupling {
    pub row: NodeId,
    pub position: usize,
}

impl Coupling {
    /// Takes `diffusion` from this entry and its mirror image, and adds it to the two diagonals.
    #[inline]
    pub fn diffuse(self, pattern: &Pattern, values: &mut [f64], diffusion: f64) {
        values[self.position] -= diffusion;
        values[pattern.transposed()[self.position] as usize] -= diffusion;
        values[pattern.diagonal(self.row.0)] += diffusion;
        values[pattern.diagonal(pattern.columns()[self.position] as usize)] += diffusion;
    }
}

/// Upwinds between every pair of neighbours.
pub(crate) fn upwind(operator: &mut Matrix, sparsity: &Sparsity) {
    let pattern = operator.pattern().clone();
    let (mirrored, values) = (pattern.transposed(), operator.values_mut());
    for coupling in all_couplings(sparsity) {
        let diffusion = values[coupling.position].max(values[mirrored[coupling.position] as usize]);
        if diffusion > 0.0 {
            coupling.diffuse(&pattern, values, diffusion);
        }
    }
}

/// Each pair of neighbours, once.
fn all_couplings(sparsity: &Sparsity) -> impl Iterator<Item = Coupling> {
    Ids::new(0..sparsity.pattern.size()).flat_map(|row| {
        (sparsity.diagonal(row) + 1..sparsity.row(row).end)
            .map(move |position| Coupling { row, position })
    })
}
