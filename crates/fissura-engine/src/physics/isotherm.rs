//! Sorption that is not proportional to the concentration.

/// The sorbed amount as a function of concentration. It is odd, so that an undershoot is undone
/// like any other departure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Isotherm {
    Freundlich { coefficient: f64, exponent: f64 },
    Langmuir { capacity: f64, affinity: f64 },
}

impl Isotherm {
    /// For this much sorbent.
    #[must_use]
    pub fn times(mut self, sorbent: f64) -> Self {
        let (Self::Freundlich {
            coefficient: scale, ..
        }
        | Self::Langmuir {
            capacity: scale, ..
        }) = &mut self;
        *scale *= sorbent;
        self
    }

    pub fn amount(self, concentration: f64) -> f64 {
        match self {
            Self::Freundlich {
                coefficient,
                exponent,
            } => (coefficient * concentration.abs().powf(exponent)).copysign(concentration),
            Self::Langmuir { capacity, affinity } => {
                capacity * affinity * concentration / (1.0 + affinity * concentration.abs())
            }
        }
    }

    /// The derivative of the amount. Freundlich's is huge at 0, but finite.
    pub fn slope(self, concentration: f64) -> f64 {
        let concentration = concentration.abs();
        match self {
            Self::Freundlich {
                coefficient,
                exponent,
            } => coefficient * exponent * concentration.max(1e-100).powf(exponent - 1.0),
            Self::Langmuir { capacity, affinity } => {
                capacity * affinity / (1.0 + affinity * concentration).powi(2)
            }
        }
    }
}
