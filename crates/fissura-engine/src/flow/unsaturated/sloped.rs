//! A number with its slopes by the pressure heads at an element's corners.

#![expect(
    clippy::suspicious_arithmetic_impl,
    reason = "the product and quotient rules mix operators"
)]

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sloped {
    pub value: f64,
    pub slopes: [f64; 4],
}

impl Sloped {
    /// One that depends on these corners alone, with these slopes.
    pub fn new<const N: usize>(value: f64, by: [(usize, f64); N]) -> Self {
        let mut slopes = [0.0; 4];
        by.into_iter()
            .for_each(|(corner, slope)| slopes[corner] = slope);
        Self { value, slopes }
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

impl From<f64> for Sloped {
    fn from(value: f64) -> Self {
        Self::new(value, [])
    }
}

impl<T: Into<Self>> Add<T> for Sloped {
    type Output = Self;

    fn add(self, other: T) -> Self {
        let other = other.into();
        Self {
            value: self.value + other.value,
            slopes: from_fn(|i| self.slopes[i] + other.slopes[i]),
        }
    }
}

impl Sub for Sloped {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Sloped {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            slopes: self.slopes.map(|slope| slope * factor),
        }
    }
}

impl Mul for Sloped {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self {
            value: self.value * other.value,
            slopes: from_fn(|i| self.slopes[i] * other.value + self.value * other.slopes[i]),
        }
    }
}

impl Div for Sloped {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let (value, inverse) = (self.value / other.value, other.value.recip());
        Self {
            value,
            slopes: from_fn(|i| (self.slopes[i] - value * other.slopes[i]) * inverse),
        }
    }
}
