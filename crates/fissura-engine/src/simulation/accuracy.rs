//! What a run knows of its own error.

use super::{Probe, Simulation};
use crate::laplace::{Curve, CurveError, LaplaceTransport};
use crate::model::{Advection, Integrator};
use crate::support::{Rounded, Warning};

/// Whether the curves so far are as accurate as [asked](crate::Numerics::accuracy).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// The error allowed, as a share of each curve's peak. None if no estimate is wanted.
    pub asked: Option<f64>,
    /// None if that is not known.
    pub met: Option<bool>,
    /// Why it is not known.
    pub reason: Option<String>,
}

impl Simulation {
    /// Whether the curves so far are as accurate as asked.
    pub fn accuracy(&self) -> Accuracy {
        let asked = self.asked_accuracy();
        let is_missed = self
            .estimating()
            .and_then(LaplaceTransport::worst)
            .is_some_and(|(_, worst)| worst > 1.0);
        let reason = if asked.is_none() {
            Some("no estimate is asked for")
        } else if self.laplace.is_none() {
            Some("errors are estimated only for transport in the Laplace domain")
        } else if is_missed {
            None
        } else if !self.model.is_planar() {
            Some("the inversion meets it, but the error of axisymmetric elements is not estimated")
        } else if self
            .domain
            .grid
            .media
            .iter()
            .any(|medium| medium.has_formula)
        {
            Some(
                "the inversion meets it, but the error of taking formulas at the elements' centres is not estimated",
            )
        } else {
            None
        };
        Accuracy {
            asked,
            met: reason.is_none().then_some(!is_missed),
            reason: reason.map(str::to_owned),
        }
    }

    /// The estimated error of a field at a [probe](Simulation::probe); none if there is no estimate.
    pub fn sample_error(&self, probe: &Probe, field: &str) -> Option<CurveError> {
        self.elements().get(probe.0.element)?;
        match (self.estimating()?, self.species_named(field)) {
            (laplace, Some(species)) => laplace.error(species, Curve::Point(&probe.0)),
            // Along lines, the finite elements' heads are exact.
            (_, None) => self.sample(probe, field).map(|_| CurveError::default()),
        }
    }

    /// The estimated errors of the rate and of the total by which a solute, `"temperature"` or
    /// `"water"` enters at a boundary or source; none if there is no estimate.
    pub fn boundary_errors(&self, name: &str, quantity: &str) -> Option<[CurveError; 2]> {
        let (laplace, account) = (
            self.estimating()?,
            self.domain
                .conditions
                .iter()
                .position(|set| set.name == name)?,
        );
        if quantity == "water" {
            return Some([CurveError::default(); 2]);
        }
        let species = self.species_named(quantity)?;
        let scaled = |error: CurveError| CurveError {
            now: error.now * self.transport.solvers[species].species.unit,
            ..error
        };
        Some([
            scaled(laplace.error(species, Curve::Rate(account))?),
            scaled(laplace.error(species, Curve::Total(account))?),
        ])
    }

    /// Whether its curves come with estimates of their errors.
    pub fn estimates_errors(&self) -> bool {
        self.estimating().is_some()
    }

    fn estimating(&self) -> Option<&LaplaceTransport> {
        self.asked_accuracy().and(self.laplace.as_ref())
    }

    /// Those who choose their own scheme get no estimate unless they ask.
    fn asked_accuracy(&self) -> Option<f64> {
        let (numerics, step) = (
            &self.model.numerics,
            self.model.time.as_ref().and_then(|time| time.step),
        );
        let is_open = numerics.advection == Advection::Auto
            && numerics.integrator == Integrator::Auto
            && step.is_none();
        numerics
            .accuracy
            .unwrap_or(is_open.then(|| numerics.asked_accuracy()))
    }

    /// Even those who asked for no estimate are told of an inversion that has not converged.
    pub(super) fn accuracy_warning(&self) -> Option<Warning> {
        let (species, worst) = self
            .laplace
            .as_ref()?
            .worst()
            .filter(|(_, worst)| *worst > 1.0)?;
        let message = format!(
            "The estimated error of `{}` is up to {:.2} times what an accuracy of {} allows; the error tables \
             show where. Either a front is too sharp, which a larger `dispersivity` mends, or the values \
             are so small that they are noise, and `threshold` should be above them.",
            self.transport.solvers[species].species.name,
            Rounded(worst),
            Rounded(self.model.numerics.asked_accuracy())
        );
        Some(Warning::new("accuracy-missed", message))
    }
}
