//! The shapes of rock blocks, and how diffusion fills each.

use std::f64::consts::PI;

use crate::error::{Error, Range, require};
use crate::laplace::{Complex64, invert};

/// The shape of a block. Its size a is the half-width, the radius or the mantle's thickness.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A plate between two parallel fractures.
    #[default]
    Slab,
    /// A long solid cylinder.
    Cylinder,
    /// A sphere.
    Sphere,
    /// The mantle around a cylindrical macropore. It exchanges through its inner face only.
    HollowCylinder {
        /// The outer radius over the inner one, ζ₀ > 1.
        radius_ratio: f64,
    },
}

impl Shape {
    /// A mantle of thickness `size` around a macropore of radius `inner_radius`.
    ///
    /// # Errors
    ///
    /// If either length is not above 0.
    pub fn hollow_cylinder(inner_radius: f64, size: f64) -> Result<Self, Error> {
        Range::Positive.check(&[("inner_radius", inner_radius), ("size", size)])?;
        let radius_ratio = 1.0 + size / inner_radius;
        let shape = Self::HollowCylinder { radius_ratio };
        shape.check().map(|()| shape)
    }

    /// The surface over the volume, times the size: ς of Gerke and van Genuchten (1996),
    /// eq. 31 to 36.
    pub fn surface_ratio(self) -> f64 {
        match self {
            Self::Slab => 1.0,
            Self::Cylinder => 2.0,
            Self::Sphere => 3.0,
            Self::HollowCylinder { radius_ratio } => 2.0 / (radius_ratio + 1.0),
        }
    }

    /// The Laplace transform of the block's mean over that of its surface value, which is
    /// Barker's block-geometry function. `s` is in units of D / (R a²), with Re s > 0.
    pub fn response(self, s: Complex64) -> Complex64 {
        let z = s.sqrt();
        match self {
            Self::HollowCylinder { radius_ratio } => {
                self.surface_ratio() * mantle_flux(radius_ratio, z)
            }
            _ if z.norm() < 2.0 => solid_response(self.surface_ratio(), s),
            Self::Slab => tanh(z) / z,
            Self::Cylinder => 2.0 * scaled_i(1.0, z) / scaled_i(0.0, z) / z,
            Self::Sphere => 3.0 * (tanh(z).inv() - z.inv()) / z,
        }
    }

    pub(crate) fn check(self) -> Result<(), Error> {
        match self {
            Self::HollowCylinder { radius_ratio } => require(
                radius_ratio > 1.0,
                "radius_ratio",
                radius_ratio,
                "a finite number above 1: the outer radius over the inner one",
            ),
            _ => Ok(()),
        }
    }

    /// The block's mean at the time τ = D t / (R a²), over a surface value that grows as τⁿ:
    /// `power` is 0 for a step and 1 for a ramp.
    pub(crate) fn filled_share(self, tau: f64, power: i32) -> Result<f64, Error> {
        // Beyond these times the share is 0 or 1 to far more digits than the inversion has.
        let tau = tau.clamp(1e-100, 1e100);
        invert(|s| self.response(s / tau) / s.powi(power + 1), 1.0)
    }
}

/// tanh z for Re z ≥ 0, with no overflow.
fn tanh(z: Complex64) -> Complex64 {
    let reflection = (-2.0 * z).exp();
    (1.0 - reflection) / (1.0 + reflection)
}

/// In d dimensions the response is d / (d + s / (d + 2 + s / (d + 4 + …))), which keeps its
/// digits at small s where the closed forms cancel.
fn solid_response(dimensions: f64, s: Complex64) -> Complex64 {
    let level = |below, k: i32| dimensions + 2.0 * f64::from(k) + s / below;
    dimensions / (0..16).rev().fold(Complex64::ONE, level)
}

/// The flux into a mantle of thickness 1 over z², for a unit value on its inner face. With radii
/// b and c it is [I₁(zc) K₁(zb) − K₁(zc) I₁(zb)] / z [I₁(zc) K₀(zb) + K₁(zc) I₀(zb)].
fn mantle_flux(radius_ratio: f64, z: Complex64) -> Complex64 {
    let inner = 1.0 / (radius_ratio - 1.0);
    if inner >= 1.0 && z.norm() < 1.0 {
        return thin_mantle_flux(inner + 1.0, z * z);
    }
    let (b, c) = (z * inner, z * (inner + 1.0));
    let reflection = (-2.0 * z).exp() * scaled_k(1.0, c) / scaled_i(1.0, c);
    (scaled_k(1.0, b) - reflection * scaled_i(1.0, b))
        / (scaled_k(0.0, b) + reflection * scaled_i(0.0, b))
        / z
}

/// The same from the Taylor series 1 + s Σ aₙ yⁿ in the distance y from the outer face, for
/// where the Bessel functions cancel.
fn thin_mantle_flux(outer: f64, s: Complex64) -> Complex64 {
    let mut window = [Complex64::ZERO, Complex64::ZERO, Complex64::from(0.5)];
    let (mut value, mut slope) = (window[2], 2.0 * window[2]);
    for n in (3..60).map(f64::from) {
        let [third_last, second_last, last] = window;
        let source = if n == 3.0 {
            Complex64::from(-1.0 / outer)
        } else {
            s * (second_last - third_last / outer)
        };
        let next = ((n - 1.0).powi(2) * last / outer + source) / (n * (n - 1.0));
        window = [second_last, last, next];
        value += next;
        slope += n * next;
    }
    slope / (1.0 + s * value)
}

/// From here on the library loses digits, and four terms of Hankel's series are exact.
const FAR: f64 = 1e4;

/// Iₙ(z) exp(−z).
fn scaled_i(order: f64, z: Complex64) -> Complex64 {
    if z.norm() > FAR {
        return hankel_series(order, -z) / (2.0 * PI * z).sqrt();
    }
    // The library scales by exp(−Re z) alone.
    complex_bessel::besseli_scaled(order, z).unwrap_or(f64::NAN.into()) * Complex64::cis(-z.im)
}

/// Kₙ(z) exp(z).
fn scaled_k(order: f64, z: Complex64) -> Complex64 {
    if z.norm() > FAR {
        return hankel_series(order, z) * PI / (2.0 * PI * z).sqrt();
    }
    complex_bessel::besselk_scaled(order, z).unwrap_or(f64::NAN.into())
}

/// Abramowitz and Stegun, eq. 9.7.2.
fn hankel_series(order: f64, z: Complex64) -> Complex64 {
    [3.0, 2.0, 1.0]
        .iter()
        .fold(Complex64::ONE, |tail, k: &f64| {
            1.0 + tail * (4.0 * order * order - (2.0 * k - 1.0).powi(2)) / (8.0 * k * z)
        })
}
