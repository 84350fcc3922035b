//! A semi-infinite column that loses solute to stagnant water, in the Laplace domain.

use crate::error::{Error, Range, finite, relative_concentration, require};
use crate::laplace::{Complex64, invert};
use crate::{Inlet, OgataBanks};

/// Which concentration of the moving water is meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampling {
    /// That of the water in place, c.
    #[default]
    Resident,
    /// That of an effluent, c − (D/v) ∂c/∂x. Below a fixed inlet it can leave the range 0 to 1.
    Flux,
}

/// With p = s + λ, the moving water obeys (R p + loss) c = D c″ − v c′.
pub(crate) struct Column {
    pub velocity: f64,
    pub dispersion: f64,
    pub retardation: f64,
    pub decay: f64,
    pub inlet: Inlet,
    pub sampling: Sampling,
    pub duration: f64,
}

/// What the stagnant water does at one value of p.
pub(crate) struct Stagnant {
    /// What it takes from the moving water, over the concentration there.
    pub loss: Complex64,
    /// The concentration that is asked for, over that of the moving water.
    pub reading: Complex64,
}

impl Column {
    /// A pulse is a step, less the same step begun later.
    pub fn concentration(
        &self,
        x: f64,
        time: f64,
        stagnant: impl Fn(Complex64) -> Stagnant,
    ) -> Result<f64, Error> {
        let sealed = OgataBanks::new(self.velocity, self.dispersion);
        sealed
            .retardation(self.retardation)
            .decay(self.decay)
            .check(x, time)?;
        if self.duration != f64::INFINITY {
            Range::Positive.check(&[("duration", self.duration)])?;
        }
        if self.sampling == Sampling::Flux {
            let range = "above 0 for a flux concentration";
            require(self.velocity > 0.0, "velocity", self.velocity, range)?;
        }
        let step = |time| self.step(x, time, &stagnant);
        let value = step(time)? - step(time - self.duration)?;
        match (self.inlet, self.sampling) {
            (Inlet::Fixed, Sampling::Flux) => finite(value),
            _ => relative_concentration(value),
        }
    }

    /// The transform is exp(−2xg / (v + u)) / s, with g = R p + loss and u = √(v² + 4Dg). An
    /// inflow inlet divides it by (v + u) / 2v, and flux sampling multiplies it by that.
    fn step(
        &self,
        x: f64,
        time: f64,
        stagnant: impl Fn(Complex64) -> Stagnant,
    ) -> Result<f64, Error> {
        let Self {
            velocity: v,
            dispersion,
            retardation,
            decay,
            ..
        } = *self;
        if time <= 0.0 || (self.inlet == Inlet::Inflow && v == 0.0) {
            return Ok(0.0);
        }
        if dispersion == 0.0 {
            // The front is a jump, so its delay is taken out of the transform.
            let travel_time = if x == 0.0 { 0.0 } else { x / v };
            let elapsed = time - retardation * travel_time;
            let delayed = |s: Complex64| {
                let Stagnant { loss, reading } = stagnant(s + decay);
                reading * (-travel_time * (retardation * decay + loss)).exp() / s
            };
            return if elapsed > 0.0 {
                invert(delayed, elapsed)
            } else {
                Ok(0.0)
            };
        }
        let transform = |s: Complex64| {
            let Stagnant { loss, reading } = stagnant(s + decay);
            let sink = retardation * (s + decay) + loss;
            let speed = 0.5 * (v + (v * v + 4.0 * dispersion * sink).sqrt());
            let weight = match (self.inlet, self.sampling) {
                (Inlet::Inflow, Sampling::Resident) => v / speed,
                (Inlet::Fixed, Sampling::Flux) => speed / v,
                _ => Complex64::ONE,
            };
            weight * reading * (-x * sink / speed).exp() / s
        };
        invert(transform, time)
    }
}
