//! The antidiffusive fluxes of flux correction, and how much of them a node can take.

use fissura_sparse::Matrix;
use rayon::prelude::*;

use super::correction::Target;
use super::trouble::Bounds;
use crate::assembly::Domain;
use crate::balance::{Implicit, sorbed};
use crate::span::Span;

/// How far a node's fluxes are cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Restraint {
    None,
    /// So that it keeps its bounds if its neighbours do as the target does. A smooth profile then
    /// stays as it is, however many cells the water crosses in the step.
    Gentle,
    /// So that it keeps them whatever they do (Zalesak 1979).
    Strict,
}

/// The antidiffusive fluxes: what the low-order scheme lacks of the high-order step.
pub(super) struct Fluxes<'a> {
    domain: &'a Domain,
    target: &'a Target<'a>,
    /// The entries of M, of A, and of the low-order A.
    entries: [&'a [f64]; 3],
    pace: f64,
}

impl<'a> Fluxes<'a> {
    pub fn new(domain: &'a Domain, target: &'a Target, low: &'a Matrix) -> Self {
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
    #[inline]
    fn of(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let (pattern, mirrored) = (&self.domain.pattern, self.domain.pattern.transposed());
        let row = pattern.row(node);
        let entries = pattern.columns()[row.clone()]
            .iter()
            .zip(&mirrored[row.clone()])
            .zip(row);
        let [storage, high, low] = self.entries;
        entries.map(move |((&other, &mirror), at)| {
            let (other, mirror) = (other as usize, mirror as usize);
            let gained = self.rate([storage[at], high[at], low[at]], other);
            (
                other,
                gained - self.rate([storage[mirror], high[mirror], low[mirror]], node),
            )
        })
    }

    /// Each node's sum. A column's rates add up to that of its sums, so one pass over rows does it.
    pub fn sums(&self) -> Vec<f64> {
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
            .with_min_len(1024)
            .map(sum)
            .collect()
    }
}

/// Puts the sums of the limited fluxes in place of the unlimited ones.
pub(super) fn limit(
    low: &Implicit,
    target: &Target,
    bounds: &Bounds,
    restraints: &[Restraint],
    sums: &mut [f64],
) {
    let fluxes = Fluxes::new(low.domain, target, &low.balance.stiffness);
    let mut shares = vec![[1.0; 2]; sums.len()];
    let nodes = shares
        .par_iter_mut()
        .zip(restraints)
        .enumerate()
        .with_min_len(1024);
    nodes
        .filter(|(_, (_, restraint))| **restraint != Restraint::None)
        .for_each(|(node, (shares, _))| {
            let [gains, losses] = fluxes
                .of(node)
                .fold([0.0; 2], |[gains, losses], (_, flux)| {
                    [gains + flux.max(0.0), losses + flux.min(0.0)]
                });
            let room = room(low, target, bounds, restraints, node);
            let share = |room: f64, fluxes: f64| {
                if fluxes == 0.0 {
                    1.0
                } else {
                    (room / fluxes).clamp(0.0, 1.0)
                }
            };
            *shares = [share(room.high, gains), share(room.low, losses)];
        });
    low.balance
        .held
        .iter()
        .for_each(|&node| shares[node] = [1.0; 2]);

    let mut is_touched = vec![false; sums.len()];
    for node in (0..sums.len()).filter(|&node| shares[node] != [1.0; 2]) {
        low.domain
            .neighbours(node)
            .for_each(|(other, _)| is_touched[other] = true);
    }
    let nodes = sums.par_iter_mut().enumerate().with_min_len(1024);
    nodes
        .filter(|(node, _)| is_touched[*node])
        .for_each(|(node, sum)| {
            let kept = |(other, flux): (usize, f64)| {
                let [to, from] = if flux > 0.0 {
                    [node, other]
                } else {
                    [other, node]
                };
                flux * shares[to][0].min(shares[from][1])
            };
            *sum = fluxes.of(node).map(kept).sum();
        });
}

/// The rates that a node can lose and gain, and stay within the range of the values around it.
fn room(
    low: &Implicit,
    target: &Target,
    bounds: &Bounds,
    restraints: &[Restraint],
    node: usize,
) -> Span {
    let contents = low.contents;
    let mut around = bounds.around(node, target.start);
    let mut passed_on = [0.0; 2];
    if restraints[node] == Restraint::Gentle {
        let others = || {
            low.domain
                .neighbours(node)
                .filter(|(other, _)| *other != node && contents.capacity[*other] > 0.0)
        };
        let expected = |other: usize| match restraints[other] {
            Restraint::Strict => Span::of([target.start[other]]),
            _ => Span::of([target.start[other], target.end[other]]),
        };
        around = others().fold(around, |around, (other, _)| around.join(expected(other)));
        for (other, at) in others() {
            let (coupling, expected) = (-low.balance.stiffness.values()[at], expected(other));
            passed_on[0] += coupling * (around.low - expected.low);
            passed_on[1] += coupling * (around.high - expected.high);
        }
    }
    let sites = &contents.sorbed.0[contents.sorbed.of(node)];
    let capacity = contents.capacity[node] - target.gained.get(node).unwrap_or(&0.0) / 2.0;
    let amount = |value: f64| sorbed::total(sites, capacity, value);
    let stored = |bound: f64| (amount(bound) - amount(target.start[node])) / target.size;
    Span {
        low: stored(around.low) + passed_on[0],
        high: stored(around.high) + passed_on[1],
    }
}
