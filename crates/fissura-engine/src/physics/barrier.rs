//! What passes through the fill of a barrier.

use std::f64::consts::FRAC_PI_2;

/// How many times more passes between two slits in the faces of a strip than through the straight
/// channel between them, for this ratio of their width to the strip's thickness.
///
/// By conformal mapping, the conductance is K(tanh x) / K(sech x) with x = π ratio / 2, as for a
/// stripline (Cohn 1954).
pub(crate) fn shape_factor(ratio: f64) -> f64 {
    // The complete elliptic integral K(k) is π / 2 over this mean of √(1 − k²).
    let arithmetic_geometric_mean = |with: f64| {
        let step = |(a, b): (f64, f64), _| ((a + b) / 2.0, (a * b).sqrt());
        (0..12).fold((1.0, with), step).0
    };
    // Past this, the slit's two edges add a constant.
    let narrower = ratio.min(5.0);
    let x = FRAC_PI_2 * narrower;
    let conductance =
        arithmetic_geometric_mean(x.tanh()) / arithmetic_geometric_mean(1.0 / x.cosh());
    1.0 + (conductance - narrower) / ratio
}

/// What diffusion adds to the upstream flux through a thin layer. It is exact for steady advection
/// and diffusion (Scharfetter and Gummel 1969).
pub(crate) fn through_layer(water: f64, diffusive: f64) -> f64 {
    if water == 0.0 {
        diffusive
    } else {
        water.abs() / (water.abs() / diffusive).exp_m1()
    }
}
