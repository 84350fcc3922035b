//! Lays out the stores of each material's blocks or walls, for water or for one solute.

use super::modes::{Mode, diffusion_modes};
use super::stores::Bank;
use crate::grid::{Exchange, Grid, Matrix, Stored};
use crate::model::{BlockModel, Model};
use crate::span::Span;

/// From one frequency that the stores match to the next. The steady state pays for its stores only
/// once, so it can afford more of them.
const SPACING: f64 = 6.0;
const STEADY_SPACING: f64 = 2.0;

/// The banks for one quantity. `first` is where their values start in the state.
pub(super) fn banks(model: &Model, grid: &Grid, stored: Stored, mut first: usize) -> Vec<Bank> {
    let mut members: Vec<Vec<(usize, &Matrix)>> =
        vec![Vec::new(); model.rocks.len() + model.fractures.len()];
    for element in 0..grid.elements.len() {
        let medium = grid.medium(element);
        if let Some(matrix) = medium
            .matrix
            .as_ref()
            .filter(|matrix| matrix.exchange(stored).is_some())
        {
            members[medium.material].push((element, matrix));
        }
    }
    let mut banks = Vec::new();
    for members in members.iter().filter(|members| !members.is_empty()) {
        let bank = bank(model, grid, stored, members, first);
        first = bank.end();
        banks.push(bank);
    }
    banks
}

fn bank(
    model: &Model,
    grid: &Grid,
    stored: Stored,
    members: &[(usize, &Matrix)],
    first: usize,
) -> Bank {
    let kind = members[0].1;
    // Early uptake goes with the root of the rate, so that is what a node averages.
    let power = if kind.model == BlockModel::FirstOrder {
        1.0
    } else {
        0.5
    };
    let mut shares: Vec<(usize, f64, &Exchange)> = Vec::new();
    for &(element, matrix) in members {
        let volumes = grid.elements[element]
            .nodes()
            .iter()
            .zip(grid.quadrature(element).nodal_volumes());
        shares.extend(matrix.exchange(stored).into_iter().flat_map(|own| {
            volumes
                .clone()
                .map(move |(&node, volume)| (node, volume * own.capacity, own))
        }));
    }
    shares.sort_by_key(|(node, ..)| *node);
    let mut bank = Bank {
        part: kind.part,
        is_two_regime: kind.model == BlockModel::Dykhuizen,
        modes: modes(model, grid, stored, members),
        nodes: Vec::new(),
        capacities: Vec::new(),
        rates: Vec::new(),
        initial: Vec::new(),
        first,
    };
    for shares in shares.chunk_by(|a, b| a.0 == b.0) {
        let (node, _, own) = shares[0];
        let capacity: f64 = shares.iter().map(|(_, capacity, _)| capacity).sum();
        let mean = |of: &dyn Fn(&Exchange) -> f64| {
            shares
                .iter()
                .map(|(_, share, other)| share * of(other))
                .sum::<f64>()
                / capacity
        };
        let is_uniform = shares.iter().all(|(_, _, other)| other.rate == own.rate);
        bank.nodes.push(node);
        bank.capacities.push(capacity);
        bank.rates.push(if is_uniform {
            own.rate
        } else {
            mean(&|other| other.rate.powf(power)).powf(1.0 / power)
        });
        // NaN stands for the node's own initial value.
        bank.initial
            .push(mean(&|other| other.initial.unwrap_or(f64::NAN)));
    }
    bank
}

/// All solutes get the same modes, so that a parent decays into its daughter store by store.
fn modes(model: &Model, grid: &Grid, stored: Stored, members: &[(usize, &Matrix)]) -> Vec<Mode> {
    let kind = members[0].1;
    if kind.model != BlockModel::Exact {
        return vec![Mode {
            share: 1.0,
            rate: 1.0,
        }];
    }
    let alike: Vec<Stored> = match stored {
        Stored::Species(index) if index < model.solutes.len() => {
            (0..model.solutes.len()).map(Stored::Species).collect()
        }
        other => vec![other],
    };
    let [longest, shortest] = time_scales(model);
    let (mut rates, mut largest_share) = (Span::EMPTY, 1.0_f64);
    for &(element, matrix) in members {
        for (&stored, own) in alike
            .iter()
            .filter_map(|stored| Some((stored, matrix.exchange(*stored)?)))
        {
            rates = if own.rate > 0.0 {
                rates.with(own.rate)
            } else {
                rates
            };
            largest_share = largest_share.max(own.capacity / grid.medium(element).stores(stored));
        }
    }
    // Stores that are quicker still hold under a thousandth of what the mobile water does.
    let negligible = (1e3 * largest_share).powi(2);
    let frequencies = if rates.high > 0.0 {
        [
            0.5 / longest / rates.high,
            (1.0 / shortest / rates.low).min(negligible),
        ]
    } else {
        [1.0; 2]
    };
    let spacing = if model.time.is_some() {
        SPACING
    } else {
        STEADY_SPACING
    };
    diffusion_modes(kind.shape, kind.hole, frequencies, spacing)
}

/// The longest and the shortest time that the run can show.
fn time_scales(model: &Model) -> [f64; 2] {
    let lifetimes = Span::of(
        model
            .solutes
            .iter()
            .map(|solute| 1.0 / solute.decay_rate())
            .filter(|life| life.is_finite()),
    );
    let Some(time) = &model.time else {
        return if lifetimes.high > 0.0 {
            [lifetimes.high, lifetimes.low / 10.0]
        } else {
            [f64::INFINITY; 2]
        };
    };
    let first_output = time.first_output();
    let shortest = match time.step {
        Some(step) => step.min(first_output) / 10.0,
        None => (1e-8 * time.end).min(first_output / 100.0),
    };
    [time.end, shortest.min(lifetimes.low / 10.0)]
}
