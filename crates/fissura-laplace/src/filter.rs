//! The inversion: a Fourier series along a Bromwich line (Dubner and Abate 1968), smoothly cut off.
//!
//! ```text
//! f(t) ≈ (2 / P) Re Σ wₖ F(sₖ) exp(sₖ t),        sₖ = (γ + 2πi (k + ½)) / P
//! ```
//!
//! It is linear in F, so whatever the transforms conserve, the curves conserve. Ages are divided into
//! octaves, counted down from the end of the run, and two octaves share one band of Laplace points.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::lanes::{LANES, Lanes};

/// γ. The series adds exp(−γ) of what comes a period later, and its round-off grows as exp(γ t / P).
pub(crate) const DAMPING: f64 = 25.0;
/// P, over the oldest age of a band.
pub(crate) const PERIOD: f64 = 2.5;
/// A Kaiser window leaks exp(−β). With this β that is round-off, even where it is amplified most.
const MOST_BETA: f64 = 36.0;
/// The bell's width in time, times the highest frequency.
const BELL_WIDTH: f64 = 7.5;

/// The Laplace points of one band.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub period: f64,
}

impl Line {
    pub fn new(end: f64, band: usize) -> Self {
        Self {
            period: PERIOD * oldest(end, 2 * band),
        }
    }

    pub fn damping(self) -> f64 {
        DAMPING / self.period
    }

    pub fn point(self, index: usize) -> Complex64 {
        Complex64::new(DAMPING, TAU * (index as f64 + 0.5)) / self.period
    }

    pub fn batch(self, batch: usize) -> Lanes {
        Lanes::from_fn(|lane| self.point(LANES * batch + lane))
    }
}

/// The oldest age of an octave.
pub(crate) fn oldest(end: f64, octave: usize) -> f64 {
    end * 0.5_f64.powi(octave as i32)
}

pub(crate) fn octave_of(end: f64, age: f64) -> usize {
    (end / age).log2().max(0.0) as usize
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Filter {
    /// Converges exponentially wherever the curve is smooth, but rings beside a front that is too
    /// sharp for its points.
    Sharp,
    /// The mean over a narrow bell in time. It never rings, but is only of second order.
    Bell,
}

/// The error is estimated by the change since this share of the points.
pub(crate) fn fewer(points: usize) -> usize {
    3 * points / 4
}

impl Filter {
    /// The weights 2 wₖ / P of so many points, for the ages of an octave.
    pub fn weights(self, line: Line, points: usize, octave: usize) -> Vec<Complex64> {
        let scale = 2.0 / line.period;
        match self {
            Self::Sharp => taper(points, octave)
                .into_iter()
                .map(|weight| (scale * weight).into())
                .collect(),
            Self::Bell => {
                let width = BELL_WIDTH * line.period / (TAU * points as f64);
                (0..points)
                    .map(|index| ((line.point(index) * width).powi(2) / 2.0).exp() * scale)
                    .collect()
            }
        }
    }
}

/// From 1 down to 0 as the integral of a Kaiser window. Every curve has a kink at age 0, and the
/// window is the one that best hides it from the octave's youngest age.
fn taper(points: usize, octave: usize) -> Vec<f64> {
    let phase = PI / PERIOD / if octave.is_multiple_of(2) { 1.0 } else { 2.0 };
    let width = ((2.0 * MOST_BETA / phase) as usize).clamp(points / 2, points);
    let beta = (width as f64 * phase / 2.0).min(MOST_BETA);
    let window = |index: usize| {
        let place = 2.0 * index as f64 / width as f64 - 1.0;
        bessel_i0(beta * (1.0 - place * place).max(0.0).sqrt())
    };
    let (mut weights, mut sum) = (vec![0.0; points], 0.0);
    for (index, weight) in weights.iter_mut().rev().enumerate() {
        sum += if index <= width { window(index) } else { 0.0 };
        *weight = sum;
    }
    let whole = sum + if width == points { window(width) } else { 0.0 };
    weights.iter().map(|weight| weight / whole).collect()
}

fn bessel_i0(x: f64) -> f64 {
    let (mut sum, mut term, mut order) = (1.0, 1.0, 1.0);
    while term > 1e-17 * sum {
        term *= (x / (2.0 * order)).powi(2);
        (sum, order) = (sum + term, order + 1.0);
    }
    sum
}
