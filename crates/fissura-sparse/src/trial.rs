//! The trial problem by which factors are judged. The matrix has rows of norm near 1.

use crate::Matrix;
use rayon::prelude::*;

/// A trial solution this large earns the matrix a closer look.
const SUSPECT_SIZE: f64 = 1e11;
/// A solution that is wrong by this share has no correct digit.
const LARGEST_ERROR: f64 = 0.1;

/// Irregular values between 1 and 2. Being positive they draw out the largest response of an
/// M-matrix, so the size of the solution estimates Skeel's condition number ‖ |A⁻¹| |A| ‖.
pub(crate) fn right_side(size: usize) -> Vec<f64> {
    let value = |row: u32| 1.0 + f64::from(row.wrapping_mul(0x9E37_79B9)) / f64::from(u32::MAX);
    (0..size as u32).map(value).collect()
}

/// A row in which the componentwise backward error of Oettli and Prager,
/// |b − A x|ᵢ / (|A| |x| + |b|)ᵢ, is above the tolerance or is not a number.
pub(crate) fn inaccurate_row(
    matrix: &Matrix,
    x: &[f64],
    b: &[f64],
    tolerance: f64,
) -> Option<usize> {
    (0..b.len())
        .into_par_iter()
        .with_min_len(8192)
        .find_first(|&row| {
            let terms = matrix.row(row).map(|(column, value)| value * x[column]);
            !cancels(terms, -b[row], tolerance)
        })
}

/// A row that the matrix leaves undetermined, given the trial solution `x`.
///
/// Rounding gives a singular matrix a tiny pivot in place of zero, and so a huge `x` with a small
/// backward error. A conductive fracture in tight rock gives a huge `x` too, but one that can be
/// recovered from A x, and whose rows do not quite cancel.
pub(crate) fn singular_row(
    matrix: &Matrix,
    x: &[f64],
    solve: impl Fn(&mut [f64]),
) -> Option<usize> {
    if x.iter().all(|value| value.abs() < SUSPECT_SIZE) {
        return None;
    }
    let peak = (0..x.len()).max_by(|&a, &b| x[a].abs().total_cmp(&x[b].abs()))?;
    // Each multiple of x rounds differently, so a singular matrix will hardly pass them all.
    let recovered = [1.0, 1.37, 1.71, 0.93].into_iter().all(|factor| {
        let expected: Vec<f64> = x.iter().map(|value| factor * value).collect();
        let mut found = vec![0.0; x.len()];
        matrix.multiply(&expected, &mut found);
        solve(&mut found);
        (found[peak] / expected[peak] - 1.0).abs() < LARGEST_ERROR
    });

    // The commonest singular matrix: a region whose level nothing fixes.
    let in_region = |row: usize| x[row] / x[peak] > 0.5;
    let floats = (0..x.len()).filter(|&row| in_region(row)).all(|row| {
        let inside = matrix.row(row).filter(|&(column, _)| in_region(column));
        cancels(inside.map(|(_, value)| value), 0.0, 8.0 * f64::EPSILON)
    });
    (floats || !recovered).then_some(peak)
}

/// Whether `first` and the terms sum to zero, within `tolerance` times the sum of their magnitudes.
fn cancels(terms: impl Iterator<Item = f64>, first: f64, tolerance: f64) -> bool {
    let add = |(sum, size): (f64, f64), term: f64| (sum + term, size + term.abs());
    let (sum, size) = terms.fold((first, first.abs()), add);
    size.is_finite() && sum.abs() <= tolerance * size
}
