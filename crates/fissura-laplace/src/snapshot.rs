//! The concentrations at many sites and a few times, for fields and profiles.
//!
//! Their transforms are too many to keep. So the network is solved again, and each Laplace point is
//! added to the result as soon as it is known.

use num_complex::Complex64;
use rayon::prelude::*;

use crate::filter::{Filter, Line, fewer, octave_of, oldest};
use crate::goal::{Goal, NO_RANGE, widen};
use crate::lanes::{LANES, Lanes, vectorised};
use crate::problem::Site;
use crate::response::{FEWEST_POINTS, Response, YOUNGEST};
use crate::signal::Change;
use crate::table::NOISE;
use crate::transform::Wanted;

/// The Laplace points of a band: at first, and at most.
const POINTS: [usize; 2] = [96, 24_576];
/// The cap on effort: the points of all bands, times the cost of each.
const EFFORT: f64 = 2e7;
/// The last part of a slope is taken as a jump, at this share of its age.
const SHORTEST_SLOPE: f64 = 1e-3;

/// What of one change lies within one octave of ages.
struct Piece {
    channel: usize,
    octave: usize,
    ages: [f64; 2],
    rise: f64,
}

/// One value by each filter: sharp, sharp on fewer points, and the bell.
type Estimates = [f64; 3];

pub(crate) fn take(
    response: &Response,
    goal: &Goal,
    sites: &[Site],
    times: &[f64],
) -> Vec<Vec<f64>> {
    let members = response.columns.members;
    let pieces: Vec<Vec<Piece>> = times.iter().map(|&time| pieces(response, time)).collect();
    let mut bands: Vec<usize> = pieces
        .iter()
        .flatten()
        .map(|piece| piece.octave / 2)
        .collect();
    bands.sort_unstable();
    bands.dedup();
    let cost = bands.len() as f64
        * (response.horizons.whole.cost(&response.problem) + (sites.len() * members) as f64);
    // Where rock is meshed, the curves' own points are kept, and cost nothing.
    let least = if response.problem.has_rock() {
        FEWEST_POINTS
    } else {
        POINTS[0]
    };
    let mut points = least;
    loop {
        let mut sums = vec![vec![Estimates::default(); sites.len() * members]; times.len()];
        bands.iter().for_each(|&band| {
            let known = response
                .bands
                .get(band)
                .filter(|_| least < POINTS[0])
                .map_or(0, |band| band.points());
            add_band(response, band, points.max(known), sites, &pieces, &mut sums)
        });
        let is_last = points >= POINTS[1] || 2.0 * points as f64 * cost > EFFORT;
        let chosen: Option<Vec<Vec<f64>>> = sums
            .iter()
            .map(|sums| choose(goal, members, sums, is_last))
            .collect();
        if let Some(chosen) = chosen {
            response.horizons.whole.rest();
            return chosen;
        }
        points *= 2;
    }
}

/// None if some value is not yet known well enough, and more points may be spent.
fn choose(goal: &Goal, members: usize, sums: &[Estimates], is_last: bool) -> Option<Vec<f64>> {
    let mut ranges = vec![NO_RANGE; members];
    for site in sums.chunks_exact(members) {
        widen(
            &mut ranges,
            &site.iter().map(|[_, _, bell]| *bell).collect::<Vec<_>>(),
        );
    }
    let scales: Vec<_> = ranges
        .iter()
        .enumerate()
        .map(|(member, &range)| goal.field_scale(member, range))
        .collect();
    let value = |(index, &[fine, coarse, bell]): (usize, &Estimates)| {
        let (scale, error) = (scales[index % members], (fine - coarse).abs());
        match error <= goal.allowance(scale, fine).max(NOISE * scale.peak) {
            true => Some(fine),
            // The bell is the better where the sharp filter is unsure of their difference.
            false => is_last.then_some(if (fine - bell).abs() > 2.0 * error {
                fine
            } else {
                bell
            }),
        }
    };
    sums.iter().enumerate().map(value).collect()
}

fn pieces(response: &Response, time: f64) -> Vec<Piece> {
    let (run, mut pieces) = (response.problem.end, Vec::new());
    for (channel, own) in response.problem.channels.iter().enumerate() {
        for Change { start, end, rise } in own.signal.before(time) {
            let (young, old) = (time - end, (time - start).max(YOUNGEST * run));
            let mut add = |ages: [f64; 2], octave, rise| {
                pieces.push(Piece {
                    channel,
                    octave,
                    ages,
                    rise,
                })
            };
            if old - young <= 1e-9 * old || start == end {
                add([old; 2], octave_of(run, old), rise);
                continue;
            }
            let (slope, least) = (rise / (old - young), young.max(SHORTEST_SLOPE * old));
            if young < least {
                add([least; 2], octave_of(run, least), slope * (least - young));
            }
            for octave in octave_of(run, old)..=octave_of(run, least) {
                let ages = [
                    least.max(oldest(run, octave + 1)),
                    old.min(oldest(run, octave)),
                ];
                if ages[1] > ages[0] {
                    add(ages, octave, slope * (ages[1] - ages[0]));
                }
            }
        }
    }
    pieces
}

fn add_band(
    response: &Response,
    band: usize,
    points: usize,
    sites: &[Site],
    pieces: &[Vec<Piece>],
    sums: &mut [Vec<Estimates>],
) {
    let (problem, line) = (&response.problem, Line::new(response.problem.end, band));
    let filters = [2 * band, 2 * band + 1].map(|octave| {
        [
            (Filter::Sharp, points),
            (Filter::Sharp, fewer(points)),
            (Filter::Bell, points),
        ]
        .map(|(filter, count)| filter.weights(line, count, octave))
    });
    let (count, transform) = (
        sites.len() * problem.members.len(),
        response.horizons.of_band(problem, band),
    );
    // Enough batches to be worth a thread's while, but few enough to keep.
    let group = (200_000 / (count * problem.channels.len()).max(1))
        .clamp(rayon::current_num_threads(), 256);
    for batches in (0..points / LANES).collect::<Vec<_>>().chunks(group) {
        let solve =
            |&batch: &usize| transform.solve(problem, line.batch(batch), Wanted::Sites(sites));
        let solved: Vec<Vec<Lanes>> = batches.par_iter().map(solve).collect();
        sums.par_iter_mut().zip(pieces).for_each(|(sums, pieces)| {
            if pieces.iter().all(|piece| piece.octave / 2 != band) {
                return;
            }
            for (&batch, transforms) in batches.iter().zip(&solved) {
                let filters = filters.each_ref().map(|filters| {
                    filters.each_ref().map(|weights| {
                        Lanes::from_fn(|lane| {
                            weights
                                .get(LANES * batch + lane)
                                .copied()
                                .unwrap_or(Complex64::ZERO)
                        })
                    })
                });
                vectorised(
                    #[inline(always)]
                    || {
                        for (channel, transforms) in
                            transforms.chunks_exact(count.max(1)).enumerate()
                        {
                            let [older, younger] =
                                signal_weights(line.batch(batch), pieces, channel, band);
                            let weights = [0, 1, 2].map(
                                #[inline(always)]
                                |filter| older * filters[0][filter] + younger * filters[1][filter],
                            );
                            for (sum, &transform) in sums.iter_mut().zip(transforms) {
                                for filter in 0..3 {
                                    sum[filter] += (weights[filter] * transform).real_sum();
                                }
                            }
                        }
                    },
                );
            }
        });
    }
}

/// Σ rise × exp(s age) over a channel's pieces in each of a band's two octaves.
#[inline(always)]
fn signal_weights(s: Lanes, pieces: &[Piece], channel: usize, band: usize) -> [Lanes; 2] {
    let mut weights = [Lanes::ZERO; 2];
    for piece in pieces
        .iter()
        .filter(|piece| piece.channel == channel && piece.octave / 2 == band)
    {
        let [young, old] = piece.ages;
        let mut weight = (s * young).exp() * piece.rise;
        if old > young {
            let span = s * (old - young);
            weight = weight * span.exp_and_less_one().1 * span.recip();
        }
        weights[piece.octave % 2] = weights[piece.octave % 2] + weight;
    }
    weights
}
