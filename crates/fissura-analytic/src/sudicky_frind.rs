//! Transport along parallel fractures, with diffusion into the slabs between them.

use crate::column::{Column, Stagnant};
use crate::error::{Error, Range, require};
use crate::laplace::Complex64;
use crate::{Inlet, Sampling, Shape, Tang};

/// The solution of Sudicky and Frind (1982): that of [`Tang`], in rock that ends at a plane of
/// symmetry. Values are found by Laplace inversion, to about 1e-9.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SudickyFrind {
    /// Each fracture, its rock and the solute.
    pub fracture: Tang,
    /// The distance L from a wall to the middle of the slab: half of the spacing less the aperture.
    pub matrix_depth: f64,
    /// The condition at x = 0. Default fixed.
    pub inlet: Inlet,
    /// How long the source stays on. Default infinity.
    pub duration: f64,
}

impl SudickyFrind {
    /// Fractures with a fixed, lasting source.
    pub fn new(fracture: Tang, matrix_depth: f64) -> Self {
        Self {
            fracture,
            matrix_depth,
            inlet: Inlet::Fixed,
            duration: f64::INFINITY,
        }
    }

    setters!(inlet: Inlet, duration: f64);

    /// The relative concentration at `x` along a fracture and `depth` into the rock, measured from
    /// the wall. Depth 0 is the fracture itself.
    ///
    /// # Errors
    ///
    /// If a parameter or an argument is out of its range, or the inversion fails.
    pub fn concentration(&self, x: f64, depth: f64, time: f64) -> Result<f64, Error> {
        let Self {
            fracture,
            matrix_depth,
            ..
        } = *self;
        fracture.check()?;
        Range::Positive.check(&[("matrix_depth", matrix_depth)])?;
        let inside = (0.0..=matrix_depth).contains(&depth);
        require(
            inside,
            "depth",
            depth,
            "between 0 and the middle of the slab",
        )?;
        let column = Column {
            velocity: fracture.velocity,
            dispersion: fracture.dispersion,
            retardation: fracture.retardation,
            decay: fracture.decay,
            inlet: self.inlet,
            sampling: Sampling::Resident,
            duration: self.duration,
        };
        column.concentration(x, time, |p| self.slab(depth, p))
    }

    /// With k = √(R′p/D′), the profile in the slab is cosh k(L − z) / cosh kL.
    fn slab(&self, depth: f64, p: Complex64) -> Stagnant {
        let Self {
            fracture,
            matrix_depth,
            ..
        } = *self;
        if fracture.matrix_diffusion == 0.0 {
            return Stagnant {
                loss: Complex64::ZERO,
                reading: f64::from(depth == 0.0).into(),
            };
        }
        let storage = fracture.matrix_porosity * fracture.matrix_retardation;
        let capacity = 2.0 * matrix_depth * storage / fracture.aperture;
        let fall = |distance| (-fracture.root_time(distance) * p.sqrt()).exp();
        Stagnant {
            loss: capacity * p * Shape::Slab.response(p * fracture.root_time(matrix_depth).powi(2)),
            reading: (fall(depth) + fall(2.0 * matrix_depth - depth))
                / (1.0 + fall(2.0 * matrix_depth)),
        }
    }
}
