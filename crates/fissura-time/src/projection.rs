//! The solution of a linear system with constant inputs at any time, with no steps.
//!
//! With Z = (M + γA)⁻¹ M and w the change in one backward step of length γ, the change x beyond w
//! obeys γ Z x′ + (I − Z) x = Z w. Arnoldi's method projects that on a few powers of Z, and the
//! small system is solved exactly (van den Eshof and Hochbruck 2006). No steady state is needed.

use nalgebra::{DMatrix, DVector};

use crate::exponential::Exponential;
use crate::vectors::{combine, dot, extremes_of_sums, largest_magnitude, remove_parts};

/// The error is estimated by comparing with the projection on this many fewer vectors.
const LAG: usize = 3;

/// A linear system, as a projection sees it.
pub trait Linear {
    /// Why a solve failed.
    type Error;

    /// Replaces x by Z x.
    fn apply(&mut self, vector: &mut [f64]) -> Result<(), Self::Error>;

    /// The sum of all equations of (M / γ + A) x: the amount that a backward step would lose.
    fn imbalance(&mut self, vector: &[f64]) -> f64;
}

/// What a projection must do.
#[derive(Clone, Copy, Debug)]
pub struct Goal<'a> {
    /// γ.
    pub shift: f64,
    /// The first and the last time at which it is used.
    pub times: [f64; 2],
    /// The largest error in any entry.
    pub error: f64,
    /// The most vectors that it may take.
    pub most_vectors: usize,
    /// The amount that each entry holds per value.
    pub weights: &'a [f64],
}

/// The change of a state since time 0, as a combination of a few vectors.
#[derive(Debug)]
pub struct Projection {
    /// w, then the orthonormal vectors.
    pub basis: Vec<Vec<f64>>,
    reduced: Reduced,
    /// The coefficients of the orthonormal vectors and their rates of change, just after `time`.
    time: f64,
    values: DVector<f64>,
    slopes: DVector<f64>,
    last: Option<Exponential>,
}

/// Coefficients on the basis, for one interval.
#[derive(Clone, Debug)]
pub struct Coefficients {
    /// At its end.
    pub end: Vec<f64>,
    /// Their rates of change there.
    pub slope: Vec<f64>,
    /// Their time means.
    pub mean: Vec<f64>,
}

/// A time and the coefficients there.
type Sample = (f64, DVector<f64>);

/// c′ = rates × c + a constant.
#[derive(Clone, Debug)]
struct Reduced {
    rates: DMatrix<f64>,
    start: DVector<f64>,
    first_slope: DVector<f64>,
}

impl Projection {
    /// None if the goal is out of reach. `first` is w.
    pub fn new<S: Linear>(
        system: &mut S,
        first: Vec<f64>,
        goal: Goal,
    ) -> Result<Option<Self>, S::Error> {
        let mut basis = vec![first];
        // Column k has Z × basis[k] in terms of the orthonormal vectors.
        let mut columns: Vec<Vec<f64>> = Vec::new();
        let (mut imbalances, mut sizes) = (Vec::new(), Vec::new());
        let mut earlier: Option<Vec<Sample>> = None;
        while columns.len() <= goal.most_vectors {
            let mut next = basis[columns.len()].clone();
            system.apply(&mut next)?;
            let (column, is_spent) = orthonormalise(&mut next, &basis[1..], goal.weights);
            columns.push(column);
            imbalances.push(if is_spent {
                0.0
            } else {
                system.imbalance(&next)
            });
            sizes.push(largest_magnitude(&next));
            let count = columns.len() - 1;
            if is_spent || (count > 0 && count.is_multiple_of(LAG)) {
                let reduced = Reduced::new(&columns, &imbalances, goal.shift);
                let samples = reduced.as_ref().map(|reduced| reduced.samples(goal.times));
                let has_settled =
                    samples
                        .as_ref()
                        .zip(earlier.as_ref())
                        .is_some_and(|(new, old)| {
                            are_close([new, old], &basis[1..], &sizes, goal.error)
                        });
                if is_spent || has_settled {
                    return Ok(reduced.map(|reduced| Self {
                        values: reduced.start.clone(),
                        slopes: reduced.first_slope.clone(),
                        time: 0.0,
                        last: None,
                        basis,
                        reduced,
                    }));
                }
                earlier = samples;
            }
            basis.push(next);
        }
        Ok(None)
    }

    /// Moves on to this time.
    pub fn advance(&mut self, time: f64) -> Coefficients {
        let size = time - self.time;
        self.last
            .take_if(|last| (last.time - size).abs() > 1e-12 * size);
        let exponential = self
            .last
            .get_or_insert_with(|| Exponential::new(&self.reduced.rates, size));
        let mean = &self.values + &exponential.second_integral * &self.slopes / exponential.time;
        self.values += &exponential.integral * &self.slopes;
        self.slopes = &exponential.value * &self.slopes;
        self.time = time;
        Coefficients {
            end: after(1.0, &self.values),
            slope: after(0.0, &self.slopes),
            mean: after(1.0, &mean),
        }
    }

    /// At times that double from the first to the last, the least and greatest value of the
    /// entries that `start` has.
    pub fn ranges(&self, start: &[f64], times: [f64; 2]) -> Vec<(f64, [f64; 2])> {
        let (times, weights): (Vec<f64>, Vec<_>) = self
            .reduced
            .samples(times)
            .iter()
            .map(|(time, values)| (*time, after(1.0, values)))
            .unzip();
        times
            .into_iter()
            .zip(extremes_of_sums(start, &weights, &self.basis))
            .collect()
    }

    /// `start` plus this combination of the basis.
    pub fn expand(&self, start: &[f64], coefficients: &[f64]) -> Vec<f64> {
        let mut state = Vec::new();
        combine(&mut state, Some(start), coefficients, &self.basis);
        state
    }
}

/// Whether two projections differ by at most `error` in every entry, at every time. `sizes` are the
/// largest magnitudes in the basis.
fn are_close([new, old]: [&[Sample]; 2], basis: &[Vec<f64>], sizes: &[f64], error: f64) -> bool {
    let gap = |((_, new), (_, old)): (&Sample, &Sample)| -> Vec<f64> {
        (0..new.len())
            .map(|k| new[k] - old.get(k).unwrap_or(&0.0))
            .collect()
    };
    // This bound costs nothing, but is often several times too large.
    let bound = |gap: &[f64]| {
        dot([
            &gap.iter().map(|part| part.abs()).collect::<Vec<_>>(),
            sizes,
        ])
    };
    let mut gaps: Vec<Vec<f64>> = new.iter().zip(old).map(gap).collect();
    if !gaps.iter().all(|gap| bound(gap) <= 20.0 * error) {
        return false;
    }
    gaps.retain(|gap| bound(gap) > error);
    gaps.is_empty()
        || extremes_of_sums(&vec![0.0; basis[0].len()], &gaps, basis)
            .iter()
            .all(|[low, high]| high.max(-low) <= error)
}

fn after(first: f64, rest: &DVector<f64>) -> Vec<f64> {
    [first].into_iter().chain(rest.iter().copied()).collect()
}

/// Returns the parts taken out, then the length left; and whether nothing but round-off is left.
fn orthonormalise(vector: &mut [f64], basis: &[Vec<f64>], weights: &[f64]) -> (Vec<f64>, bool) {
    // Scaled first, so that squares of tiny values do not underflow.
    let size = largest_magnitude(vector).max(f64::MIN_POSITIVE);
    vector.iter_mut().for_each(|value| *value /= size);
    let before = dot([vector, vector, weights]).sqrt();
    let mut parts = Vec::new();
    // A few at a time: all at once loses orthogonality, and one at a time wastes passes.
    for group in basis.chunks(8) {
        parts.extend(
            remove_parts(vector, group, weights)
                .into_iter()
                .map(|part| part * size),
        );
    }
    let left = dot([vector, vector, weights]).sqrt();
    let is_spent = left <= 1e-13 * before;
    if !is_spent {
        vector.iter_mut().for_each(|value| *value /= left);
    }
    parts.push(left * size);
    (parts, is_spent)
}

impl Reduced {
    fn new(columns: &[Vec<f64>], imbalances: &[f64], shift: f64) -> Option<Self> {
        let count = columns.len() - 1;
        let mut projected = DMatrix::from_fn(count, count, |row, column| {
            columns[column + 1].get(row).copied().unwrap_or(0.0)
        });
        // What is left out is a multiple of the next vector. With a little of the others added it
        // carries no amount, and so the projection conserves exactly.
        let carried = DVector::from_column_slice(&imbalances[..count]);
        if carried.norm() > 0.0 {
            let share = columns[count][count] * imbalances[count] / carried.norm();
            projected
                .column_mut(count - 1)
                .axpy(share, &carried.normalize(), 1.0);
        }
        let inverse = projected.try_inverse()?;
        let fed =
            &inverse * DVector::from_fn(count, |row, _| if row == 0 { columns[0][0] } else { 0.0 });
        let rates = (DMatrix::identity(count, count) - inverse) / shift;
        let first_slope = &fed / shift - &rates * &fed;
        rates
            .iter()
            .chain(&first_slope)
            .all(|value| value.is_finite())
            .then_some(Self {
                rates,
                start: -fed,
                first_slope,
            })
    }

    fn samples(&self, [first, last]: [f64; 2]) -> Vec<Sample> {
        let at = |exponential: &Exponential| {
            (
                exponential.time,
                &self.start + &exponential.integral * &self.first_slope,
            )
        };
        let mut exponential = Exponential::new(&self.rates, first.min(last / 4.0));
        let mut samples = Vec::new();
        while exponential.time < 0.8 * last {
            samples.push(at(&exponential));
            exponential.double();
        }
        samples.push(at(&Exponential::new(&self.rates, last)));
        samples
    }
}
