//! Lays out the zones of each material's blocks or walls, for water or for one solute.

use std::collections::BTreeMap;

use super::matrix_diffusion::ImmobileZones;
use super::zone_rates::Zone;
use crate::grid::Grid;
use crate::model::BlockModel;
use crate::problem::{Exchange, ImmobileMedium, Stored};
use crate::support::{ElementId, Error, NodeId, UnknownId, unfit_checkpoint};

/// The zones into which one material's blocks or walls are split, for one quantity.
#[derive(Clone, Debug)]
pub(crate) struct Spectrum {
    pub material: usize,
    pub stored: Stored,
    pub zones: Vec<Zone>,
}

/// An element that has blocks or walls, with their properties.
pub(crate) type ImmobileElement<'a> = (ElementId, &'a ImmobileMedium);

/// By material, the elements whose blocks or walls exchange this quantity.
pub(crate) fn immobile_elements(
    grid: &Grid,
    stored: Stored,
) -> BTreeMap<usize, Vec<ImmobileElement<'_>>> {
    let mut members: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for element in grid.elements.ids() {
        let medium = grid.medium(element);
        if let Some(immobile) = medium
            .immobile
            .as_ref()
            .filter(|own| own.exchange(stored).is_some())
        {
            members
                .entry(medium.material)
                .or_default()
                .push((element, immobile));
        }
    }
    members
}

/// Each material's zones for one quantity. `first` is where their values start in the state.
pub(super) fn lay_out(
    grid: &Grid,
    spectra: &[Spectrum],
    stored: Stored,
    mut first: UnknownId,
) -> Result<Vec<ImmobileZones>, Error> {
    let mut all = Vec::new();
    for (material, members) in immobile_elements(grid, stored) {
        // Only a stored plan can lack one.
        let spectrum = spectra
            .iter()
            .find(|own| (own.material, own.stored) == (material, stored));
        let zones = zones(
            grid,
            spectrum.ok_or_else(unfit_checkpoint)?,
            &members,
            first,
        );
        first = zones.end();
        all.push(zones);
    }
    Ok(all)
}

fn zones(
    grid: &Grid,
    spectrum: &Spectrum,
    members: &[ImmobileElement],
    first: UnknownId,
) -> ImmobileZones {
    let (kind, stored) = (members[0].1, spectrum.stored);
    // Early uptake goes with the root of the rate, so that is what a node averages.
    let power = if kind.model == BlockModel::FirstOrder {
        1.0
    } else {
        0.5
    };
    let mut shares: Vec<(NodeId, f64, &Exchange)> = Vec::new();
    for &(element, matrix) in members {
        let volumes = grid
            .corners(element)
            .into_iter()
            .zip(grid.quadrature(element).nodal_volumes());
        shares.extend(matrix.exchange(stored).into_iter().flat_map(|own| {
            volumes
                .clone()
                .map(move |(node, volume)| (node, volume * own.capacity, own))
        }));
    }
    shares.sort_by_key(|(node, ..)| *node);
    let mut zones = ImmobileZones {
        part: kind.part,
        is_two_regime: kind.model == BlockModel::Dykhuizen,
        spectrum: spectrum.zones.clone(),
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
        zones.nodes.push(node);
        zones.capacities.push(capacity);
        zones.rates.push(if is_uniform {
            own.rate
        } else {
            mean(&|other| other.rate.powf(power)).powf(1.0 / power)
        });
        // NaN stands for the node's own initial value.
        zones
            .initial
            .push(mean(&|other| other.initial.unwrap_or(f64::NAN)));
    }
    zones
}
