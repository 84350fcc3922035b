//! Transport along one fracture, with diffusion into the rock on both sides.

use crate::OgataBanks;
use crate::error::{Error, Range, relative_concentration};
use crate::laplace::{Complex64, invert};

/// The solution of Tang, Frind and Sudicky (1981). The fracture, of aperture 2b, obeys
///
/// R ∂c/∂t = D ∂²c/∂x² − v ∂c/∂x − λ R c + (θ D′ / b) ∂c′/∂z at the wall,
///
/// with c = 1 at x = 0. The rock is unlimited, and diffuses only at right angles to the wall:
///
/// R′ ∂c′/∂t = D′ ∂²c′/∂z² − λ R′ c′.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tang {
    /// The water's velocity v in the fracture.
    pub velocity: f64,
    /// The whole aperture 2b, from wall to wall.
    pub aperture: f64,
    /// The dispersion coefficient D along the fracture: dispersivity × v + diffusion. Default 0.
    pub dispersion: f64,
    /// The retardation factor R in the fracture. Default 1.
    pub retardation: f64,
    /// The rock's porosity θ. Default 0.
    pub matrix_porosity: f64,
    /// The rock's pore-water diffusion coefficient D′. Default 0.
    pub matrix_diffusion: f64,
    /// The retardation factor R′ in the rock. Default 1.
    pub matrix_retardation: f64,
    /// The decay rate λ, of the dissolved and the sorbed amount alike. Default 0.
    pub decay: f64,
}

impl Tang {
    /// A fracture with sealed walls, and no dispersion, sorption or decay.
    pub fn new(velocity: f64, aperture: f64) -> Self {
        Self {
            velocity,
            aperture,
            dispersion: 0.0,
            retardation: 1.0,
            matrix_porosity: 0.0,
            matrix_diffusion: 0.0,
            matrix_retardation: 1.0,
            decay: 0.0,
        }
    }

    setters!(
        dispersion: f64,
        retardation: f64,
        matrix_porosity: f64,
        matrix_diffusion: f64,
        matrix_retardation: f64,
        decay: f64
    );

    /// The relative concentration at `x` along the fracture and `depth` into the rock, measured
    /// from the wall. Depth 0 is the fracture itself.
    ///
    /// With both dispersion and matrix diffusion it is found by [`invert`], to about 1e-9.
    ///
    /// # Errors
    ///
    /// If a parameter or an argument is out of its range, or the inversion fails.
    pub fn concentration(&self, x: f64, depth: f64, time: f64) -> Result<f64, Error> {
        self.check()?;
        Range::NotNegative.check(&[("x", x), ("depth", depth), ("time", time)])?;
        if depth == 0.0 && (x == 0.0 || self.uptake() == 0.0) {
            let sealed = OgataBanks::new(self.velocity, self.dispersion);
            return sealed
                .retardation(self.retardation)
                .decay(self.decay)
                .concentration(x, time);
        }
        if time == 0.0 || self.matrix_diffusion == 0.0 {
            Ok(0.0)
        } else if self.dispersion == 0.0 || x == 0.0 {
            self.without_dispersion(x, depth, time)
        } else {
            relative_concentration(invert(|s| self.transform(x, depth, s), time)?)
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        Range::Positive.check(&[
            ("aperture", self.aperture),
            ("retardation", self.retardation),
            ("matrix_retardation", self.matrix_retardation),
        ])?;
        Range::NotNegative.check(&[
            ("velocity", self.velocity),
            ("dispersion", self.dispersion),
            ("matrix_diffusion", self.matrix_diffusion),
            ("decay", self.decay),
        ])?;
        Range::Fraction.check(&[("matrix_porosity", self.matrix_porosity)])
    }

    /// The strength of the loss to the walls: θ √(R′D′) / b.
    fn uptake(&self) -> f64 {
        let half_aperture = self.aperture / 2.0;
        self.matrix_porosity * (self.matrix_retardation * self.matrix_diffusion).sqrt()
            / half_aperture
    }

    /// A depth as the root of a diffusion time: z √(R′/D′).
    pub(crate) fn root_time(&self, depth: f64) -> f64 {
        depth * self.matrix_retardation.sqrt() / self.matrix_diffusion.sqrt()
    }

    /// With p = s + λ and g = R p + uptake √p, the transform is
    /// exp(x (v − √(v² + 4Dg)) / 2D − z √(R′p/D′)) / s. The root is moved to the denominator here,
    /// so that nothing cancels at high Peclet numbers.
    fn transform(&self, x: f64, depth: f64, s: Complex64) -> Complex64 {
        let p = s + self.decay;
        let loss = self.retardation * p + self.uptake() * p.sqrt();
        let speed = (self.velocity.powi(2) + 4.0 * self.dispersion * loss).sqrt();
        let along = 2.0 * x * loss / (self.velocity + speed);
        (-along - self.root_time(depth) * p.sqrt()).exp() / s
    }

    /// With D = 0 the transform is a delay of R x / v, times that of plain diffusion with a unit
    /// coefficient over the distance uptake × x / v + z √(R′/D′).
    fn without_dispersion(&self, x: f64, depth: f64, time: f64) -> Result<f64, Error> {
        let travel_time = if x == 0.0 { 0.0 } else { x / self.velocity };
        let arrival = self.retardation * travel_time;
        if time <= arrival {
            return Ok(0.0);
        }
        let distance = self.uptake() * travel_time + self.root_time(depth);
        let diffusion = OgataBanks::new(0.0, 1.0).decay(self.decay);
        let diffused = diffusion
            .concentration(distance, time - arrival)
            .or(Err(Error::Overflow))?;
        Ok((-self.decay * arrival).exp() * diffused)
    }
}
