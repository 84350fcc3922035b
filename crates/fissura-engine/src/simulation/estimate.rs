//! The error of each curve, from its change between two grids.

use super::curves::Scale;
use crate::laplace::OF_OWN_VALUE;
use crate::support::resolution::ERROR_PER_CHANGE;
use crate::support::{Interval, Section};

/// A rate that starts infinite is judged from this share of the run after each jump.
const SETTLING: f64 = 0.01;
/// A change that shrinks by less than this from one halving to the next is not converging.
const STALLED: f64 = 0.85;

/// The curves of one whole run.
#[derive(Default)]
pub(super) struct Record {
    pub rows: Vec<Row>,
    pub ranges: Vec<Interval>,
}

pub(super) struct Row {
    pub time: f64,
    /// The time since an input last jumped, as a share of the run.
    pub age: f64,
    pub values: Vec<f64>,
}

/// The errors of one run.
#[derive(Clone, Debug, Default)]
pub(super) struct Estimate {
    times: Vec<f64>,
    /// Row after row.
    errors: Vec<f64>,
    /// For each curve: its largest error as a share of its peak, that over what `accuracy` allows,
    /// and the ratio of its last two changes, or 0 if there has been only one.
    pub shares: Vec<f64>,
    pub misses: Vec<f64>,
    ratios: Vec<f64>,
    /// Each curve's largest change.
    changes: Vec<f64>,
}

/// Two runs side by side.
pub(super) struct Comparison<'a> {
    pub coarse: &'a Record,
    /// At the same times.
    pub fine: &'a [Vec<f64>],
    pub scales: &'a [Scale],
    pub accuracy: f64,
}

impl Comparison<'_> {
    /// The error of the finer run. `before` is that of the coarser one, if that had a coarser still.
    pub fn of_fine(&self, before: Option<&Estimate>) -> Estimate {
        let changes = self.estimate(|_| 1.0).changes;
        let ratio = |curve: usize| {
            before.map_or(0.0, |before| {
                changes[curve] / before.changes[curve].max(f64::MIN_POSITIVE)
            })
        };
        // The changes still to come are a geometric series. One that fell faster than at second
        // order did so by luck.
        let factor = |curve: usize| match ratio(curve) {
            0.0 => ERROR_PER_CHANGE,
            ratio @ ..0.25 => ERROR_PER_CHANGE * 0.5 * (0.25 / ratio).min(4.0),
            ratio => ERROR_PER_CHANGE * (ratio.min(0.7) / (1.0 - ratio.min(0.7))).max(0.5),
        };
        Estimate {
            ratios: (0..changes.len()).map(ratio).collect(),
            ..self.estimate(factor)
        }
    }

    /// The error of the coarser run.
    pub fn of_coarse(&self) -> Estimate {
        self.estimate(|_| 1.0 + ERROR_PER_CHANGE)
    }

    fn estimate(&self, factor: impl Fn(usize) -> f64) -> Estimate {
        let (none, factors) = (
            vec![0.0; self.scales.len()],
            Vec::from_iter((0..self.scales.len()).map(factor)),
        );
        let mut estimate = Estimate {
            shares: none.clone(),
            misses: none.clone(),
            ratios: none.clone(),
            changes: none,
            ..Estimate::default()
        };
        for (row, fine) in self.coarse.rows.iter().zip(self.fine) {
            estimate.times.push(row.time);
            for (curve, scale) in self.scales.iter().enumerate() {
                let change = (fine[curve] - row.values[curve]).abs().max(0.0);
                let error = change * factors[curve];
                estimate.errors.push(error);
                if error > 0.0 && scale.peak > 0.0 && !(scale.starts_infinite && row.age < SETTLING)
                {
                    let value = fine[curve].abs().max(row.values[curve].abs());
                    let against = if value > scale.threshold {
                        scale.peak.min(OF_OWN_VALUE * value)
                    } else {
                        scale.peak
                    };
                    estimate.changes[curve] = estimate.changes[curve].max(change);
                    estimate.shares[curve] = estimate.shares[curve].max(error / scale.peak);
                    estimate.misses[curve] = estimate.misses[curve]
                        .max(f64::from(scale.is_held) * error / (self.accuracy * against));
                }
            }
        }
        estimate
    }
}

impl Estimate {
    /// The curve that is furthest from `accuracy`, if any misses it.
    pub fn worst(&self) -> Option<usize> {
        self.missed()
            .max_by(|&a, &b| self.misses[a].total_cmp(&self.misses[b]))
    }

    pub fn missed(&self) -> impl Iterator<Item = usize> {
        (0..self.misses.len()).filter(|&curve| self.misses[curve] > 1.0)
    }

    /// Whether a curve changes as much at each halving, as the head at a point sink does.
    pub fn is_stalled(&self, curve: usize) -> bool {
        self.ratios[curve] > STALLED
    }

    /// A curve's error at a time. Between two rows it is the larger of theirs.
    pub fn at(&self, time: f64, curve: usize) -> f64 {
        let (first, last) = (
            self.times.partition_point(|&own| own <= time),
            self.times.partition_point(|&own| own < time),
        );
        let rows = [first.saturating_sub(1), last].into_iter();
        rows.filter_map(|row| self.errors.get(row * self.shares.len() + curve))
            .fold(0.0, |most, &own| own.max(most))
    }

    pub fn save(&self) -> Section {
        let mut section = Section::default();
        for (name, list) in [
            ("times", &self.times),
            ("errors", &self.errors),
            ("shares", &self.shares),
            ("misses", &self.misses),
            ("ratios", &self.ratios),
        ] {
            section.put(name, list);
        }
        section
    }

    /// None if it is not of so many curves.
    pub fn restored(section: &Section, curves: usize) -> Option<Self> {
        let list = |name: &str, length: usize| {
            Some(
                section
                    .numbers(name)
                    .ok()
                    .filter(|list| list.len() == length)?
                    .to_vec(),
            )
        };
        let times = section.numbers("times").ok()?.to_vec();
        Some(Self {
            errors: list("errors", times.len() * curves)?,
            shares: list("shares", curves)?,
            misses: list("misses", curves)?,
            ratios: list("ratios", curves)?,
            changes: Vec::new(),
            times,
        })
    }
}
