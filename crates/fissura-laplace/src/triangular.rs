//! Lower triangular matrices, for decay chains.

use crate::algebra::{Algebra, Exponential};
use crate::lanes::{Lanes, vectorised};

/// The exponential's series is summed for eigenvalues below this, to so many terms.
const SMALL: f64 = 0.125;
const TERMS: usize = 10;
/// Beyond this, an exponential is nothing even beside its largest factor.
const VANISHED: f64 = -120.0;

/// Row after row.
#[derive(Clone, Debug)]
pub(crate) struct Triangular {
    size: usize,
    entries: Vec<Lanes>,
}

impl Algebra for Triangular {
    const EMPTY: Self = Self {
        size: 0,
        entries: Vec::new(),
    };

    #[inline(always)]
    fn from_fn(size: usize, entry: impl Fn(usize, usize) -> Lanes) -> Self {
        let mut entries = Vec::with_capacity(size * (size + 1) / 2);
        for row in 0..size {
            for column in 0..row + 1 {
                entries.push(entry(row, column));
            }
        }
        Self { size, entries }
    }

    #[inline(always)]
    fn size(&self) -> usize {
        self.size
    }

    #[inline(always)]
    fn entry(&self, row: usize, column: usize) -> Lanes {
        self.entries[row * (row + 1) / 2 + column]
    }

    #[inline(always)]
    fn entry_mut(&mut self, row: usize, column: usize) -> &mut Lanes {
        &mut self.entries[row * (row + 1) / 2 + column]
    }

    fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero(self.size);
        vectorised(
            #[inline(always)]
            || product.add_product(self, other),
        );
        product
    }

    fn inverse(&self) -> Self {
        let mut inverse = self.clone();
        for row in 0..self.size {
            let pivot = self.entry(row, row).recip();
            *inverse.entry_mut(row, row) = pivot;
            for column in 0..row {
                let terms = (column..row)
                    .map(|inner| self.entry(row, inner) * inverse.entry(inner, column));
                *inverse.entry_mut(row, column) =
                    terms.fold(Lanes::ZERO, |sum, term| sum - term) * pivot;
            }
        }
        inverse
    }

    /// By scaling and squaring, which equal eigenvalues do not trouble. It squares exp X − I, so that
    /// a slow member keeps its digits beside a quick one.
    fn exp(&self) -> Exponential<Self> {
        let (size, one) = (self.size, Self::one(self.size));
        let diagonal = || (0..size).map(|member| self.entry(member, member));
        if diagonal()
            .flat_map(|entry| entry.re)
            .all(|re| re < VANISHED)
        {
            return Exponential {
                value: Self::zero(size),
                less_one: one.scaled(-1.0),
                mean: None,
            };
        }
        let largest = diagonal().map(|entry| entry.bound()).fold(SMALL, f64::max);
        let squarings = (largest / SMALL).log2().ceil().min(1000.0) as i32;
        let small = self.scaled(0.5_f64.powi(squarings));
        let (mut less_one, mut next, mut mean) = (Self::zero(size), Self::zero(size), one.clone());
        vectorised(
            #[inline(always)]
            || {
                // Each step down a chain takes one more term to appear.
                for term in (1..TERMS + size).rev() {
                    if term == 1 {
                        mean.add(&less_one);
                    }
                    next.entries.copy_from_slice(&small.entries);
                    next.add_product(&small, &less_one);
                    for (entry, next) in less_one.entries.iter_mut().zip(&next.entries) {
                        *entry = *next * (1.0 / term as f64);
                    }
                }
                for _ in 0..squarings {
                    next.entries.fill(Lanes::ZERO);
                    next.add_product(&mean, &less_one);
                    for (entry, next) in mean.entries.iter_mut().zip(&next.entries) {
                        *entry = *entry + *next * 0.5;
                    }
                    for (next, entry) in next.entries.iter_mut().zip(&less_one.entries) {
                        *next = *entry * 2.0;
                    }
                    next.add_product(&less_one, &less_one);
                    std::mem::swap(&mut less_one, &mut next);
                }
            },
        );
        Exponential {
            value: less_one.plus(&one),
            mean: Some(mean),
            less_one,
        }
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;

    /// Three members in a line with one rate x and couplings y give y² eˣ / 2 in the corner.
    #[test]
    fn equal_eigenvalues_give_the_confluent_exponential() {
        let (x, y) = (Complex64::new(-2.3, 41.0), 0.7);
        let entry = |row: usize, column: usize| match row - column {
            0 => Lanes::from_fn(|_| x),
            1 => Lanes::real(y),
            _ => Lanes::ZERO,
        };
        let found = Triangular::from_fn(3, entry)
            .exp()
            .value
            .entry(2, 0)
            .lane(1);
        assert!((found / (x.exp() * y * y / 2.0) - 1.0).norm() < 1e-12);
    }
}
