//! Chooses the times of the rows, so that straight lines between them draw every curve well on a
//! linear and on a logarithmic axis.

use rayon::prelude::*;

use crate::goal::Scale;
use crate::solution::Solution;

/// How far a straight line may be from its curve, as a share of the peak and of the value.
const OF_PEAK: f64 = 2e-4;
const OF_VALUE: f64 = 4e-3;
/// No two rows are further apart than the run over this.
const FEWEST_ROWS: f64 = 200.0;
/// Halving stops at this many times, and at this many more for each change of a signal.
const MOST_TIMES: usize = 30_000;
const MOST_PER_CHANGE: usize = 6;
/// It also stops at this share of the time, where it has found a jump.
const CLOSEST: f64 = 2.1e-9;

/// The times to be covered.
#[derive(Clone, Copy, Debug)]
pub struct Period<'a> {
    /// The last row before it.
    pub from: f64,
    /// Its last row.
    pub until: f64,
    /// No row comes sooner than this after `from`, unless it must.
    pub pause: f64,
    /// Times that must have rows, in order.
    pub stops: &'a [f64],
}

struct Sample {
    time: f64,
    /// The columns that are judged, of all solutions.
    values: Vec<f64>,
    is_kept: bool,
}

/// The rows of some solutions, in order. They are among the times at which each was refined.
pub fn place_rows(solutions: &[&Solution], period: Period) -> Vec<f64> {
    if period.until <= period.from {
        return Vec::new();
    }
    let all_scales = || solutions.iter().flat_map(|solution| solution.scales());
    let is_drawn = |scale: &Scale| scale.peak.is_finite() && scale.peak > 0.0;
    let scales: Vec<Scale> = all_scales().copied().filter(is_drawn).collect();
    let sample = |time: f64| {
        let values = solutions
            .iter()
            .flat_map(|solution| solution.values(time))
            .zip(all_scales());
        let values = values
            .filter(|(_, scale)| is_drawn(scale))
            .map(|(value, _)| value)
            .collect();
        Sample {
            time,
            values,
            is_kept: false,
        }
    };

    let changes = solutions.iter().flat_map(|solution| solution.changes());
    let mut stops: Vec<f64> = changes
        .flat_map(|change| [change.start, change.end])
        .chain(period.stops.iter().copied())
        .chain([period.until])
        .collect();
    stops.retain(|&time| time > period.from && time <= period.until);
    stops.sort_unstable_by(f64::total_cmp);
    stops.dedup();
    let longest = solutions
        .first()
        .map_or(period.until, |solution| solution.problem().end)
        / FEWEST_ROWS;
    let even = (1..)
        .map(|count| f64::from(count) * longest / 2.0)
        .take_while(|&time| time < period.until);
    let telling = solutions
        .iter()
        .flat_map(|solution| solution.telling_times(period.from, period.until));
    let mut times: Vec<f64> = even
        .chain(telling)
        .filter(|&time| time > period.from + period.pause)
        .chain(stops.iter().copied())
        .collect();
    times.sort_unstable_by(f64::total_cmp);
    times.dedup();
    let mut samples: Vec<Sample> = times
        .par_iter()
        .with_min_len(64)
        .map(|&time| sample(time))
        .collect();
    samples.iter_mut().for_each(|own| {
        own.is_kept = stops
            .binary_search_by(|stop| stop.total_cmp(&own.time))
            .is_ok()
    });

    let youngest = solutions
        .iter()
        .map(|solution| solution.youngest())
        .fold(f64::INFINITY, f64::min);
    let most = samples.len() + MOST_TIMES + MOST_PER_CHANGE * stops.len();
    let mut open: Vec<[usize; 2]> = (1..samples.len()).map(|index| [index - 1, index]).collect();
    while !open.is_empty() && samples.len() < most {
        let halve = |&[early, late]: &[usize; 2]| {
            let (before, after) = (&samples[early], &samples[late]);
            let middle = sample((before.time + after.time) / 2.0);
            let miss = |column: usize| {
                let value = middle.values[column];
                (value - (before.values[column] + after.values[column]) / 2.0).abs()
                    / leeway(scales[column], value)
            };
            let worst = (0..scales.len()).map(miss).fold(0.0, f64::max);
            // Nothing younger than the tables is known after a change.
            let least = (CLOSEST * after.time).max(if before.is_kept { youngest } else { 0.0 });
            (worst > 0.3 && after.time - before.time > least).then_some((
                worst,
                [early, late],
                middle,
            ))
        };
        let mut halved: Vec<_> = open.par_iter().with_min_len(32).filter_map(halve).collect();
        halved.sort_by(|a, b| b.0.total_cmp(&a.0));
        halved.truncate((most - samples.len()).div_ceil(2));
        open.clear();
        for (_, [early, late], middle) in halved {
            open.extend([[early, samples.len()], [samples.len(), late]]);
            samples.push(middle);
        }
    }
    samples.sort_by(|a, b| a.time.total_cmp(&b.time));
    thinned(&samples, &scales, longest)
}

fn leeway(scale: Scale, value: f64) -> f64 {
    (OF_PEAK * scale.peak).min(OF_VALUE * value.abs().max(scale.floor))
}

/// Goes from each row as far as one line stays near all the samples between (the swinging door).
fn thinned(samples: &[Sample], scales: &[Scale], longest: f64) -> Vec<f64> {
    const ANY_SLOPE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
    let (mut rows, mut slopes) = (vec![0], vec![ANY_SLOPE; scales.len()]);
    for (index, next) in samples.iter().enumerate().skip(1) {
        let mut last = &samples[rows[rows.len() - 1]];
        let slope = |last: &Sample, column: usize, offset: f64| {
            (next.values[column] + offset - last.values[column]) / (next.time - last.time)
        };
        let fits = slopes
            .iter()
            .enumerate()
            .all(|(column, [low, high])| (*low..=*high).contains(&slope(last, column, 0.0)));
        if rows[rows.len() - 1] < index - 1
            && (!fits || samples[index - 1].is_kept || next.time - last.time > 1.001 * longest)
        {
            rows.push(index - 1);
            last = &samples[index - 1];
            slopes.fill(ANY_SLOPE);
        }
        for (column, [low, high]) in slopes.iter_mut().enumerate() {
            let leeway = leeway(scales[column], next.values[column]);
            (*low, *high) = (
                low.max(slope(last, column, -leeway)),
                high.min(slope(last, column, leeway)),
            );
        }
    }
    rows.push(samples.len() - 1);
    rows.dedup();
    rows.into_iter().map(|row| samples[row].time).collect()
}
