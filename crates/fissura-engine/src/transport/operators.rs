//! The matrices of the transport equation (Noorishad and Mehran 1982, eq. 11 to 13).

use fissura_elements::{Sample, Upstream, advection, conduction, storage};
use fissura_sparse::Matrix;

use super::Species;
use crate::assembly::Domain;
use crate::flow::FlowField;

/// M and A. The columns of A sum to what leaves the model: with water, or by decay.
pub(super) fn assemble(domain: &Domain, flow: &FlowField, species: &Species) -> [Matrix; 2] {
    let grid = &domain.grid;
    let [storage, mut stiffness] = domain.assemble(|index| {
        let (element, medium) = (grid.quadrature(index), grid.medium(index));
        let capacity = medium.capacity(species.index);
        let flux = |sample: &Sample| flow.flux[index][sample.index];
        let dispersion = |flux| medium.dispersion(species.index, flux);

        let mut stored = storage(&element, capacity);
        let mut moved = advection(&element, flux) + conduction(&element, |s| dispersion(flux(s)));
        if species.is_upstream {
            let mean = flow.mean_flux(domain, index);
            let weights = Upstream::new(&element, mean, dispersion(mean));
            stored += weights.storage(&element, capacity);
            moved += weights.advection(&element, flux);
        }
        [stored, moved + stored * species.decay]
    });

    let values = stiffness.values_mut();
    for (port, inflow) in domain.ports.0.iter().zip(&flow.inflow) {
        values[domain.pattern.diagonal(port.node)] -= inflow.min(0.0);
    }
    for (node, gain) in flow.gain.iter().enumerate() {
        values[domain.pattern.diagonal(node)] -= gain;
    }
    [storage, stiffness]
}
