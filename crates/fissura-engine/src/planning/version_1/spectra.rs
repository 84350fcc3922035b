//! Over which times, and how closely, immobile zones follow diffusion into blocks and walls.

use crate::grid::Grid;
use crate::model::{BlockModel, Model};
use crate::problem::Stored;
use crate::storage::{ImmobileElement, Spectrum, Zone, diffusion_zones, immobile_elements};
use crate::support::Interval;

/// From one frequency that the zones match to the next. The steady state pays for its zones only
/// once, so it can afford more of them.
const SPACING: f64 = 6.0;
const STEADY_SPACING: f64 = 2.0;

pub(super) fn choose(model: &Model, grid: &Grid) -> Vec<Spectrum> {
    let species = (0..model.species().count()).map(Stored::Species);
    let of_quantity = |stored| {
        let spectrum = move |(material, members): (usize, Vec<_>)| Spectrum {
            material,
            stored,
            zones: zones(model, grid, stored, &members),
        };
        immobile_elements(grid, stored).into_iter().map(spectrum)
    };
    [Stored::Water]
        .into_iter()
        .chain(species)
        .flat_map(of_quantity)
        .collect()
}

/// All solutes get the same zones, so that a parent decays into its daughter zone by zone.
fn zones(model: &Model, grid: &Grid, stored: Stored, members: &[ImmobileElement]) -> Vec<Zone> {
    let kind = members[0].medium;
    if kind.model != BlockModel::Exact {
        return vec![Zone {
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
    let Interval {
        low: shortest,
        high: longest,
    } = time_scales(model);
    let (mut rates, mut largest_share) = (Interval::EMPTY, 1.0_f64);
    for &ImmobileElement { element, medium } in members {
        for (&stored, own) in alike
            .iter()
            .filter_map(|stored| Some((stored, medium.exchange(*stored)?)))
        {
            rates = if own.rate > 0.0 {
                rates.with(own.rate)
            } else {
                rates
            };
            largest_share =
                largest_share.max(own.capacity / grid.medium(element).capacity_for(stored));
        }
    }
    // Zones that are quicker still hold under a thousandth of what the mobile water does.
    let negligible = (1e3 * largest_share).powi(2);
    let frequencies = if rates.high > 0.0 {
        Interval {
            low: 0.5 / longest / rates.high,
            high: (1.0 / shortest / rates.low).min(negligible),
        }
    } else {
        Interval::of([1.0])
    };
    let spacing = if model.time.is_some() {
        SPACING
    } else {
        STEADY_SPACING
    };
    diffusion_zones(kind.shape, kind.hole, frequencies, spacing)
}

/// The shortest and the longest time that the run can show.
fn time_scales(model: &Model) -> Interval {
    let lifetimes = Interval::of(
        model
            .solutes
            .iter()
            .map(|solute| 1.0 / solute.decay_rate())
            .filter(|life| life.is_finite()),
    );
    let Some(time) = &model.time else {
        return if lifetimes.high > 0.0 {
            Interval {
                low: lifetimes.low / 10.0,
                ..lifetimes
            }
        } else {
            Interval::of([f64::INFINITY])
        };
    };
    let first_output = time.first_output();
    let shortest = match time.step {
        Some(step) => step.min(first_output) / 10.0,
        None => (1e-8 * time.end).min(first_output / 100.0),
    };
    Interval {
        low: shortest.min(lifetimes.low / 10.0),
        high: time.end,
    }
}
