//! Complex numbers at four Laplace points at once.
//!
//! Everything here is free of branches and inlined, so that it compiles to vector instructions.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use num_complex::Complex64;

pub(crate) const LANES: usize = 4;

type Reals = [f64; LANES];

/// Adding this rounds a number to an integer, which is then in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
/// A smaller exponent gives 0, which keeps slow subnormal numbers out of what follows.
const LEAST_EXPONENT: f64 = -70.0;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Lanes {
    pub re: Reals,
    pub im: Reals,
}

/// Runs a job compiled for the vector instructions that the processor has. Only code that is
/// inlined into it benefits, so the closure and what it calls need `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<T>(job: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(job)
}

#[inline(always)]
fn each(value: impl Fn(usize) -> f64) -> Reals {
    [value(0), value(1), value(2), value(3)]
}

impl Lanes {
    pub const ZERO: Self = Self::real(0.0);
    pub const ONE: Self = Self::real(1.0);

    #[inline(always)]
    pub const fn real(value: f64) -> Self {
        Self {
            re: [value; LANES],
            im: [0.0; LANES],
        }
    }

    pub fn from_fn(value: impl FnMut(usize) -> Complex64) -> Self {
        let values: [Complex64; LANES] = from_fn(value);
        Self {
            re: values.map(|value| value.re),
            im: values.map(|value| value.im),
        }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re[lane], self.im[lane])
    }

    #[inline(always)]
    pub fn real_sum(self) -> f64 {
        (self.re[0] + self.re[2]) + (self.re[1] + self.re[3])
    }

    /// At least the largest magnitude.
    #[inline(always)]
    pub fn bound(&self) -> f64 {
        each(|i| self.re[i].abs() + self.im[i].abs())
            .into_iter()
            .fold(0.0, f64::max)
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        let scale = each(|i| 1.0 / (self.re[i] * self.re[i] + self.im[i] * self.im[i]));
        Self {
            re: each(|i| self.re[i] * scale[i]),
            im: each(|i| -self.im[i] * scale[i]),
        }
    }

    /// self × factor + term, with fused operations.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        Self {
            re: each(
                #[inline(always)]
                |i| {
                    (-self.im[i])
                        .mul_add(factor.im[i], self.re[i].mul_add(factor.re[i], term.re[i]))
                },
            ),
            im: each(
                #[inline(always)]
                |i| self.im[i].mul_add(factor.re[i], self.re[i].mul_add(factor.im[i], term.im[i])),
            ),
        }
    }

    /// The root of a number whose real part is positive.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let size = each(|i| (self.re[i] * self.re[i] + self.im[i] * self.im[i]).sqrt());
        let re = each(|i| (0.5 * (size[i] + self.re[i])).sqrt());
        Self {
            re,
            im: each(|i| 0.5 * self.im[i] / re[i]),
        }
    }

    /// eᶻ, and eᶻ − 1 with all its digits when z is small.
    #[inline(always)]
    pub fn exp_and_less_one(self) -> (Self, Self) {
        let (size, size_less_one) = real_exp(self.re);
        // The phase of what has vanished may be too large to reduce.
        let (sine, cosine_less_one) =
            sine_and_cosine_less_one(each(|i| if size[i] == 0.0 { 0.0 } else { self.im[i] }));
        let (cosine, im) = (
            each(|i| 1.0 + cosine_less_one[i]),
            each(|i| size[i] * sine[i]),
        );
        let less_one = each(|i| size_less_one[i] * cosine[i] + cosine_less_one[i]);
        (
            Self {
                re: each(|i| size[i] * cosine[i]),
                im,
            },
            Self { re: less_one, im },
        )
    }

    #[inline(always)]
    pub fn exp(self) -> Self {
        self.exp_and_less_one().0
    }
}

/// Σ xᵏ / (first + step k)! for k below `N`.
#[inline(always)]
fn series<const N: usize>(x: Reals, first: usize, step: usize) -> Reals {
    const INVERSE_FACTORIALS: [f64; 18] = {
        let (mut table, mut order) = ([1.0; 18], 1);
        while order < table.len() {
            table[order] = table[order - 1] / order as f64;
            order += 1;
        }
        table
    };
    let mut sum = [INVERSE_FACTORIALS[first + step * (N - 1)]; LANES];
    for term in (0..N - 1).rev() {
        sum = each(|i| sum[i] * x[i] + INVERSE_FACTORIALS[first + step * term]);
    }
    sum
}

/// eˣ and eˣ − 1, from x = n ln 2 + r.
#[inline(always)]
fn real_exp(x: Reals) -> (Reals, Reals) {
    const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
    let bounded = each(|i| {
        if x[i] < LEAST_EXPONENT {
            LEAST_EXPONENT
        } else {
            x[i]
        }
    });
    let shifted = each(|i| bounded[i] * std::f64::consts::LOG2_E + ROUNDER);
    let n = each(|i| shifted[i] - ROUNDER);
    let r = each(|i| (bounded[i] - n[i] * LN_2[0]) - n[i] * LN_2[1]);
    let power = each(|i| f64::from_bits(shifted[i].to_bits().wrapping_add(1023) << 52));
    let power = each(|i| if x[i] < LEAST_EXPONENT { 0.0 } else { power[i] });
    let ratio = series::<13>(r, 1, 1);
    let rise = each(|i| power[i] * (r[i] * ratio[i]));
    (
        each(|i| rise[i] + power[i]),
        each(|i| rise[i] + (power[i] - 1.0)),
    )
}

/// From y = n π/2 + r.
#[inline(always)]
fn sine_and_cosine_less_one(y: Reals) -> (Reals, Reals) {
    const HALF_PI: [f64; 2] = [1.570_796_326_734_125_6, 6.077_100_506_506_192e-11];
    let shifted = each(|i| y[i] * std::f64::consts::FRAC_2_PI + ROUNDER);
    let n = each(|i| shifted[i] - ROUNDER);
    let r = each(|i| (y[i] - n[i] * HALF_PI[0]) - n[i] * HALF_PI[1]);
    let square = each(|i| -r[i] * r[i]);
    let (odd, even) = (series::<8>(square, 1, 2), series::<8>(square, 2, 2));
    let (sine, drop) = (each(|i| r[i] * odd[i]), each(|i| square[i] * even[i]));
    let has = |i: usize, bit: u64| shifted[i].to_bits() & bit != 0;
    let (sine, drop) = (
        each(|i| if has(i, 1) { 1.0 + drop[i] } else { sine[i] }),
        each(|i| if has(i, 1) { -1.0 - sine[i] } else { drop[i] }),
    );
    (
        each(|i| if has(i, 2) { -sine[i] } else { sine[i] }),
        each(|i| if has(i, 2) { -2.0 - drop[i] } else { drop[i] }),
    )
}

impl Add for Lanes {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            re: each(|i| self.re[i] + other.re[i]),
            im: each(|i| self.im[i] + other.im[i]),
        }
    }
}

impl Sub for Lanes {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            re: each(|i| self.re[i] - other.re[i]),
            im: each(|i| self.im[i] - other.im[i]),
        }
    }
}

impl Mul for Lanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: each(|i| self.re[i] * other.re[i] - self.im[i] * other.im[i]),
            im: each(|i| self.re[i] * other.im[i] + self.im[i] * other.re[i]),
        }
    }
}

impl Mul<f64> for Lanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self {
            re: each(|i| self.re[i] * factor),
            im: each(|i| self.im[i] * factor),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_agrees_with_the_standard_library() {
        for step in 0..4000 {
            let z = Complex64::new(
                30.0 - 0.023 * f64::from(step),
                1.0037_f64.powi(step) * (-1.0_f64).powi(step),
            );
            let found = Lanes::from_fn(|_| z).exp().lane(3);
            assert!(
                (found / z.exp() - 1.0).norm() < 2e-15 + 2e-16 * z.im.abs(),
                "{z}"
            );
        }
        let small = Complex64::new(-3e-13, 2e-12);
        let less_one = Lanes::from_fn(|_| small).exp_and_less_one().1.lane(0);
        assert!((less_one / (small + small * small / 2.0) - 1.0).norm() < 1e-15);
        assert_eq!(
            Lanes::from_fn(|_| Complex64::new(-1e30, 1e31))
                .exp()
                .bound(),
            0.0
        );
    }
}
