//! What is changed in Galerkin's matrices, so that fronts do not make them oscillate.
//!
//! All of it is linear. What is left is caught step by step, in `flux_correction/`.

mod cross_term;
mod monotone;
mod movement;
mod tight_rock;
mod treatment;

use fissura_elements::{Quadrature, Upstream};
use fissura_sparse::Matrix;

use super::species::Species;
use super::weak_form;
use super::weak_form::{Coefficients, ElementMatrices};
use crate::fem::{Coupling, Domain, lumping, position, upwinding};
use crate::flow::FlowField;
use crate::model::Advection;
use crate::support::{ElementId, Error, Numbered, PerElement};
use treatment::ElementScheme;

pub(super) struct Stabilisation<'a> {
    domain: &'a Domain,
    flow: &'a FlowField,
    species: &'a Species,
    /// One for each element; empty where Galerkin's scheme is used throughout.
    schemes: PerElement<ElementScheme>,
}

impl<'a> Stabilisation<'a> {
    pub fn new(domain: &'a Domain, flow: &'a FlowField, species: &'a Species) -> Self {
        Self {
            schemes: treatment::choose(domain, flow, species),
            domain,
            flow,
            species,
        }
    }

    #[inline]
    pub fn apply(
        &self,
        element: ElementId,
        quadrature: &Quadrature,
        coefficients: &Coefficients,
        local: &mut ElementMatrices,
    ) {
        let (grid, scheme) = (&self.domain.grid, self.schemes.get(element));
        let is_monotone = scheme == Some(&ElementScheme::Monotone);
        if self.species.is_corrected() && quadrature.samples().len() == 4 {
            // Gauss points couple the ends of a long quad with the wrong sign. Those couplings
            // are large and cancel, and flux correction cannot take them apart.
            let (wall_side, gauss) = (grid.infos[element].wall_side, local.dispersion);
            let is_long =
                || (0..4).any(|node| gauss[(node, (node + 1) % 4)] > 1e-9 * gauss.trace());
            if wall_side.is_some() || is_monotone || is_long() {
                local.dispersion =
                    weak_form::dispersion(&grid.corner_quadrature(element), coefficients);
            }
            if let Some(side) = wall_side {
                local.mass = lumping::along_side(&local.mass, side.into());
            }
        }
        if is_monotone {
            local.dispersion = monotone::conduction(grid, element, &local.dispersion);
        }
        if is_monotone || scheme == Some(&ElementScheme::Lumped) {
            local.mass = lumping::row_sum(&local.mass);
        }
        if self.takes_upstream_weights(element) {
            let flux = self.flow.mean_flux(self.domain, element);
            let weights = Upstream::new(quadrature, flux, coefficients.dispersion(flux));
            local.mass += weights.storage(quadrature, coefficients.capacity());
            local.advection += weights.advection(quadrature, |at| coefficients.flux(at));
        }
    }

    /// Those of Noorishad and Mehran (1982), eq. 14 to 17. With no storage to steady it, Galerkin
    /// oscillates far upstream of any sharp layer, so a steady state takes them unasked.
    fn takes_upstream_weights(&self, element: ElementId) -> bool {
        let species = self.species;
        species.advection == Advection::Upstream
            || (species.is_corrected()
                && species.is_steady
                && self.flow.peclet(self.domain, element, species.index) > 2.0)
    }

    /// Upwinds between the nodes of monotone elements, unless one with a high Peclet number joins
    /// them too.
    pub fn upwind_elements(&self, operator: &mut Matrix) -> Result<(), Error> {
        if self.schemes.is_empty() {
            return Ok(());
        }
        let mut is_kept = vec![false; self.domain.sparsity.pattern.entries()];
        for coupling in self.couplings(ElementScheme::GalerkinHighPeclet) {
            is_kept[coupling?.position] = true;
        }
        let mut chosen: Vec<Coupling> = self
            .couplings(ElementScheme::Monotone)
            .collect::<Result<_, _>>()?;
        chosen.retain(|coupling| !is_kept[coupling.position]);
        upwinding::upwind(operator, chosen);
        Ok(())
    }

    fn couplings(&self, wanted: ElementScheme) -> impl Iterator<Item = Result<Coupling, Error>> {
        let elements = self.domain.grid.elements.ids().zip(self.schemes.iter());
        let chosen = elements.filter(move |(_, scheme)| **scheme == wanted);
        let pairs = chosen.flat_map(|(element, _)| {
            let nodes = self.domain.grid.corners(element);
            (1..nodes.len()).flat_map(move |a| (0..a).map(move |b| [nodes[a], nodes[b]]))
        });
        pairs.map(|[a, b]| {
            let (row, column) = (a.min(b), a.max(b));
            Ok(Coupling {
                row,
                position: position(&self.domain.sparsity.pattern, row, column)?,
            })
        })
    }

    /// Prescribed flow may gain all of a node's water from nowhere, at the node's own concentration.
    /// Nothing upstream then fixes that concentration, and central weights let it run away. Such a
    /// node's row is lumped and upwinded.
    pub fn upwind_source_nodes(&self, mass: &mut Matrix, operator: &mut Matrix) {
        if !self.flow.head.is_empty() {
            return;
        }
        let (sparsity, decay) = (&self.domain.sparsity, self.species.layout.decay);
        let (mass, operator) = (mass.values_mut(), operator.values_mut());
        for (row, &gain) in self
            .flow
            .gain
            .iter()
            .with_nodes()
            .filter(|(_, gain)| **gain > 0.0)
        {
            let others = || sparsity.neighbours(row).filter(|(other, _)| *other != row);
            let downstream: f64 = others()
                .map(|(_, at)| (operator[at] - decay * mass[at]).max(0.0))
                .sum();
            if downstream > 0.0 && gain > downstream {
                for (_, position) in others() {
                    let (coupling, shared) = (Coupling { row, position }, mass[position]);
                    let diffusion = operator[position].max(decay * shared);
                    coupling.diffuse(&sparsity.pattern, mass, shared);
                    coupling.diffuse(&sparsity.pattern, operator, diffusion);
                }
            }
        }
    }
}
