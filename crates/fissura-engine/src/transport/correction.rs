//! Flux correction: a step that keeps the bounds, and departs from Galerkin only where it must.
//!
//! The low-order scheme is backward Euler with lumped storage and just enough diffusion to make
//! its matrix an M-matrix, so it keeps the bounds at any step size. The high-order step is that
//! scheme plus antidiffusive fluxes between neighbours (Kuzmin and Turek 2002). At troubled nodes
//! a limiter cuts those fluxes, and the low-order system is solved with the rest.
//! Each flux leaves one node as it enters another, so nothing is lost or clipped.
//!
//! Limiting every node would be safe, but first order wherever water crosses many cells in a
//! step, as it does in fractures. So the troubled set starts small and grows until the result is
//! sound. Should it grow to every node, the M-matrix guarantees that.

use fissura_sparse::Matrix;

use super::limiter::{Fluxes, Restraint, limit};
use super::trouble::Bounds;
use crate::assembly::Domain;
use crate::balance::{Balance, Forcing, Implicit};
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
    let mut restraints = vec![Restraint::None; violations.len()];
    restrain(
        bounds,
        violations,
        target.end,
        Restraint::Gentle,
        &mut restraints,
    );
    let mut increment = vec![0.0; target.start.len()];
    for pass in 1.. {
        let mut extra = unlimited.clone();
        limit(low, target, bounds, &restraints, &mut extra);
        extra.resize(increment.len(), 0.0);
        let leads = add_local_terms(
            low,
            target,
            (&sinks, forcing.extra),
            &restraints,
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
        restrain(
            bounds,
            &violations,
            &end,
            Restraint::Strict,
            &mut restraints,
        );
        let margin = if pass == MOST_PASSES {
            f64::INFINITY
        } else {
            worst * 4.0_f64.powi(pass)
        };
        for (entry, (restraint, value)) in restraints.iter_mut().zip(&end).enumerate() {
            if bounds.range.room(*value) <= margin && (pass > 1 || bounds.is_stirred(entry, *value))
            {
                *restraint = Restraint::Strict;
            }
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
    restraints: &[Restraint],
    extra: &mut [f64],
) -> Vec<f64> {
    let (contents, size) = (low.contents, sinks.len());
    let is_troubled: Vec<bool> = restraints
        .iter()
        .map(|restraint| *restraint != Restraint::None)
        .collect();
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

/// Restrains the violators strictly, and as `others` says the nodes that are close enough to a bound
/// to be pushed over it.
fn restrain(
    bounds: &Bounds,
    violations: &[f64],
    values: &[f64],
    others: Restraint,
    restraints: &mut [Restraint],
) {
    let size = bounds.contents.nodes();
    let mut raise =
        |entry: usize, least: Restraint| restraints[entry] = restraints[entry].max(least);
    for (entry, (&violation, &value)) in violations.iter().zip(values).enumerate() {
        if violation > 0.0 {
            raise(entry, Restraint::Strict);
            for (other, _) in (entry < size)
                .then(|| bounds.domain.neighbours(entry))
                .into_iter()
                .flatten()
            {
                if bounds.range.room(values[other]) < 2.0 * violation {
                    raise(other, others);
                }
            }
        } else if entry < size
            && bounds.range.room(value) < bounds.slack
            && bounds.is_stirred(entry, value)
        {
            raise(entry, others);
        }
    }
}
