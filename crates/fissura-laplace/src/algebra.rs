//! The numbers that the equations are written in.
//!
//! For one solute they are complex. For a decay chain they are lower triangular matrices, with a
//! row and a column for each member, parents first. Products do not then commute, and every formula
//! keeps its factors in order. A concentration is such a matrix too: its column j is what the inputs
//! of member j bring about, so a member's concentration is the sum of its row.

use crate::lanes::Lanes;

/// exp X, and exp X − I.
pub(crate) struct Exponential<T> {
    pub value: T,
    pub less_one: T,
    /// X⁻¹ (exp X − I), where the quotient itself would lose digits.
    pub mean: Option<T>,
}

impl<T: Algebra> Exponential<T> {
    /// The integral of exp(−rate x) over a length, if this is its value at the end.
    #[inline(always)]
    pub fn integral(&self, rate: &T, length: f64) -> T {
        match &self.mean {
            Some(mean) => mean.scaled(length),
            None => rate.inverse().times(&self.less_one).scaled(-1.0),
        }
    }
}

pub(crate) trait Algebra: Clone + Send + Sync {
    /// A value that is only to be replaced.
    const EMPTY: Self;

    /// `entry` is asked for each row, and for each column up to it.
    fn from_fn(size: usize, entry: impl Fn(usize, usize) -> Lanes) -> Self;
    fn size(&self) -> usize;
    fn entry(&self, row: usize, column: usize) -> Lanes;
    fn entry_mut(&mut self, row: usize, column: usize) -> &mut Lanes;
    fn times(&self, other: &Self) -> Self;
    fn inverse(&self) -> Self;
    /// Of a matrix whose eigenvalues have negative real parts.
    fn exp(&self) -> Exponential<Self>;

    #[inline(always)]
    fn diagonal(size: usize, entry: impl Fn(usize) -> Lanes) -> Self {
        Self::from_fn(
            size,
            #[inline(always)]
            |row, column| {
                if row == column {
                    entry(row)
                } else {
                    Lanes::ZERO
                }
            },
        )
    }

    #[inline(always)]
    fn zero(size: usize) -> Self {
        Self::from_fn(size, |_, _| Lanes::ZERO)
    }

    #[inline(always)]
    fn one(size: usize) -> Self {
        Self::diagonal(size, |_| Lanes::ONE)
    }

    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        Self::from_fn(
            self.size(),
            #[inline(always)]
            |i, j| self.entry(i, j) + other.entry(i, j),
        )
    }

    #[inline(always)]
    fn minus(&self, other: &Self) -> Self {
        Self::from_fn(
            self.size(),
            #[inline(always)]
            |i, j| self.entry(i, j) - other.entry(i, j),
        )
    }

    #[inline(always)]
    fn scaled(&self, factor: f64) -> Self {
        self.scaled_rows(|_| factor)
    }

    /// The product with a real diagonal matrix on the left.
    #[inline(always)]
    fn scaled_rows(&self, factor: impl Fn(usize) -> f64) -> Self {
        Self::from_fn(
            self.size(),
            #[inline(always)]
            |i, j| self.entry(i, j) * factor(i),
        )
    }

    /// The same on the right.
    #[inline(always)]
    fn scaled_columns(&self, factor: impl Fn(usize) -> f64) -> Self {
        Self::from_fn(
            self.size(),
            #[inline(always)]
            |i, j| self.entry(i, j) * factor(j),
        )
    }

    #[inline(always)]
    fn add(&mut self, other: &Self) {
        for row in 0..self.size() {
            for column in 0..=row {
                *self.entry_mut(row, column) = self.entry(row, column) + other.entry(row, column);
            }
        }
    }

    #[inline(always)]
    fn add_product(&mut self, left: &Self, right: &Self) {
        for row in 0..self.size() {
            for column in 0..=row {
                let mut sum = self.entry(row, column);
                for inner in column..row + 1 {
                    sum = sum + left.entry(row, inner) * right.entry(inner, column);
                }
                *self.entry_mut(row, column) = sum;
            }
        }
    }

    #[inline(always)]
    fn add_products<const N: usize>(&mut self, left: &[Self; N], right: [&Self; N]) {
        left.iter()
            .zip(right)
            .for_each(|(left, right)| self.add_product(left, right));
    }

    #[inline(always)]
    fn row_sum(&self, row: usize) -> Lanes {
        (0..row).fold(self.entry(row, row), |sum, column| {
            sum + self.entry(row, column)
        })
    }

    /// The two solutions with positive eigenvalues of E P² + q P = G and of E Q² − q Q = G, where
    /// this is G and E is diagonal.
    ///
    /// The recurrence is that of Björck and Hammarling (1983) for a square root. It divides only by
    /// sums of eigenvalues, so members with equal rates need no care.
    #[inline(always)]
    fn roots(&self, dispersion: impl Fn(usize) -> f64, discharge: f64) -> (Self, Self) {
        let (mut forward, mut backward) = (self.clone(), self.clone());
        for i in 0..self.size() {
            let (e, g) = (dispersion(i), self.entry(i, i));
            let flux = (g * e + Lanes::real(0.25 * discharge * discharge)).sqrt()
                + Lanes::real(0.5 * discharge);
            *forward.entry_mut(i, i) = g * flux.recip();
            *backward.entry_mut(i, i) = flux * (1.0 / e);
            for j in (0..i).rev() {
                let (mut p, mut q) = (self.entry(i, j), self.entry(i, j));
                for k in j + 1..i {
                    p = p - forward.entry(i, k) * forward.entry(k, j) * e;
                    q = q - backward.entry(i, k) * backward.entry(k, j) * e;
                }
                *forward.entry_mut(i, j) = p * (flux + forward.entry(j, j) * e).recip();
                *backward.entry_mut(i, j) =
                    q * ((forward.entry(i, i) + backward.entry(j, j)) * e).recip();
            }
        }
        (forward, backward)
    }
}

impl Algebra for Lanes {
    const EMPTY: Self = Self::ZERO;

    #[inline(always)]
    fn from_fn(_: usize, entry: impl Fn(usize, usize) -> Lanes) -> Self {
        entry(0, 0)
    }

    #[inline(always)]
    fn size(&self) -> usize {
        1
    }

    #[inline(always)]
    fn entry(&self, _: usize, _: usize) -> Lanes {
        *self
    }

    #[inline(always)]
    fn entry_mut(&mut self, _: usize, _: usize) -> &mut Lanes {
        self
    }

    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        *self * *other
    }

    #[inline(always)]
    fn inverse(&self) -> Self {
        self.recip()
    }

    #[inline(always)]
    fn exp(&self) -> Exponential<Self> {
        let (value, less_one) = self.exp_and_less_one();
        Exponential {
            value,
            less_one,
            mean: None,
        }
    }

    #[inline(always)]
    fn add(&mut self, other: &Self) {
        *self = *self + *other;
    }

    #[inline(always)]
    fn add_product(&mut self, left: &Self, right: &Self) {
        *self = *self + *left * *right;
    }

    #[inline(always)]
    fn add_products<const N: usize>(&mut self, left: &[Self; N], right: [&Self; N]) {
        let mut sums = [*self, Self::ZERO];
        for term in 0..N {
            sums[term % 2] = left[term].mul_add(*right[term], sums[term % 2]);
        }
        *self = if N > 1 { sums[0] + sums[1] } else { sums[0] };
    }
}
