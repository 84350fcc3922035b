//! Bilinear quads, linear triangles and two-node fracture lines.
//!
//! All three are seen through their [`Quadrature`]. A line's gradients point along it and its
//! weights include the aperture, so one integrand serves rock and fracture alike. This crate
//! knows no mesh and allocates nothing.

mod forms;
mod quadrature;
mod upstream;

pub use forms::{Local, advection, conduction, storage};
pub use quadrature::{Quadrature, Sample};
pub use upstream::{Upstream, optimal_alpha};

/// A position, gradient or flux in the plane.
pub type Vector = nalgebra::Vector2<f64>;
/// A conductivity or dispersion tensor.
pub type Tensor = nalgebra::Matrix2<f64>;
