//! Upstream weights Wᵢ = Nᵢ + Pᵢ (Noorishad and Mehran 1982, eq. 14 to 17).
//!
//! The extra parts Pᵢ sum to zero, so the scheme stays conservative.

use nalgebra::{Matrix2x4, Vector4};

use crate::forms::integrate;
use crate::quadrature::CORNERS;
use crate::{Local, Quadrature, Sample, Tensor, Vector};

/// Eq. 17 prints α/4 in the storage matrix where eq. 13 and 14 give 3α/2. The printed matrix is
/// the one that yields the paper's smooth profile, so storage takes a sixth of Pᵢ.
const STORAGE_SHARE: f64 = 1.0 / 6.0;

/// α = coth(β/2) − 2/β for the cell Peclet number β (Christie et al. 1976; eq. 15).
pub fn optimal_alpha(peclet: f64) -> f64 {
    if peclet.abs() < 0.01 {
        // The two terms cancel near zero.
        peclet / 6.0 - peclet.powi(3) / 360.0
    } else {
        1.0 / (peclet / 2.0).tanh() - 2.0 / peclet
    }
}

/// The upstream part of one element's weights.
#[derive(Clone, Copy, Debug)]
pub struct Upstream(Form);

#[derive(Clone, Copy, Debug)]
enum Form {
    /// Pᵢ = shift · ∇Nᵢ. On a line this has the integrals of eq. 14.
    Streamline { shift: Vector },
    /// The product of eq. 14 along the two local directions.
    Quad { alpha: [f64; 2] },
}

impl Upstream {
    /// The optimal weights for the element's mean Darcy flux and its dispersion times porosity.
    pub fn new(element: &Quadrature, flux: Vector, dispersion: Tensor) -> Self {
        let alpha_over = |direction: Vector, length: f64| {
            let along = flux.dot(&direction);

            if along == 0.0 {
                return 0.0;
            }
            let spreading = direction.dot(&(dispersion * direction)).abs();
            // A slight cross flow must shift the weights only slightly. A full α there would leave
            // a row of nodes on a water divide with storage and decay, but no advection.
            optimal_alpha(along * length / spreading) * along.abs() / flux.norm()
        };
        if element.samples().len() == 4 {
            let alpha = [0, 1].map(|axis| {
                let local = Vector4::from(CORNERS.map(|corner| corner[axis]));
                let slope = element.mean_gradient() * local;
                alpha_over(slope.normalize(), 2.0 / slope.norm())
            });
            return Self(Form::Quad { alpha });
        }
        let shift = flux.try_normalize(0.0).map_or_else(Vector::zeros, |along| {
            let length = element.length_along(along);
            along * (alpha_over(along, length) * length / 2.0)
        });
        Self(Form::Streamline { shift })
    }

    /// ∫ Pᵢ q · ∇Nⱼ, to add to the advection matrix.
    pub fn advection(&self, element: &Quadrature, flux: impl Fn(&Sample) -> Vector) -> Local {
        integrate(element, |s| self.extra(s) * flux(s).tr_mul(&s.gradient))
    }

    /// ∫ ∇Pᵢ · D ∇Nⱼ, to add to the dispersion matrix. It is zero on lines and triangles.
    pub fn conduction(&self, element: &Quadrature, tensor: impl Fn(&Sample) -> Tensor) -> Local {
        let Form::Quad { alpha } = self.0 else {
            return Local::zeros();
        };
        integrate(element, |s| {
            let [(along, along_slope), (across, across_slope)] =
                [0, 1].map(|axis| factors(s, axis, alpha[axis]));
            let gradient = Matrix2x4::from_fn(|row, node| {
                along_slope[(row, node)] * across[node] + along[node] * across_slope[(row, node)]
            });
            (gradient - s.gradient).tr_mul(&(tensor(s) * s.gradient))
        })
    }

    /// What to add to the storage matrix.
    pub fn storage(&self, element: &Quadrature, capacity: f64) -> Local {
        integrate(element, |s| self.extra(s) * s.shape.transpose()) * (capacity * STORAGE_SHARE)
    }

    fn extra(&self, sample: &Sample) -> Vector4<f64> {
        match self.0 {
            Form::Streamline { shift } => sample.gradient.tr_mul(&shift),
            Form::Quad { alpha } => {
                let [(along, _), (across, _)] =
                    [0, 1].map(|axis| factors(sample, axis, alpha[axis]));
                along.component_mul(&across) - sample.shape
            }
        }
    }
}

/// Eq. 14 along one local direction of a quad, for each node, and its gradient in the plane.
fn factors(sample: &Sample, axis: usize, alpha: f64) -> (Vector4<f64>, Matrix2x4<f64>) {
    let signs = Vector4::from(CORNERS.map(|corner| corner[axis]));
    let local = signs.dot(&sample.shape);
    let bubble = 1.5 * alpha * (1.0 - local * local);
    let slope = sample.gradient * signs * ((1.0 - 3.0 * alpha * local) / 2.0);
    (
        signs.map(|sign| (1.0 + sign * (local + bubble)) / 2.0),
        slope * signs.transpose(),
    )
}
