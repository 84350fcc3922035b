//! A column whose moving water exchanges solute with rock blocks.

use crate::column::{Column, Stagnant};
use crate::error::{Error, Range, require};
use crate::laplace::Complex64;
use crate::{Beta, Inlet, Sampling, Shape};

/// How blocks take up solute.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Exchange {
    /// First order: α (c − m) per bulk volume, with this rate α.
    Rate(f64),
    /// First order, with α = β θ′ D′ / a² (Gerke and van Genuchten 1996, eq. 11).
    FirstOrder {
        /// The blocks' shape.
        shape: Shape,
        /// Their half-width, radius or mantle thickness a.
        size: f64,
        /// Their pore-water diffusion coefficient D′.
        diffusion: f64,
        /// How to find β. Direct matching is done anew for each value; give its result to save time.
        beta: Beta,
    },
    /// Diffusion inside the blocks.
    Diffusion {
        /// The blocks' shape.
        shape: Shape,
        /// Their half-width, radius or mantle thickness a.
        size: f64,
        /// Their pore-water diffusion coefficient D′.
        diffusion: f64,
    },
}

/// The two-region model of van Genuchten and Wierenga (1976), for x ≥ 0:
///
/// θ R (∂c/∂t + λ c) + θ′ R′ (∂m/∂t + λ m) = θ (D ∂²c/∂x² − v ∂c/∂x),
///
/// where m is the mean in the blocks. Values are found by Laplace inversion, to about 1e-9.
///
/// ```
/// use fissura_analytic::{Exchange, MobileImmobile, Shape};
///
/// let spheres = Exchange::Diffusion { shape: Shape::Sphere, size: 0.02, diffusion: 1e-5 };
/// let column = MobileImmobile::new(0.8, 0.05, 0.25, spheres).dispersion(0.01);
/// assert!(column.block_mean(0.5, 2.0)? < column.concentration(0.5, 2.0)?);
/// # Ok::<(), fissura_analytic::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MobileImmobile {
    /// The velocity v of the moving water.
    pub velocity: f64,
    /// The moving water per bulk volume, θ.
    pub porosity: f64,
    /// The water in the blocks per bulk volume, θ′.
    pub block_porosity: f64,
    /// How the blocks take up solute.
    pub exchange: Exchange,
    /// The dispersion coefficient D of the moving water, diffusion included. Default 0.
    pub dispersion: f64,
    /// The retardation factor R of the moving water. Default 1.
    pub retardation: f64,
    /// The retardation factor R′ in the blocks. Default 1.
    pub block_retardation: f64,
    /// The decay rate λ, of the dissolved and the sorbed amount alike. Default 0.
    pub decay: f64,
    /// The condition at x = 0. Default fixed.
    pub inlet: Inlet,
    /// What [`concentration`](Self::concentration) gives. Default resident.
    pub sampling: Sampling,
    /// How long the source stays on. Default infinity.
    pub duration: f64,
}

impl MobileImmobile {
    /// A column with a fixed, lasting source, and no dispersion, sorption or decay.
    pub fn new(velocity: f64, porosity: f64, block_porosity: f64, exchange: Exchange) -> Self {
        Self {
            velocity,
            porosity,
            block_porosity,
            exchange,
            dispersion: 0.0,
            retardation: 1.0,
            block_retardation: 1.0,
            decay: 0.0,
            inlet: Inlet::Fixed,
            sampling: Sampling::Resident,
            duration: f64::INFINITY,
        }
    }

    setters!(
        dispersion: f64,
        retardation: f64,
        block_retardation: f64,
        decay: f64,
        inlet: Inlet,
        sampling: Sampling,
        duration: f64
    );

    /// The relative concentration of the moving water.
    ///
    /// # Errors
    ///
    /// If a parameter or an argument is out of its range, or the inversion fails.
    pub fn concentration(&self, x: f64, time: f64) -> Result<f64, Error> {
        self.solve(x, time, |_| Complex64::ONE)
    }

    /// The mean relative concentration in the blocks.
    ///
    /// # Errors
    ///
    /// As for [`concentration`](Self::concentration).
    pub fn block_mean(&self, x: f64, time: f64) -> Result<f64, Error> {
        self.sampling(Sampling::Resident)
            .solve(x, time, |response| response)
    }

    fn solve(&self, x: f64, time: f64, read: fn(Complex64) -> Complex64) -> Result<f64, Error> {
        self.check()?;
        let (shape, rate) = self.kinetics()?;
        let capacity = self.block_porosity * self.block_retardation / self.porosity;
        let column = Column {
            velocity: self.velocity,
            dispersion: self.dispersion,
            retardation: self.retardation,
            decay: self.decay,
            inlet: self.inlet,
            sampling: self.sampling,
            duration: self.duration,
        };
        column.concentration(x, time, |p| {
            let response = match shape {
                _ if rate == 0.0 => Complex64::ZERO,
                Some(shape) => shape.response(p / rate),
                None => (1.0 + p / rate).inv(),
            };
            Stagnant {
                loss: capacity * p * response,
                reading: read(response),
            }
        })
    }

    fn check(&self) -> Result<(), Error> {
        let porosities = [
            ("porosity", self.porosity),
            ("block_porosity", self.block_porosity),
        ];
        Range::Fraction.check(&porosities)?;
        Range::Positive.check(&[porosities[0], ("block_retardation", self.block_retardation)])?;
        require(
            self.porosity + self.block_porosity <= 1.0 + f64::EPSILON,
            "block_porosity",
            self.block_porosity,
            "at most 1 − porosity: both are shares of the bulk volume",
        )
    }

    /// The shape, if diffusion is resolved, and the inverse of the blocks' time scale.
    fn kinetics(&self) -> Result<(Option<Shape>, f64), Error> {
        let diffusion_rate = |size: f64, diffusion: f64| {
            Range::Positive.check(&[("block_size", size)])?;
            Range::NotNegative.check(&[("block_diffusion", diffusion)])?;
            Ok(diffusion / size / size / self.block_retardation)
        };
        Ok(match self.exchange {
            Exchange::Rate(rate) => {
                Range::NotNegative.check(&[("rate", rate)])?;
                let capacity = self.block_porosity * self.block_retardation;
                (None, if rate == 0.0 { 0.0 } else { rate / capacity })
            }
            Exchange::FirstOrder {
                shape,
                size,
                diffusion,
                beta,
            } => (None, beta.value(shape)? * diffusion_rate(size, diffusion)?),
            Exchange::Diffusion {
                shape,
                size,
                diffusion,
            } => {
                shape.check()?;
                (Some(shape), diffusion_rate(size, diffusion)?)
            }
        })
    }
}
