//! The two-regime coupling term of Dykhuizen (1990), eq. 13, 15 and 16.
//!
//! Both the value outside the block and the block's mean are measured from the initial value.
//! Rates are in units of D / (R l²).

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

use crate::support::WithSlope;

const EARLY: f64 = FRAC_PI_2 - 1.0;
/// Eq. 19 prints π²/2, but only eq. 13's π²/4 is continuous at the switch.
pub(crate) const LATE: f64 = FRAC_PI_2 * FRAC_PI_2;
/// The mean over the outside value when the boundary layer reaches the block's centre.
const SWITCH: f64 = 1.0 - FRAC_2_PI;

/// The rate at which the mean rises.
pub(crate) fn uptake(outside: f64, mean: f64) -> f64 {
    if outside * mean > 0.0 && mean.abs() < SWITCH * outside.abs() {
        EARLY * outside * outside / mean
    } else {
        LATE * (outside - mean)
    }
}

/// Solves `inertia × mean − source = uptake(outside, mean)`, as a backward step does. The result is
/// the mean and its derivative by the outside value.
///
/// The early term is singular at the start, but times the mean it gives a quadratic.
pub(crate) fn backward(outside: f64, inertia: f64, source: f64) -> WithSlope {
    let sign = 1.0_f64.copysign(outside);
    let (outside, along) = (outside.abs(), (source * sign).max(0.0));
    let root = (along * along + 4.0 * inertia * EARLY * outside * outside).sqrt();
    let early = (along + root) / (2.0 * inertia);
    let (mean, slope) = if early < SWITCH * outside {
        (early, 2.0 * EARLY * outside / root.max(f64::MIN_POSITIVE))
    } else {
        (
            (along + LATE * outside) / (inertia + LATE),
            LATE / (inertia + LATE),
        )
    };
    // What is left of an earlier loading the other way only relaxes.
    let value = sign * mean + (source - sign * along) / (inertia + LATE);
    WithSlope { value, slope }
}
