//! How a clean block fills when the value on its surface steps up or rises steadily.

use std::f64::consts::{FRAC_2_PI, PI};

use crate::error::{Error, Range, finite, relative_concentration};
use crate::{Beta, Shape};

/// How exchange with a block is described.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum BlockModel {
    /// Diffusion inside the block.
    #[default]
    Exact,
    /// dm/dτ = β (c − m), for the mean m and the surface value c.
    FirstOrder(Beta),
    /// The two regimes of Dykhuizen (1990), for slabs: dm/dτ = (π/2 − 1) c²/m (eq. 15) until
    /// m = (1 − 2/π) c, and then first order with β = π²/4 (eq. 13).
    Dykhuizen,
}

/// The value on a block's surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loading {
    /// c = 1.
    #[default]
    Step,
    /// c = τ: it rises by 1 in each diffusion time.
    Ramp,
}

/// The mean concentration in a block. It depends on time through τ = D t / (R a²).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BlockUptake {
    /// The block's shape.
    pub shape: Shape,
    /// Its half-width, radius or mantle thickness a.
    pub size: f64,
    /// Its pore-water diffusion coefficient D.
    pub diffusion: f64,
    /// Its retardation factor R. Default 1.
    pub retardation: f64,
    /// How exchange is described. Default exact.
    pub model: BlockModel,
    /// The value on its surface. Default a step.
    pub loading: Loading,
}

impl BlockUptake {
    /// Diffusion into a block without sorption, after a step.
    pub fn new(shape: Shape, size: f64, diffusion: f64) -> Self {
        Self {
            shape,
            size,
            diffusion,
            retardation: 1.0,
            model: BlockModel::Exact,
            loading: Loading::Step,
        }
    }

    setters!(retardation: f64, model: BlockModel, loading: Loading);

    /// The mean concentration in the block.
    ///
    /// # Errors
    ///
    /// If a parameter or the time is out of its range, or Dykhuizen's model is asked of anything
    /// but a slab.
    pub fn mean(&self, time: f64) -> Result<f64, Error> {
        self.shape.check()?;
        Range::Positive.check(&[("size", self.size), ("retardation", self.retardation)])?;
        Range::NotNegative.check(&[("diffusion", self.diffusion), ("time", time)])?;
        let tau = finite(self.diffusion / self.size * (time / self.size) / self.retardation)?;
        let power = i32::from(self.loading == Loading::Ramp);
        let share = match self.model {
            BlockModel::Exact if tau == 0.0 => 0.0,
            BlockModel::Exact => self.shape.filled_share(tau, power)?,
            BlockModel::FirstOrder(beta) => self.first_order(beta.value(self.shape)? * tau),
            BlockModel::Dykhuizen if self.shape == Shape::Slab => self.two_regimes(tau),
            BlockModel::Dykhuizen => {
                return Err(Error::NotApplicable(
                    "Dykhuizen's two regimes are derived for slabs only; use the exact model \
                     for other shapes",
                ));
            }
        };
        Ok(relative_concentration(share)? * tau.powi(power))
    }

    /// m / c after this many exchange times.
    fn first_order(&self, elapsed: f64) -> f64 {
        match self.loading {
            Loading::Step => -(-elapsed).exp_m1(),
            Loading::Ramp if elapsed < 1e-5 => elapsed * (0.5 - elapsed / 6.0),
            Loading::Ramp => 1.0 + (-elapsed).exp_m1() / elapsed,
        }
    }

    /// m / c. Early on, its square grows in proportion to τ under either loading.
    fn two_regimes(&self, tau: f64) -> f64 {
        const LATE_BETA: f64 = PI * PI / 4.0;
        let growth = match self.loading {
            Loading::Step => PI - 2.0,
            Loading::Ramp => (PI - 2.0) / 3.0,
        };
        let switch = (1.0 - FRAC_2_PI).powi(2) / growth;
        if tau <= switch {
            return (growth * tau).sqrt();
        }
        let fading = (-LATE_BETA * (tau - switch)).exp();
        match self.loading {
            Loading::Step => 1.0 - FRAC_2_PI * fading,
            Loading::Ramp => 1.0 - (FRAC_2_PI * switch * fading + (1.0 - fading) / LATE_BETA) / tau,
        }
    }
}
