//! Why a solution has no value, and the range checks that say so.

/// Why a solution could not be evaluated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter or coordinate has no physical meaning.
    #[error("`{name}` is {value:?}, but it must be {requirement}")]
    OutOfRange {
        /// The name of the parameter's field, or of the argument.
        name: &'static str,
        /// What was given.
        value: f64,
        /// What is allowed.
        requirement: &'static str,
    },
    /// The options do not go together.
    #[error("{0}")]
    NotApplicable(&'static str),
    /// The Laplace inversion did not settle.
    #[error(
        "the Laplace inversion did not converge at time {time:?}, where the solution all but \
         jumps; ask for a time further from the front, or set the dispersion to 0"
    )]
    NotConverged {
        /// The time that was asked for.
        time: f64,
    },
    /// The values are too large or too small to compute with.
    #[error("these values overflow double precision; check them and their units")]
    Overflow,
}

/// The values that a parameter may take. All of them are finite.
#[derive(Clone, Copy)]
pub(crate) enum Range {
    Positive,
    NotNegative,
    Fraction,
}

impl Range {
    pub(crate) fn check(self, values: &[(&'static str, f64)]) -> Result<(), Error> {
        for &(name, value) in values {
            let (holds, requirement) = match self {
                Self::Positive => (value > 0.0, "a finite number above 0"),
                Self::NotNegative => (value >= 0.0, "a finite number, 0 or more"),
                Self::Fraction => ((0.0..=1.0).contains(&value), "a fraction from 0 to 1"),
            };
            require(holds, name, value, requirement)?;
        }
        Ok(())
    }
}

/// Refuses a value that is not finite, or for which the requirement does not hold.
pub(crate) fn require(
    holds: bool,
    name: &'static str,
    value: f64,
    requirement: &'static str,
) -> Result<(), Error> {
    if holds && value.is_finite() {
        return Ok(());
    }
    Err(Error::OutOfRange {
        name,
        value,
        requirement,
    })
}

/// Refuses a result that has overflowed.
pub(crate) fn finite(value: f64) -> Result<f64, Error> {
    value.is_finite().then_some(value).ok_or(Error::Overflow)
}

/// A relative concentration, rid of the rounding error that can take it just outside [0, 1].
pub(crate) fn relative_concentration(value: f64) -> Result<f64, Error> {
    const ROUNDING: f64 = 1e-8;
    if (-ROUNDING..=1.0 + ROUNDING).contains(&value) {
        Ok(value.clamp(0.0, 1.0))
    } else {
        Err(Error::Overflow)
    }
}
