//! The shares of the release that have passed a plane.
//!
//! The fluxes have closed forms, and are integrated over time by quadrature. The paper's closed
//! forms for the integrals divide by the decay rate and overflow; this way has no special case
//! for a decay, a cross flux or a flux along the rock that is small or 0.

use std::f64::consts::PI;

use errorfunctions::RealErrorFunctions;

use super::{Houseworth, Motion};
use crate::error::{Error, Range, finite, relative_concentration};
use crate::quadrature;

/// Cumulative arrivals, as shares of the released mass. Each part counts as it was on arrival.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Arrivals {
    /// Through the fracture (eq. 82).
    pub fracture: f64,
    /// Through the connected rock (eq. 85).
    pub connected: f64,
    /// Through the isolated rock (eq. 94).
    pub isolated: f64,
}

impl Arrivals {
    /// By all three ways.
    pub fn total(&self) -> f64 {
        (self.fracture + self.connected + self.isolated).min(1.0)
    }
}

impl Houseworth {
    /// What has passed `x` by this time, to about 1e-9.
    ///
    /// # Errors
    ///
    /// If a parameter or an argument is out of its range.
    pub fn arrivals(&self, x: f64, time: f64) -> Result<Arrivals, Error> {
        let motion = self.motion()?;
        Range::NotNegative.check(&[("x", x), ("time", time)])?;
        let plane = Plane { motion, x };
        let first = x / motion.fracture;
        let delay = 1.0 - motion.matrix / motion.fracture;
        let mut shares = [0.0; 3];
        if time > first && (x == 0.0 || motion.diffusion == 0.0) {
            shares[0] = plane.wetted() * (-self.decay * first).exp();
        }
        if time > first && x > 0.0 {
            let longest = finite(((time - first) / delay).min(x / motion.matrix))?;
            for [in_fracture, in_rock, weight] in plane.points(longest, self.decay) {
                let surviving = (-self.decay * (first + delay * in_rock)).exp();
                for (share, flux) in shares.iter_mut().zip(plane.fluxes(in_fracture, in_rock)) {
                    *share += weight * surviving * flux;
                }
            }
        }
        relative_concentration(shares.iter().sum())?;
        let [fracture, connected, isolated] = shares.map(relative_concentration);
        Ok(Arrivals {
            fracture: fracture?,
            connected: connected?,
            isolated: isolated?,
        })
    }
}

/// The plane at `x`. What arrives there is sorted by the time T that it has spent in the rock.
struct Plane {
    motion: Motion,
    x: f64,
}

impl Plane {
    /// v ℓ. Over it, a velocity into the rock is a loss per length of fracture.
    fn carrying(&self) -> f64 {
        self.motion.fracture * self.motion.length
    }

    /// The share of the wall, and of the fracture's water, that is left at the plane (eq. 64).
    fn wetted(&self) -> f64 {
        (-self.motion.cross * self.x / self.carrying()).exp()
    }

    /// The rate κ = u v′ / (v ℓ) at which connected rock flows into isolation.
    fn isolation(&self) -> f64 {
        self.motion.cross * self.motion.matrix / self.carrying()
    }

    /// r = √(u² + 4Dκ).
    fn speed(&self) -> f64 {
        self.motion
            .cross
            .hypot(self.motion.spread(self.isolation()))
    }

    /// The three fluxes per unit of T, without decay.
    fn fluxes(&self, in_fracture: f64, in_rock: f64) -> [f64; 3] {
        let Motion {
            matrix,
            cross,
            diffusion,
            length,
            ..
        } = self.motion;
        let [at_wall, connected, isolated] = if diffusion == 0.0 {
            [0.0, cross, -cross * (-self.isolation() * in_rock).exp_m1()]
        } else {
            self.profile_integrals(self.motion.equivalent_depth(in_fracture), in_rock)
        };
        [
            self.wetted() * at_wall,
            self.wetted() * connected * matrix / self.carrying(),
            (-cross * in_fracture / length).exp() * isolated * matrix / self.carrying(),
        ]
    }

    /// The profile of eq. 58 at the wall; its integral H over depth; and κ ∫ exp(−κT) H dT.
    ///
    /// With w = 2√(DT), a = (y − uT) / w and E± = exp((u ± r) y / 2D) erfc((y ± rT) / w), the last is
    /// (r − u) (E₋ − E₊) / 4 + u (E₋ − exp(−κT) erfc a) / 2.
    fn profile_integrals(&self, offset: f64, in_rock: f64) -> [f64; 3] {
        let erfc = RealErrorFunctions::erfc;
        let Motion {
            cross, diffusion, ..
        } = self.motion;
        let spread = self.motion.spread(in_rock);
        let a = (offset - cross * in_rock) / spread;
        let gaussian = (-a * a).exp() / PI.sqrt();
        let at_wall = offset / spread * gaussian / in_rock;
        let connected = 2.0 * diffusion / spread * gaussian + 0.5 * cross * erfc(a);
        if self.isolation() == 0.0 {
            return [at_wall, connected, 0.0];
        }
        let attenuation = 2.0 * self.isolation() / (self.speed() + cross);
        let excess = 2.0 * diffusion * attenuation;
        let travelled = self.speed() * in_rock;
        let still_connected = (-self.isolation() * in_rock).exp();
        let front = (-attenuation * offset).exp() * erfc((offset - travelled) / spread);
        let image = still_connected * (-a * a).exp() * ((offset + travelled) / spread).erfcx();
        let gain = front - still_connected * erfc(a);
        [
            at_wall,
            connected,
            0.25 * excess * (front - image) + 0.5 * cross * gain,
        ]
    }

    /// F, T and the weight of each quadrature point, for T up to `longest`.
    ///
    /// Strong imbibition crowds the arrivals just before the last, at T = x / v′. So the later half
    /// is measured back from there, which keeps the digits of a small F.
    fn points(&self, longest: f64, decay: f64) -> Vec<[f64; 3]> {
        let Motion {
            fracture,
            matrix,
            cross,
            ..
        } = self.motion;
        let last = self.x / matrix;
        let edges = self.edges(longest, decay);
        let early = quadrature::points(0.0, longest.min(0.5 * last), edges.iter().copied());
        let mut points: Vec<_> = early
            .map(|(in_rock, weight)| [(self.x - matrix * in_rock) / fracture, in_rock, weight])
            .collect();
        if longest > 0.5 * last {
            let rise = 2.0 * self.carrying() / (cross + self.speed()) / matrix;
            let crowded = (0..7).map(|k| rise * 2.0_f64.powi(k));
            let edges = edges.iter().map(|edge| last - edge).chain(crowded);
            let late = quadrature::points(last - longest, 0.5 * last, edges);
            points
                .extend(late.map(|(left, weight)| [matrix * left / fracture, last - left, weight]));
        }
        points
    }

    /// Values of T between which the fluxes are smooth. They double, and they crowd about each
    /// Gaussian front.
    fn edges(&self, longest: f64, decay: f64) -> Vec<f64> {
        let Motion {
            matrix,
            cross,
            diffusion,
            ..
        } = self.motion;
        let offset = self.motion.equivalent_depth(self.x / self.motion.fracture);
        // The T at which (y − speed × T) / 2√(DT) has this value; y itself falls with T.
        let crossing = |speed: f64, value: f64| {
            let closing = speed + diffusion * matrix / self.carrying();
            let linear = value * diffusion.sqrt();
            let root = linear.hypot(closing.sqrt() * offset.sqrt());
            let root_time = if value > 0.0 {
                offset / (root + linear)
            } else {
                (root - linear) / closing
            };
            root_time * root_time
        };
        let fronts = (-7..=27).flat_map(|k| [cross, self.speed()].map(|v| crossing(v, k.into())));
        let quiet = if diffusion > 0.0 {
            crossing(self.speed(), 27.0)
        } else {
            1.0 / (self.isolation() + decay)
        };
        let doublings = std::iter::successors(Some(longest), |time| Some(0.5 * time))
            .take_while(|&time| time > 0.5 * quiet && time.is_normal());
        fronts
            .chain(doublings)
            .filter(|time| time.is_normal())
            .collect()
    }
}
