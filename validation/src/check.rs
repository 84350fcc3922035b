//! One comparison of an error with its tolerance.

use crate::support::largest;

/// One row of the report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// What was compared.
    pub name: String,
    /// How far the result is from its reference. NaN if there was no result.
    pub error: f64,
    /// The largest error that passes.
    pub tolerance: f64,
}

impl Check {
    /// Whether the error is within the tolerance. NaN never is.
    pub fn passed(&self) -> bool {
        self.error <= self.tolerance
    }

    /// The largest of some differences, whatever their signs.
    pub(crate) fn new(
        name: impl Into<String>,
        differences: impl IntoIterator<Item = f64>,
        tolerance: f64,
    ) -> Self {
        Self {
            name: name.into(),
            error: largest(differences),
            tolerance,
        }
    }

    /// One figure against its expected value. The name shows both.
    pub(crate) fn figure(name: &str, found: f64, expected: f64, tolerance: f64) -> Self {
        Self::new(
            format!("{name} {found:.4}, expected {expected}"),
            [found - expected],
            tolerance,
        )
    }

    /// A trend, as rises that must all be above 0. The error is the number that are not.
    pub(crate) fn trend(name: &str, rises: impl IntoIterator<Item = f64>) -> Self {
        let against = rises
            .into_iter()
            .map(|rise| if rise > 0.0 { 0.0 } else { 1.0 });
        Self::new(
            format!("{name} (exceptions)"),
            against.reduce(|a, b| a + b),
            0.0,
        )
    }
}
