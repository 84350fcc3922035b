//! The matrices of the transport equation (Noorishad and Mehran 1982, eq. 11 to 13).

use fissura_elements::{Local, Sample, Upstream, advection, conduction, storage};
use fissura_sparse::Matrix;

use super::treatment::{self, Treatment};
use super::{Species, monotone};
use crate::assembly::Domain;
use crate::flow::FlowField;
use crate::grid::Across;
use crate::model::Advection;

/// M and A. The columns of A sum to what leaves the model: with water, or by decay.
pub(super) fn assemble(domain: &Domain, flow: &FlowField, species: &Species) -> [Matrix; 2] {
    let grid = &domain.grid;
    let treatments = treatment::choose(domain, flow, species);
    let [mut storage, mut stiffness] = domain.assemble(|index| {
        let (element, medium) = (grid.quadrature(index), grid.medium(index));
        let [content, least_content] = flow.content(domain, index);
        let capacity = least_content + medium.solutes[species.index].sorption;
        let flux = |sample: &Sample| flow.flux[index][sample.index];
        let dispersion =
            |sample: &Sample| medium.dispersion_at(species.index, flux(sample), content);

        let treatment = treatments.get(index);
        let is_monotone = treatment == Some(&Treatment::Monotone);
        let mut stored = storage(&element, capacity);
        let mut spread = conduction(&element, dispersion);
        if species.is_corrected() && element.samples().len() == 4 {
            // Gauss points couple the ends of a long quad with the wrong sign. Those couplings
            // are large and cancel, and flux correction cannot take them apart.
            let wall = domain.wall_stacks[index];
            if wall.is_some()
                || is_monotone
                || (0..4).any(|node| spread[(node, (node + 1) % 4)] > 1e-9 * spread.trace())
            {
                spread = conduction(&grid.corner_quadrature(index), dispersion);
            }
            if let Some(side) = wall {
                stored = lumped_along(&stored, side.into());
            }
        }
        if is_monotone {
            spread = monotone::conduction(grid, index, &spread);
        }
        if is_monotone || treatment == Some(&Treatment::Lumped) {
            stored = Local::from_diagonal(&stored.column_sum());
        }
        let mut moved = advection(&element, flux) + spread;
        // With no storage to steady it, Galerkin oscillates far upstream of any sharp layer.
        let needs_weights = species.is_corrected()
            && species.is_steady
            && flow.peclet(domain, index, species.index) > 2.0;
        if species.advection == Advection::Upstream || needs_weights {
            let mean = flow.mean_flux(domain, index);
            let weights = Upstream::new(
                &element,
                mean,
                medium.dispersion_at(species.index, mean, content),
            );
            stored += weights.storage(&element, capacity);
            moved += weights.advection(&element, flux);
        }
        [stored, moved + stored * species.contents.decay]
    });

    if !treatments.is_empty() {
        monotone::upwind(domain, &treatments, &mut stiffness);
    }
    for (link, water) in grid.links.iter().zip(&flow.links) {
        let diffusive = link.diffusive_conductance(grid, species.index, |element| {
            flow.content(domain, element)[0]
        });
        let both_ways = if matches!(link.across, Across::Interface { .. }) {
            diffusive
        } else {
            through_layer(*water, diffusive)
        };
        domain.add_transfer(
            &mut stiffness,
            link.nodes,
            [both_ways + water.max(0.0), both_ways - water.min(0.0)],
        );
    }
    if flow.pores.is_some() {
        // Elements share only the water that their driest corner has. The rest is lumped.
        for (node, (shared, capacity)) in storage
            .column_sums()
            .iter()
            .zip(&species.contents.capacity)
            .enumerate()
        {
            storage.values_mut()[domain.pattern.diagonal(node)] += capacity - shared;
            stiffness.values_mut()[domain.pattern.diagonal(node)] +=
                (capacity - shared) * species.contents.decay;
        }
    }
    if flow.head.is_empty() {
        steady_springs(
            domain,
            &flow.gain,
            species.contents.decay,
            [&mut storage, &mut stiffness],
        );
    }
    let values = stiffness.values_mut();
    for (port, inflow) in domain.ports.0.iter().zip(&flow.inflow) {
        values[domain.pattern.diagonal(port.node)] -= inflow.min(0.0);
    }
    for (node, gain) in flow.gain.iter().enumerate() {
        values[domain.pattern.diagonal(node)] -= gain;
    }
    [storage, stiffness]
}

/// Where all of a node's water appears from nowhere at the node's own concentration, nothing
/// upstream holds that concentration, and central weights let it run away. Such a node is given
/// upwind couplings and lumped storage.
fn steady_springs(
    domain: &Domain,
    gain: &[f64],
    decay: f64,
    [storage, stiffness]: [&mut Matrix; 2],
) {
    for (node, &gain) in gain.iter().enumerate().filter(|(_, gain)| **gain > 0.0) {
        let others = || domain.neighbours(node).filter(|(other, _)| *other != node);
        let downstream: f64 = others()
            .map(|(_, at)| (stiffness.values()[at] - decay * storage.values()[at]).max(0.0))
            .sum();
        if downstream > 0.0 && gain > downstream {
            for (other, at) in others() {
                let (stored, moved) = (storage.values()[at], stiffness.values()[at]);
                domain.add_transfer(storage, [node, other], [stored; 2]);
                domain.add_transfer(stiffness, [node, other], [moved.max(decay * stored); 2]);
            }
        }
    }
}

/// A quad's storage with no coupling along one side, so that each wall node has its own column
/// of rock. Each node keeps its capacity.
fn lumped_along(stored: &Local, side: usize) -> Local {
    let mut lumped = Local::from_diagonal(&stored.column_sum());
    let coupling = |near: usize, far: usize| {
        (stored[(near % 4, far % 4)] + stored[(near % 4, (near + 2) % 4)] / 2.0)
            + stored[(far % 4, (far + 2) % 4)] / 2.0
    };
    for (near, far) in [(side + 1, side + 2), (side + 3, side + 4)] {
        let (value, near, far) = (coupling(near, far), near % 4, far % 4);
        lumped[(near, far)] += value;
        lumped[(far, near)] += value;
        lumped[(near, near)] -= value;
        lumped[(far, far)] -= value;
    }
    lumped
}

/// What diffusion adds to the upstream flux through a thin layer. It is exact for steady advection
/// and diffusion (Scharfetter and Gummel 1969).
fn through_layer(water: f64, diffusive: f64) -> f64 {
    if water == 0.0 {
        diffusive
    } else {
        water.abs() / (water.abs() / diffusive).exp_m1()
    }
}
