//! Numerical inversion of the Laplace transform.

use std::f64::consts::PI;

use errorfunctions::RealErrorFunctions;
pub use num_complex::Complex64;

use crate::error::{Error, Range};

/// Twice the contour's real part, times the time. Aliasing falls as exp(−A) and rounding grows
/// as exp(A/2): this value leaves both near 1e-11.
const DAMPING: f64 = 25.0;
const TOLERANCE: f64 = 1e-9;
const FEWEST_TERMS: usize = 64;
const MOST_TERMS: usize = 1 << 23;

/// The function f at `time`, from its transform F(s) = ∫ exp(−st) f(t) dt.
///
/// This is the trapezoidal rule on the Bromwich line,
///
/// f(t) ≈ exp(A/2) / t × Σ′ (−1)ᵏ Re F((A + 2πik) / 2t),
///
/// with the series tapered smoothly and doubled in length until it settles. The line stays in the
/// right half-plane, so the delay exp(−s x/v) of a sharp front cannot blow up as it does on
/// Talbot's contour. At a front the number of terms grows as the root of the Peclet number.
///
/// F must be analytic for Re s > 0, and f must not oscillate many times within `time`. The error
/// is about 1e-9 for a function of order 1. It is absolute, so tails below that are noise.
///
/// # Errors
///
/// If `time` is not positive, F is not finite, or f jumps within about a millionth of `time`.
pub fn invert(transform: impl Fn(Complex64) -> Complex64, time: f64) -> Result<f64, Error> {
    Range::Positive.check(&[("time", time)])?;
    let term = |k: usize| {
        let s = Complex64::new(DAMPING / 2.0, PI * k as f64) / time;
        let weight = match k {
            0 => 0.5,
            _ if k.is_multiple_of(2) => 1.0,
            _ => -1.0,
        };
        weight * (DAMPING / 2.0).exp() * (transform(s).re / time)
    };
    let mut terms: Vec<f64> = (0..FEWEST_TERMS).map(term).collect();
    let mut previous = tapered_sum(&terms);
    while terms.len() < MOST_TERMS {
        terms.extend((terms.len()..2 * terms.len()).map(term));
        let estimate = tapered_sum(&terms);
        if !estimate.is_finite() {
            return Err(Error::Overflow);
        }
        if (estimate - previous).abs() <= TOLERANCE * estimate.abs().max(1.0) {
            return Ok(estimate);
        }
        previous = estimate;
    }
    Err(Error::NotConverged { time })
}

/// The sum under weights that fall from 1 to 0 as an error function does, which is the limit of
/// Euler's binomial averaging for many terms.
fn tapered_sum(terms: &[f64]) -> f64 {
    let count = terms.len() as f64;
    let taper = |k: usize| 0.5 * RealErrorFunctions::erfc(12.0 * (k as f64 / count - 0.5));
    // The smallest terms come first, to keep their digits.
    terms
        .iter()
        .enumerate()
        .rev()
        .map(|(k, term)| taper(k) * term)
        .sum()
}
