//! The terms of the balance law (Noorishad and Mehran 1982, eq. 13 and appendix).

use crate::{Quadrature, Sample, Tensor, Vector};

/// An element's matrix: a row for each weight, a column for each shape function.
pub type Local = nalgebra::Matrix4<f64>;

pub(crate) fn integrate(element: &Quadrature, integrand: impl Fn(&Sample) -> Local) -> Local {
    let parts = element.samples().iter().map(|s| integrand(s) * s.weight);
    parts.sum()
}

/// ∫ capacity Nᵢ Nⱼ.
pub fn storage(element: &Quadrature, capacity: f64) -> Local {
    integrate(element, |s| s.shape * s.shape.transpose()) * capacity
}

/// ∫ ∇Nᵢ · D ∇Nⱼ, for a conductivity or a dispersion tensor D.
pub fn conduction(element: &Quadrature, tensor: impl Fn(&Sample) -> Tensor) -> Local {
    integrate(element, |s| s.gradient.tr_mul(&(tensor(s) * s.gradient)))
}

/// −∫ (∇Nᵢ · q) Nⱼ. Its columns sum to zero: advection moves solute and makes none.
pub fn advection(element: &Quadrature, flux: impl Fn(&Sample) -> Vector) -> Local {
    -integrate(element, |s| {
        s.gradient.tr_mul(&flux(s)) * s.shape.transpose()
    })
}

/// Mechanical dispersion times porosity, α_T |q| I + (α_L − α_T) q qᵀ / |q| (Bear 1972).
pub fn bear_dispersion(flux: Vector, [longitudinal, transverse]: [f64; 2]) -> Tensor {
    let speed = flux.norm();
    if speed == 0.0 {
        return Tensor::zeros();
    }
    let along = flux * (flux / speed).transpose();
    Tensor::identity() * (transverse * speed) + along * (longitudinal - transverse)
}
