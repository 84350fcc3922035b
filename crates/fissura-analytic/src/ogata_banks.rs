//! Advection and dispersion along a semi-infinite column.

use std::f64::consts::{FRAC_2_SQRT_PI, PI};

use errorfunctions::RealErrorFunctions;

use crate::error::{Error, Range, relative_concentration};

/// The condition at x = 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Inlet {
    /// The concentration is held: c = 1 (first type).
    #[default]
    Fixed,
    /// The entering water carries the solute: v c − D ∂c/∂x = v (third type, or Cauchy).
    Inflow,
}

/// The solution of Ogata and Banks (1961), extended to sorption, decay and both kinds of inlet:
///
/// R ∂c/∂t = D ∂²c/∂x² − v ∂c/∂x − λ R c, for x ≥ 0.
///
/// With a fixed inlet, R = 1 and λ = 0 it is eq. 21 of Noorishad and Mehran (1982).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OgataBanks {
    /// The pore velocity v.
    pub velocity: f64,
    /// The dispersion coefficient D, diffusion included. 0 gives a step front.
    pub dispersion: f64,
    /// The retardation factor R. Default 1.
    pub retardation: f64,
    /// The decay rate λ, of the dissolved and the sorbed amount alike. Default 0.
    pub decay: f64,
    /// The condition at x = 0. Default fixed.
    pub inlet: Inlet,
}

impl OgataBanks {
    /// A column with a fixed inlet and neither sorption nor decay.
    pub fn new(velocity: f64, dispersion: f64) -> Self {
        Self {
            velocity,
            dispersion,
            retardation: 1.0,
            decay: 0.0,
            inlet: Inlet::Fixed,
        }
    }

    setters!(retardation: f64, decay: f64, inlet: Inlet);

    /// The relative concentration at a distance `x` from the inlet.
    ///
    /// # Errors
    ///
    /// If a parameter or an argument is negative or not finite, or the retardation is 0.
    pub fn concentration(&self, x: f64, time: f64) -> Result<f64, Error> {
        self.check(x, time)?;
        let retarded = Self {
            velocity: self.velocity / self.retardation,
            dispersion: self.dispersion / self.retardation,
            retardation: 1.0,
            ..*self
        };
        relative_concentration(match self.inlet {
            Inlet::Fixed if x == 0.0 => 1.0,
            Inlet::Inflow if retarded.velocity == 0.0 => 0.0,
            _ if time == 0.0 => 0.0,
            _ if retarded.dispersion == 0.0 => retarded.step_front(x, time),
            _ => retarded.dispersed_front(x, time),
        })
    }

    pub(crate) fn check(&self, x: f64, time: f64) -> Result<(), Error> {
        Range::Positive.check(&[("retardation", self.retardation)])?;
        Range::NotNegative.check(&[
            ("velocity", self.velocity),
            ("dispersion", self.dispersion),
            ("decay", self.decay),
            ("x", x),
            ("time", time),
        ])
    }

    fn step_front(&self, x: f64, time: f64) -> f64 {
        let arrival = x / self.velocity;
        if arrival > time {
            return 0.0;
        }
        let share = if arrival == time { 0.5 } else { 1.0 };
        share * (-self.decay * arrival).exp()
    }

    /// With u = √(v² + 4λD) and w = 2√(Dt), a fixed inlet gives
    ///
    /// c = ½ exp((v − u) x / 2D) erfc((x − ut) / w) + ½ exp((v + u) x / 2D) erfc((x + ut) / w).
    ///
    /// The second product overflows as written, so it is taken as a Gaussian times erfcx. An
    /// inflow inlet weights the two by 2v/(v + u) and 2v/(v − u) and adds
    /// v²/(2λD) exp(vx/D − λt) erfc((x + vt) / w). Its poles at λ = 0 cancel in a divided difference.
    fn dispersed_front(&self, x: f64, time: f64) -> f64 {
        let v = self.velocity;
        let u = v.hypot(2.0 * self.decay.sqrt() * self.dispersion.sqrt());
        let width = 2.0 * self.dispersion.sqrt() * time.sqrt();
        let attenuation = if u > 0.0 {
            2.0 * self.decay * x / (v + u)
        } else {
            0.0
        };
        let front = (-attenuation).exp() * RealErrorFunctions::erfc((x - u * time) / width);
        let gaussian = (-((x - v * time) / width).powi(2) - self.decay * time).exp();
        let [image_v, image_u] = [v, u].map(|speed| (x + speed * time) / width);
        match self.inlet {
            Inlet::Fixed => 0.5 * (front + gaussian * image_u.erfcx()),
            Inlet::Inflow => {
                v / (v + u) * (front - gaussian * image_v.erfcx())
                    - gaussian * (v * time / width) * erfcx_slope(image_v, image_u)
            }
        }
    }
}

/// (erfcx(b) − erfcx(a)) / (b − a) for 0 ≤ a ≤ b, with no cancellation as b nears a.
fn erfcx_slope(a: f64, b: f64) -> f64 {
    if b - a > 1e-5 * a.max(1.0) {
        return (b.erfcx() - a.erfcx()) / (b - a);
    }
    let z = 0.5 * (a + b);
    if z < 1e3 {
        2.0 * z * z.erfcx() - FRAC_2_SQRT_PI
    } else {
        (1.5 / (z * z) - 1.0) / (PI.sqrt() * z * z)
    }
}
