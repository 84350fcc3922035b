//! A number with its derivatives by the pressure heads at an element's corners.

#![expect(
    clippy::suspicious_arithmetic_impl,
    reason = "the product and quotient rules mix operators"
)]

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Dual4 {
    pub value: f64,
    pub derivatives: [f64; 4],
}

impl Dual4 {
    /// One that depends on these corners alone, with these derivatives.
    pub fn new<const N: usize>(value: f64, by: [(usize, f64); N]) -> Self {
        let mut derivatives = [0.0; 4];
        by.into_iter()
            .for_each(|(corner, slope)| derivatives[corner] = slope);
        Self { value, derivatives }
    }

    pub fn min(self, other: Self) -> Self {
        if other.value < self.value {
            other
        } else {
            self
        }
    }

    pub fn max(self, other: Self) -> Self {
        if other.value > self.value {
            other
        } else {
            self
        }
    }
}

impl From<f64> for Dual4 {
    fn from(value: f64) -> Self {
        Self::new(value, [])
    }
}

impl<T: Into<Self>> Add<T> for Dual4 {
    type Output = Self;

    fn add(self, other: T) -> Self {
        let other = other.into();
        Self {
            value: self.value + other.value,
            derivatives: from_fn(|i| self.derivatives[i] + other.derivatives[i]),
        }
    }
}

impl Sub for Dual4 {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Dual4 {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            derivatives: self.derivatives.map(|slope| slope * factor),
        }
    }
}

impl Mul for Dual4 {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self {
            value: self.value * other.value,
            derivatives: from_fn(|i| {
                self.derivatives[i] * other.value + self.value * other.derivatives[i]
            }),
        }
    }
}

impl Div for Dual4 {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let (value, inverse) = (self.value / other.value, other.value.recip());
        Self {
            value,
            derivatives: from_fn(|i| {
                (self.derivatives[i] - value * other.derivatives[i]) * inverse
            }),
        }
    }
}
