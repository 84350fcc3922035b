//! The inverses of some transforms over one octave of ages, sampled by FFT so that any age is cheap.

use std::f64::consts::PI;

use num_complex::Complex64;
use rayon::prelude::*;
use rustfft::FftPlanner;

use crate::filter::{Filter, Line, fewer};

/// Values are interpolated through this many samples.
const STENCIL: usize = 8;
/// Samples in a period for each Laplace point, and at least.
const OVERSAMPLING: usize = 5;
const FEWEST_SAMPLES: usize = 512;
/// A table reaches this share beyond its octave, so that both ends of a short pulse can use it.
const MARGIN: f64 = 0.01;
/// Round-off, as a share of a column's largest value. More points do not lessen it.
pub(crate) const NOISE: f64 = 1e-10;
/// At a kink the error falls only as one over the points, and is then this many times its change
/// since three quarters of them. Elsewhere it is far less.
const AT_A_KINK: f64 = 3.0;
/// The integral over the middle interval of a stencil.
const QUADRATURE: [f64; STENCIL] = [
    -191.0, 1879.0, -9531.0, 68323.0, 68323.0, -9531.0, 1879.0, -191.0,
];

/// All lists have the columns of one sample together.
pub(crate) struct Table {
    columns: usize,
    /// The octave.
    pub youngest: f64,
    pub oldest: f64,
    pub spacing: f64,
    /// The number of spacings from age 0 to the first sample.
    first: usize,
    values: Vec<f64>,
    /// The estimated error near each sample, beyond the noise.
    errors: Vec<f32>,
    /// Each column's largest magnitude, which its errors are stored as shares of.
    pub sizes: Vec<f64>,
    /// From an arbitrary age. Empty until a signal has a slope.
    integrals: Vec<f64>,
}

impl Table {
    /// `spectra` has a list of transforms for each column.
    pub fn new(
        line: Line,
        octave: usize,
        oldest: f64,
        spectra: &[Vec<Complex64>],
        filters: &[Filter],
    ) -> Self {
        let (columns, points) = (spectra.len(), spectra.first().map_or(0, Vec::len));
        let length = (OVERSAMPLING * points)
            .max(FEWEST_SAMPLES)
            .next_power_of_two();
        let (spacing, youngest) = (line.period / length as f64, oldest / 2.0);
        let first = ((1.0 - MARGIN) * youngest / spacing) as usize - STENCIL;
        let last = ((1.0 + MARGIN) * oldest / spacing) as usize + STENCIL + 1;
        let fft = FftPlanner::new().plan_fft_inverse(length);
        let weights = |filter: Filter| {
            filters
                .contains(&filter)
                .then(|| [points, fewer(points)].map(|count| filter.weights(line, count, octave)))
        };
        let weights = [Filter::Sharp, Filter::Bell].map(weights);
        let turn = |sample: usize| {
            Complex64::new(line.damping() * spacing, PI / length as f64)
                .scale(sample as f64)
                .exp()
        };
        let turns: Vec<Complex64> = (first..=last).map(turn).collect();

        // Two real series in one transform: that of all points, and that of fewer as the imaginary part.
        let invert = |(spectrum, &filter): (&Vec<Complex64>, &Filter)| {
            let (Some([fine, coarse]), true) = (
                &weights[filter as usize],
                spectrum.iter().any(|term| *term != Complex64::ZERO),
            ) else {
                return vec![Complex64::ZERO; turns.len()];
            };
            let mut series = vec![Complex64::ZERO; length];
            for (index, term) in spectrum.iter().enumerate() {
                let (fine, coarse) = (
                    term * fine[index] / 2.0,
                    coarse
                        .get(index)
                        .map_or(Complex64::ZERO, |weight| term * weight / 2.0),
                );
                series[index] = fine + Complex64::I * coarse;
                series[length - 1 - index] = fine.conj() + Complex64::I * coarse.conj();
            }
            fft.process(&mut series);
            series[first..=last]
                .iter()
                .zip(&turns)
                .map(|(sum, turn)| sum * turn)
                .collect()
        };
        let inverses: Vec<Vec<Complex64>> = spectra
            .par_iter()
            .zip(filters)
            .with_min_len(1 + 16_384 / length)
            .map(invert)
            .collect();

        let mut table = Self {
            values: vec![0.0; turns.len() * columns],
            errors: vec![0.0; turns.len() * columns],
            sizes: Vec::new(),
            integrals: Vec::new(),
            columns,
            youngest,
            oldest,
            spacing,
            first,
        };
        // The difference swings through 0, so its envelope over one swing is taken.
        let swing = (length / points.max(1)).min(2 * STENCIL);
        for (column, inverse) in inverses.iter().enumerate() {
            let size = inverse.iter().map(|both| both.re.abs()).fold(0.0, f64::max);
            let differences: Vec<f32> = inverse
                .iter()
                .map(|both| {
                    (AT_A_KINK * ((both.re - both.im).abs() / size - NOISE).max(0.0)) as f32
                })
                .collect();
            for (sample, both) in inverse.iter().enumerate() {
                let near = &differences
                    [sample.saturating_sub(swing)..differences.len().min(sample + swing + 1)];
                table.values[sample * columns + column] = both.re;
                table.errors[sample * columns + column] = near
                    .iter()
                    .fold(0.0, |most, &own| if own > most { own } else { most });
            }
            table.sizes.push(size);
        }
        table
    }

    pub fn covers(&self, age: f64) -> bool {
        ((1.0 - MARGIN) * self.youngest..=(1.0 + MARGIN) * self.oldest).contains(&age)
    }

    pub fn integrate(&mut self) {
        if !self.integrals.is_empty() {
            return;
        }
        let columns = self.columns;
        self.integrals = vec![0.0; self.values.len()];
        for start in 0..self.values.len() - (STENCIL - 1) * columns {
            let terms = QUADRATURE
                .iter()
                .enumerate()
                .map(|(offset, weight)| weight * self.values[start + offset * columns]);
            let middle = start + STENCIL / 2 * columns;
            self.integrals[middle] =
                self.integrals[middle - columns] + self.spacing * terms.sum::<f64>() / 120_960.0;
        }
    }

    /// Adds a multiple of some columns at an age, starting with `column`.
    #[inline]
    pub fn add_values(&self, age: f64, factor: f64, column: usize, sums: &mut [f64]) {
        self.interpolate(&self.values, age, factor, column, sums);
    }

    /// The same for their integrals over age.
    #[inline]
    pub fn add_integrals(&self, age: f64, factor: f64, column: usize, sums: &mut [f64]) {
        self.interpolate(&self.integrals, age, factor, column, sums);
    }

    /// The same for their errors.
    #[inline]
    pub fn add_errors(&self, age: f64, factor: f64, column: usize, sums: &mut [f64]) {
        let errors = &self.errors
            [((age / self.spacing + 0.5) as usize - self.first) * self.columns + column..];
        for ((sum, &error), size) in sums.iter_mut().zip(errors).zip(&self.sizes[column..]) {
            *sum += factor.abs() * f64::from(error) * size;
        }
    }

    /// Lagrange's polynomial.
    #[inline]
    fn interpolate(&self, samples: &[f64], age: f64, factor: f64, column: usize, sums: &mut [f64]) {
        const SCALES: [f64; STENCIL] = [-1.0, 7.0, -21.0, 35.0, -35.0, 21.0, -7.0, 1.0];
        let start = (age / self.spacing) as usize + 1 - STENCIL / 2;
        let place = age / self.spacing - start as f64;
        let (mut weights, mut before, mut after) = (SCALES, factor / 5040.0, 1.0);
        for offset in 0..STENCIL {
            weights[offset] *= before;
            weights[STENCIL - 1 - offset] *= after;
            before *= place - offset as f64;
            after *= place - (STENCIL - 1 - offset) as f64;
        }
        let rows: [&[f64]; STENCIL] = std::array::from_fn(|offset| {
            &samples[(start - self.first + offset) * self.columns + column..][..sums.len()]
        });
        for (index, sum) in sums.iter_mut().enumerate() {
            *sum += (0..STENCIL)
                .map(|offset| weights[offset] * rows[offset][index])
                .sum::<f64>();
        }
    }
}
