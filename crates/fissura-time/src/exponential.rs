//! The exponential of a small matrix with its first two integrals, by scaling and squaring.

use nalgebra::DMatrix;

/// Enough terms of the series for a norm of ¼.
const TERMS: usize = 10;

/// exp(K t), ∫ exp(K s) ds and ∫∫ exp(K s) ds², from 0 to `time`.
#[derive(Clone, Debug)]
pub(crate) struct Exponential {
    pub time: f64,
    pub value: DMatrix<f64>,
    pub integral: DMatrix<f64>,
    pub second_integral: DMatrix<f64>,
}

impl Exponential {
    pub fn new(rates: &DMatrix<f64>, time: f64) -> Self {
        let halvings = (4.0 * rates.norm() * time).log2().ceil().clamp(0.0, 200.0);
        let time = time / halvings.exp2();
        let (scaled, identity) = (
            rates * time,
            DMatrix::identity(rates.nrows(), rates.ncols()),
        );
        let second = (3..=TERMS + 2).rev().fold(identity.clone(), |sum, term| {
            &identity + &scaled * sum / term as f64
        }) / 2.0;
        let first = &identity + &scaled * &second;
        let mut exponential = Self {
            time,
            value: identity + scaled * &first,
            integral: first * time,
            second_integral: second * time * time,
        };
        (0..halvings as usize).for_each(|_| exponential.double());
        exponential
    }

    pub fn double(&mut self) {
        self.second_integral += &self.value * &self.second_integral + &self.integral * self.time;
        self.integral += &self.value * &self.integral;
        self.value = &self.value * &self.value;
        self.time *= 2.0;
    }
}
