//! Drawdown around a well in a confined aquifer.

use std::f64::consts::PI;

use crate::error::{Error, Range};

const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;

/// The solution of Theis (1935), for a thin well that draws on the whole thickness of an unlimited
/// aquifer from time 0:
///
/// s = Q / (4 π T) × E₁(r² S / (4 T t)).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Theis {
    /// The volume Q that is pumped out per time.
    pub rate: f64,
    /// The transmissivity T: conductivity × thickness.
    pub transmissivity: f64,
    /// The storativity S: specific storage × thickness.
    pub storativity: f64,
}

impl Theis {
    /// A well that pumps at this rate.
    pub fn new(rate: f64, transmissivity: f64, storativity: f64) -> Self {
        Self {
            rate,
            transmissivity,
            storativity,
        }
    }

    /// How far the head has fallen at this distance from the well.
    ///
    /// # Errors
    ///
    /// If a value is negative or not finite, or the radius or a property of the aquifer is 0.
    pub fn drawdown(&self, radius: f64, time: f64) -> Result<f64, Error> {
        Range::NotNegative.check(&[("rate", self.rate), ("time", time)])?;
        Range::Positive.check(&[
            ("transmissivity", self.transmissivity),
            ("storativity", self.storativity),
            ("radius", radius),
        ])?;
        let u = radius * radius * self.storativity / (4.0 * self.transmissivity * time.abs());
        let drawdown = self.rate / (4.0 * PI * self.transmissivity) * exponential_integral(u);
        drawdown
            .is_finite()
            .then_some(drawdown)
            .ok_or(Error::Overflow)
    }
}

/// E₁, by its power series or its continued fraction, each summed from the far end.
fn exponential_integral(u: f64) -> f64 {
    let terms = (1..=60).rev().map(f64::from);
    if u < 2.0 {
        terms.fold(0.0, |rest, k| u / k * (1.0 / k - rest)) - EULER_GAMMA - u.ln()
    } else {
        (-u).exp() / terms.fold(u, |rest, k| u + k / (1.0 + k / rest))
    }
}
