//! How fast one solute moves through each element, retardation included.

use fissura_elements::{Tensor, Vector};

use crate::fem::Domain;
use crate::flow::FlowField;
use crate::support::ElementId;
use crate::transport::species::Species;

/// Water is slow if it crosses no more than this share of a cell in the run. Upwinding then smears
/// by less than linear interpolation does.
pub(super) const SLOW: f64 = 0.25;
/// Spreading counts as none up to this Fourier number.
pub(super) const NO_SPREAD: f64 = 0.02;

#[derive(Clone, Copy)]
pub(super) struct Movement<'a> {
    pub domain: &'a Domain,
    pub flow: &'a FlowField,
    pub species: &'a Species,
}

impl Movement<'_> {
    fn capacity(self, element: ElementId) -> f64 {
        let sorption = self.domain.grid.medium(element).species[self.species.index].sorption;
        self.flow.content(self.domain, element).mean + sorption
    }

    /// Zero where there are no pores.
    pub fn velocity(self, element: ElementId) -> Vector {
        self.flow.mean_flux(self.domain, element) / self.capacity(element).max(f64::MIN_POSITIVE)
    }

    pub fn spreading(self, element: ElementId) -> Tensor {
        let (flux, content) = (
            self.flow.mean_flux(self.domain, element),
            self.flow.content(self.domain, element).mean,
        );
        let medium = self.domain.grid.medium(element);
        medium.dispersion_at(self.species.index, flux, content)
            / self.capacity(element).max(f64::MIN_POSITIVE)
    }

    pub fn is_slow(self, line: ElementId) -> bool {
        self.velocity(line).norm() * self.species.end <= SLOW * self.length(line)
    }

    /// The speed at which a change travels along this span, by flow and spreading together.
    pub fn pace(self, element: ElementId, span: Vector) -> f64 {
        let along = span.normalize();
        self.velocity(element).dot(&along).abs()
            + along.dot(&(self.spreading(element) * along)) / span.norm()
    }

    fn line_vector(self, line: ElementId) -> Vector {
        self.domain.grid.edge_vector(self.domain.grid.ends(line))
    }

    pub fn length(self, line: ElementId) -> f64 {
        self.line_vector(line).norm()
    }

    pub fn crossing(self, line: ElementId) -> f64 {
        self.length(line) / self.pace(line, self.line_vector(line))
    }
}
