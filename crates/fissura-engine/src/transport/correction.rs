//! Flux correction: a step that keeps the bounds, and departs from Galerkin only where it must.
//!
//! The low-order scheme is backward Euler with lumped storage and just enough diffusion to make
//! its matrix an M-matrix, so it keeps the bounds at any step size. The high-order step is that
//! scheme plus antidiffusive fluxes between neighbours (Kuzmin and Turek 2002). At troubled nodes
//! Zalesak's (1979) limiter cuts those fluxes, and the low-order system is solved with the rest.
//! Each flux leaves one node as it enters another, so nothing is lost or clipped.
//!
//! Limiting every node would be safe, but first order wherever water crosses many cells in a
//! step, as it does in fractures. So the troubled set starts small and grows until the result is
//! sound. Should it grow to every node, the M-matrix guarantees that.

use fissura_sparse::Matrix;
use rayon::prelude::*;

use super::trouble::Bounds;
use crate::assembly::Domain;
use crate::balance::Balance;
use crate::balance::sorbed;
use crate::balance::{Forcing, Implicit};
use crate::error::Error;
use crate::span::Span;

/// After this many tries every node is limited.
const MOST_PASSES: i32 = 6;

/// The low-order equations that go with some high-order ones.
pub(super) struct LowOrder {
    pub balance: Balance,
    /// The column sums of M and of A, which both schemes share.
    pub sums: [Vec<f64>; 2],
}

impl LowOrder {
    pub fn new(domain: &Domain, high: &Balance, capacity: &[f64]) -> Self {
        let (entries, mirrored) = (high.stiffness.values(), domain.pattern.transposed());
        let mut stiffness = high.stiffness.clone();
        let values = stiffness.values_mut();
        for node in 0..domain.grid.size() {
            for (_, at) in domain.neighbours(node).filter(|(other, _)| *other != node) {
                let diffusion = entries[at].max(entries[mirrored[at] as usize]).max(0.0);
                values[at] -= diffusion;
                values[domain.pattern.diagonal(node)] += diffusion;
            }
        }
        Self {
            balance: Balance::new(
                Some(domain.diagonal(capacity)),
                stiffness,
                high.held.clone(),
            ),
            sums: [
                high.storage
                    .as_ref()
                    .map(Matrix::column_sums)
                    .unwrap_or_default(),
                high.stiffness.column_sums(),
            ],
        }
    }
}

/// A high-order step.
pub(super) struct Target<'a> {
    pub balance: &'a Balance,
    pub sums: &'a [Vec<f64>; 2],
    pub start: &'a [f64],
    pub end: &'a [f64],
    pub mean: &'a [f64],
    /// Infinite for the steady state.
    pub size: f64,
    /// Whether the mean must keep the bounds too, because daughters are made from it.
    pub is_mean_bounded: bool,
    /// The water that each node's pores gain; empty for none.
    pub gained: &'a [f64],
}

pub(super) struct Corrected {
    pub end: Vec<f64>,
    /// The time mean that outflow and decay have acted on.
    pub mean: Vec<f64>,
    pub reactions: Vec<f64>,
}

/// `violations` are the target's.
pub(super) fn correct(
    low: &mut Implicit,
    target: &Target,
    forcing: Forcing,
    bounds: &Bounds,
    violations: &[f64],
) -> Result<Corrected, Error> {
    let domain = low.domain;
    let unlimited = Fluxes::new(domain, target, &low.balance.stiffness).sums();
    let mut sinks = target.sums[1].clone();
    sinks
        .iter_mut()
        .zip(target.gained)
        .for_each(|(sink, gained)| *sink -= gained / target.size);
    let mut is_troubled = vec![false; violations.len()];
    mark_near(bounds, violations, target.end, &mut is_troubled);
    let mut increment = vec![0.0; target.start.len()];
    for pass in 1.. {
        let mut extra = unlimited.clone();
        limit(
            low,
            target,
            bounds,
            &is_troubled[..domain.grid.size()],
            &mut extra,
        );
        extra.resize(increment.len(), 0.0);
        let leads = add_local_terms(
            low,
            target,
            (&sinks, forcing.extra),
            &is_troubled,
            &mut extra,
        );
        extra
            .iter_mut()
            .zip(forcing.extra)
            .for_each(|(extra, given)| *extra += given);
        let forcing = Forcing {
            extra: &extra,
            ..forcing
        };
        low.backward(target.start, forcing, target.size, &mut increment)?;

        let end: Vec<f64> = target
            .start
            .iter()
            .zip(&increment)
            .map(|(start, change)| start + change)
            .collect();
        let mean: Vec<f64> = end
            .iter()
            .zip(&leads)
            .map(|(end, lead)| end - lead)
            .collect();
        let mut violations = bounds.violations(&end, false);
        if target.is_mean_bounded {
            violations
                .iter_mut()
                .zip(bounds.violations(&mean, false))
                .for_each(|(end, mean)| *end = end.max(mean));
        }
        let worst = Span::of(violations.iter().copied()).high;
        if worst == 0.0 || pass > MOST_PASSES {
            let slope: Vec<f64> = increment
                .iter()
                .map(|change| change / target.size)
                .collect();
            return Ok(Corrected {
                reactions: low.reactions(&end, &slope, forcing),
                end,
                mean,
            });
        }
        mark_near(bounds, &violations, &end, &mut is_troubled);
        let margin = if pass == MOST_PASSES {
            f64::INFINITY
        } else {
            worst * 4.0_f64.powi(pass)
        };
        for (is_troubled, value) in is_troubled.iter_mut().zip(&end) {
            *is_troubled |= bounds.range.room(*value) <= margin;
        }
    }
    unreachable!("the last pass returns")
}

/// The high-order scheme's outflow, decay and exchange act on its mean, where backward Euler's act
/// on the end. Except where there is trouble, the difference is added to `extra`. The result is how
/// far each entry's end leads the mean that its outflow and decay then act on.
fn add_local_terms(
    low: &Implicit,
    target: &Target,
    (sinks, made): (&[f64], &[f64]),
    is_troubled: &[bool],
    extra: &mut [f64],
) -> Vec<f64> {
    let (contents, size) = (low.contents, sinks.len());
    let mut leads = vec![0.0; extra.len()];
    let sorbed = contents
        .sorbed
        .0
        .iter()
        .map(|site| (site.node, contents.decay));
    for (entry, (node, sink)) in sinks.iter().copied().enumerate().chain(sorbed).enumerate() {
        if !is_troubled[node] {
            leads[entry] = target.end[entry] - target.mean[entry];
            extra[node] += leads[entry] * sink;
        }
    }
    let mut is_cut = is_troubled[..size].to_vec();
    low.balance
        .held
        .iter()
        .for_each(|&node| is_cut[node] = false);
    let survival = low.survival(target.size);
    for (bank, place, mode, entry) in contents.stores() {
        let (node, capacity) = (bank.nodes[place], bank.capacities[place] * mode.share);
        if !is_cut[node] && !is_troubled[entry] {
            let gained = (target.end[entry] - target.start[entry]) / target.size
                + contents.decay * target.mean[entry];
            let mean = capacity * gained - made.get(entry).unwrap_or(&0.0);
            let difference =
                bank.uptake(place, mode, [target.end[node], target.end[entry]], survival) - mean;
            leads[entry] = target.end[entry] - target.mean[entry];
            extra[node] += difference;
            extra[entry] += contents.decay * capacity * leads[entry] - difference;
        }
    }
    leads
}

/// Marks the violators, and the nodes that are close enough to a bound to be pushed over it.
fn mark_near(bounds: &Bounds, violations: &[f64], values: &[f64], is_troubled: &mut [bool]) {
    let size = bounds.contents.nodes();
    for (entry, &violation) in violations
        .iter()
        .enumerate()
        .filter(|(_, violation)| **violation > 0.0)
    {
        is_troubled[entry] = true;
        for (other, _) in (entry < size)
            .then(|| bounds.domain.neighbours(entry))
            .into_iter()
            .flatten()
        {
            is_troubled[other] |= bounds.range.room(values[other]) < 2.0 * violation;
        }
    }
    // Where nothing has arrived yet, there is nothing to limit.
    let is_stirred = |node: usize| {
        bounds
            .start
            .is_none_or(|start| (values[node] - start[node]).abs() > 1e-3 * bounds.slack)
    };
    for (node, is_troubled) in is_troubled[..size].iter_mut().enumerate() {
        *is_troubled |= bounds.range.room(values[node]) < bounds.slack && is_stirred(node);
    }
}

/// The antidiffusive fluxes: what the low-order scheme lacks of the high-order step.
struct Fluxes<'a> {
    domain: &'a Domain,
    target: &'a Target<'a>,
    /// The entries of M, of A, and of the low-order A.
    entries: [&'a [f64]; 3],
    pace: f64,
}

impl<'a> Fluxes<'a> {
    fn new(domain: &'a Domain, target: &'a Target, low: &'a Matrix) -> Self {
        let storage = target
            .balance
            .storage
            .as_ref()
            .map_or(&[][..], Matrix::values);
        Self {
            domain,
            target,
            entries: [storage, target.balance.stiffness.values(), low.values()],
            pace: 1.0 / target.size,
        }
    }

    /// The flux from j to i is this rate for the entry (i, j), less that for (j, i).
    #[inline]
    fn rate(&self, [storage, high, low]: [f64; 3], from: usize) -> f64 {
        let Target {
            start, end, mean, ..
        } = self.target;
        low * end[from] - high * mean[from] - storage * self.pace * (end[from] - start[from])
    }

    /// The flux into a node from each neighbour.
    fn of(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let (mirrored, entries) = (self.domain.pattern.transposed(), |at: usize| {
            self.entries.map(|entries| entries[at])
        });
        self.domain.neighbours(node).map(move |(other, at)| {
            (
                other,
                self.rate(entries(at), other) - self.rate(entries(mirrored[at] as usize), node),
            )
        })
    }

    /// Each node's sum. A column's rates add up to that of its sums, so one pass over rows does it.
    fn sums(&self) -> Vec<f64> {
        let [capacities, sinks] = self.target.sums;
        let sum = |node: usize| {
            let row = self.domain.pattern.row(node);
            let [storage, high, low] = self.entries.map(|entries| &entries[row.clone()]);
            let entries = self.domain.pattern.columns()[row]
                .iter()
                .zip(storage)
                .zip(high)
                .zip(low);
            let gained: f64 = entries
                .map(|(((&other, &storage), &high), &low)| {
                    self.rate([storage, high, low], other as usize)
                })
                .sum();
            gained - self.rate([capacities[node], sinks[node], sinks[node]], node)
        };
        (0..sinks.len())
            .into_par_iter()
            .with_min_len(4096)
            .map(sum)
            .collect()
    }
}

/// Cuts the fluxes so that no troubled node is fed beyond the range of the starting values around it.
fn limit(low: &Implicit, target: &Target, bounds: &Bounds, is_troubled: &[bool], sums: &mut [f64]) {
    let (contents, fluxes) = (
        low.contents,
        Fluxes::new(low.domain, target, &low.balance.stiffness),
    );
    let mut is_limited = is_troubled.to_vec();
    low.balance
        .held
        .iter()
        .for_each(|&node| is_limited[node] = false);
    let limited: Vec<usize> = (0..is_limited.len())
        .filter(|&node| is_limited[node])
        .collect();

    // The share of its gains, and of its losses, that a node can take.
    let can_take = |&node: &usize| {
        let [gains, losses] = fluxes
            .of(node)
            .fold([0.0; 2], |[gains, losses], (_, flux)| {
                [gains + flux.max(0.0), losses + flux.min(0.0)]
            });
        let sites = &contents.sorbed.0[contents.sorbed.of(node)];
        let capacity = contents.capacity[node] - target.gained.get(node).unwrap_or(&0.0) / 2.0;
        let amount = |value: f64| sorbed::total(sites, capacity, value);
        let around = bounds.around(node, target.start);
        let share = |bound: f64, fluxes: f64| {
            if fluxes == 0.0 {
                1.0
            } else {
                ((amount(bound) - amount(target.start[node])) / target.size / fluxes)
                    .clamp(0.0, 1.0)
            }
        };
        [share(around.high, gains), share(around.low, losses)]
    };
    let mut shares = vec![[1.0; 2]; sums.len()];
    let taken: Vec<[f64; 2]> = limited
        .par_iter()
        .with_min_len(1024)
        .map(can_take)
        .collect();
    limited
        .iter()
        .zip(taken)
        .for_each(|(&node, taken)| shares[node] = taken);

    for &node in &limited {
        let [gains, losses] = shares[node];
        sums[node] = 0.0;
        for (other, flux) in fluxes.of(node) {
            let kept = flux
                * if flux > 0.0 {
                    gains.min(shares[other][1])
                } else {
                    losses.min(shares[other][0])
                };
            sums[node] += kept;
            if !is_limited[other] {
                sums[other] += flux - kept;
            }
        }
    }
}
