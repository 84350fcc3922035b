//! The terms of the balance law (Noorishad and Mehran 1982, eq. 13 and appendix).

use crate::{Quadrature, Sample, Tensor, Vector};

/// An element's matrix: a row for each weight, a column for each shape function.
pub type Local = nalgebra::Matrix4<f64>;

pub(crate) fn integrate(element: &Quadrature, integrand: impl Fn(&Sample) -> Local) -> Local {
    let parts = element.samples().iter().map(|s| integrand(s) * s.weight);
    parts.sum()
}

/// ∫ capacity Nᵢ Nⱼ.
#[inline]
pub fn storage(element: &Quadrature, capacity: f64) -> Local {
    integrate(element, |s| s.shape * s.shape.transpose()) * capacity
}

/// ∫ ∇Nᵢ · D ∇Nⱼ, for a conductivity or a dispersion tensor D.
pub fn conduction(element: &Quadrature, tensor: impl Fn(&Sample) -> Tensor) -> Local {
    integrate(element, |s| s.gradient.tr_mul(&(tensor(s) * s.gradient)))
}

/// ∫ Nᵢ q · ∇Nⱼ, less each column's sum on the diagonal: advection moves solute and makes none.
///
/// Those sums are the water that leaves the element at each node. They cancel between elements
/// wherever the flow balances, and leave the flow through the boundary. On a line this is eq. 13;
/// the printed eq. 17 has the opposite sign.
pub fn advection(element: &Quadrature, flux: impl Fn(&Sample) -> Vector) -> Local {
    let carried = integrate(element, |s| s.shape * flux(s).tr_mul(&s.gradient));
    carried - Local::from_diagonal(&carried.row_sum_tr())
}
