//! A column's jumps: their sum in time, its transform, and how too many become fewer.
//!
//! With no dispersion, a step that has passed walls arrives as erfc(W / 2√(t − age)), whose transform
//! is exp(−s age − W √s) / s (Neretnieks 1980). Weak walls leave that all but a jump, and it counts as one.

use std::f64::consts::FRAC_2_SQRT_PI;

use crate::lanes::Lanes;

/// Ages that differ by this share are one, as those of the many equal paths of a lattice are.
const SAME_AGE: f64 = 1e-11;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Jump {
    pub age: f64,
    pub rise: f64,
    /// W. It is 0 for a true jump.
    pub rounding: f64,
}

impl Jump {
    pub fn at_once(rise: f64) -> Self {
        Self {
            age: 0.0,
            rise,
            rounding: 0.0,
        }
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self {
            rise: self.rise * factor,
            ..*self
        }
    }

    /// Its shape so long after it began, the integral of that, and the integral of that.
    #[inline]
    fn shape(&self, since: f64) -> [f64; 3] {
        let z = self.rounding / (2.0 * since.sqrt());
        let square = z * z;
        let (erfc, bell) = match z {
            // Most have long passed, and need only a few terms.
            ..0.05 => {
                let series = |terms: [f64; 6]| {
                    terms
                        .iter()
                        .rev()
                        .fold(0.0, |sum, term| term - square * sum)
                };
                (
                    1.0 - FRAC_2_SQRT_PI
                        * z
                        * series([1.0, 1.0 / 3.0, 0.1, 1.0 / 42.0, 1.0 / 216.0, 1.0 / 1320.0]),
                    series([1.0, 1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0]),
                )
            }
            ..10.0 => (libm::erfc(z), (-square).exp()),
            _ => return [0.0; 3],
        };
        let bell = FRAC_2_SQRT_PI * z * bell;
        [
            erfc,
            since * ((1.0 + 2.0 * square) * erfc - bell),
            since
                * since
                * ((3.0 + square * (12.0 + 4.0 * square)) * erfc - (5.0 + 2.0 * square) * bell)
                / 6.0,
        ]
    }
}

/// The jumps of one column's response to a step, or else of its slope.
#[derive(Clone, Debug, Default)]
pub(crate) struct Arrivals {
    pub jumps: Vec<Jump>,
    are_of_slope: bool,
    /// Just after each jump: the sum of the true ones, its integral over age, and the integral of that.
    sums: Vec<[f64; 3]>,
    rounded: Vec<Jump>,
}

impl Arrivals {
    pub fn new(jumps: Vec<Jump>, are_of_slope: bool) -> Self {
        let (mut sums, mut last) = (Vec::new(), (0.0, [0.0; 3]));
        for jump in &jumps {
            let mut own = advanced(last.1, jump.age - last.0);
            own[0] += if jump.rounding == 0.0 { jump.rise } else { 0.0 };
            sums.push(own);
            last = (jump.age, own);
        }
        let rounded = jumps
            .iter()
            .copied()
            .filter(|jump| jump.rounding > 0.0)
            .collect();
        Self {
            jumps,
            are_of_slope,
            sums,
            rounded,
        }
    }

    /// Adds a true jump at age 0.
    pub fn begin_with(&mut self, rise: f64) {
        let jumps = [&[Jump::at_once(rise)], &self.jumps[..]].concat();
        *self = Self::new(jumps, self.are_of_slope);
    }

    /// Their part of the column at an age, and its integral from age 0.
    #[inline]
    pub fn at(&self, age: f64) -> [f64; 2] {
        let Some(last) = self
            .jumps
            .partition_point(|jump| jump.age <= age)
            .checked_sub(1)
        else {
            return [0.0; 2];
        };
        let mut sums = advanced(self.sums[last], age - self.jumps[last].age);
        for jump in self.rounded.iter().take_while(|jump| jump.age < age) {
            for (sum, shape) in sums.iter_mut().zip(jump.shape(age - jump.age)) {
                *sum += jump.rise * shape;
            }
        }
        let first = usize::from(self.are_of_slope);
        [sums[first], sums[first + 1]]
    }

    /// Their part of its transform.
    #[inline(always)]
    pub fn transform(&self, s: Lanes) -> Lanes {
        let (mut sum, step, root) = (Lanes::ZERO, s.recip(), s.sqrt());
        // Later ones have vanished at these points.
        for jump in self
            .jumps
            .iter()
            .take_while(|jump| jump.age * s.re[0] < 50.0)
        {
            sum = sum + (s * -jump.age - root * jump.rounding).exp() * jump.rise;
        }
        if self.are_of_slope {
            sum * step * step
        } else {
            sum * step
        }
    }
}

fn advanced([sum, once, twice]: [f64; 3], by: f64) -> [f64; 3] {
    [sum, once + sum * by, twice + (once + sum * by / 2.0) * by]
}

/// In the order of age, with those of one age joined. If there are too many, more are joined.
pub(crate) fn merged(mut jumps: Vec<Jump>, most: usize) -> Vec<Jump> {
    jumps.retain(|jump| jump.rise != 0.0);
    jumps.sort_by(|a, b| a.age.total_cmp(&b.age));
    let largest = jumps.iter().map(|jump| jump.rise.abs()).fold(0.0, f64::max);
    jumps.dedup_by(|later, earlier| {
        let is_same = later.age - earlier.age <= SAME_AGE * later.age
            && (later.rounding - earlier.rounding).abs() <= SAME_AGE * later.rounding;
        earlier.rise += if is_same { later.rise } else { 0.0 };
        is_same
    });
    jumps.retain(|jump| jump.rise.abs() > 1e-14 * largest);
    while jumps.len() > most {
        jumps = joined(
            &jumps,
            (jumps.len() - most).min(jumps.len().div_ceil(4)),
            1e-6 * largest,
        );
    }
    jumps
}

/// Joins up to so many pairs of neighbours, each at its centre of mass. Those go first that move
/// least, beside what has arrived before them and what is yet to come. That keeps the faint first
/// arrival of a step, and the faint last one of a flushing.
fn joined(jumps: &[Jump], pairs: usize, floor: f64) -> Vec<Jump> {
    let (whole, mut arrived) = (jumps.iter().map(|jump| jump.rise.abs()).sum::<f64>(), 0.0);
    let moved = |pair: &[Jump]| {
        arrived += pair[0].rise.abs();
        let lesser = pair[0].rise.abs().min(pair[1].rise.abs());
        // A jump at age 0 must stay there.
        (pair[1].age - pair[0].age + (pair[1].rounding - pair[0].rounding).powi(2)) / pair[0].age
            * lesser
            / (arrived.min(whole - arrived) + floor)
    };
    let moves: Vec<f64> = jumps.windows(2).map(moved).collect();
    let limit = *moves
        .clone()
        .select_nth_unstable_by(pairs - 1, f64::total_cmp)
        .1;
    let (mut kept, mut rest) = (Vec::with_capacity(jumps.len()), jumps.iter().enumerate());
    while let Some((index, &jump)) = rest.next() {
        let joins = moves
            .get(index)
            .is_some_and(|own| own.total_cmp(&limit).is_le());
        kept.push(match joins.then(|| rest.next()).flatten() {
            Some((_, next)) => {
                let share =
                    next.rise.abs() / (jump.rise.abs() + next.rise.abs()).max(f64::MIN_POSITIVE);
                Jump {
                    age: jump.age + share * (next.age - jump.age),
                    rise: jump.rise + next.rise,
                    rounding: jump.rounding + share * (next.rounding - jump.rounding),
                }
            }
            None => jump,
        });
    }
    kept
}

/// Drops all but so many of the rounded ones, the least first.
pub(crate) fn keep_largest_rounded(jumps: &mut Vec<Jump>, most: usize) {
    let rounded = jumps.iter().filter(|jump| jump.rounding > 0.0);
    let mut sizes: Vec<f64> = rounded.map(|jump| jump.rise.abs()).collect();
    if sizes.len() > most {
        let least = *sizes.select_nth_unstable_by(most, |a, b| b.total_cmp(a)).1;
        jumps.retain(|jump| jump.rounding == 0.0 || jump.rise.abs() > least);
    }
}
