//! Why a matrix has no factors.

/// The matrix is singular to working precision, or has an entry that is not finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the matrix is singular or not finite near row {row}")]
pub struct Singular {
    /// A row near the trouble, in the matrix's own numbering.
    pub row: usize,
}
