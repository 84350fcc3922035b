//! Laminar flow between parallel plates.

/// ρg/μ of water near 20 °C, in 1/(m s), with μ = 1 mPa s.
pub(crate) const GRAVITY_OVER_VISCOSITY: f64 = 9.81e6;

/// K = (ρg/μ) b² / 12, in units of so many metres and seconds.
pub(crate) fn conductivity(aperture: f64, metres: f64, seconds: f64) -> f64 {
    GRAVITY_OVER_VISCOSITY * metres * seconds * aperture * aperture / 12.0
}
