//! The integrators, as diagonally implicit Runge–Kutta tableaux.

use crate::Step;

/// A family of schemes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Backward Euler.
    Backward,
    /// Crank–Nicolson (Noorishad and Mehran 1982, eq. 18).
    MidDifference {
        /// Whether steps soon after a jump are taken as two backward half steps.
        damped_start: bool,
    },
    /// The three-stage L-stable scheme of order 3 (Alexander 1977), which needs no damping.
    ThirdOrder,
}

/// One backward solve. Times are shares of the step; lists are weights on earlier increments.
#[derive(Debug)]
pub(crate) struct Row {
    pub time: f64,
    pub length: f64,
    pub from: &'static [f64],
    /// Its weight in the step's time integral.
    pub share: f64,
    /// Its increment's weight in the error estimate.
    pub error: f64,
}

const fn row(time: f64, length: f64, from: &'static [f64], share: f64, error: f64) -> Row {
    Row {
        time,
        length,
        from,
        share,
        error,
    }
}

/// How a scheme estimates its error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Estimate {
    None,
    /// By one whole step against two halves, for a scheme of this order.
    Doubling(i32),
    /// By a second-order solution from the same stages.
    Embedded,
}

/// The stages of one step.
#[derive(Debug)]
pub struct Scheme {
    pub(crate) rows: &'static [Row],
    pub(crate) estimate: Estimate,
}

const BACKWARD: Scheme = Scheme {
    rows: &[row(1.0, 1.0, &[], 1.0, 0.0)],
    estimate: Estimate::None,
};
const BACKWARD_HALVES: Scheme = Scheme {
    rows: &[
        row(0.5, 0.5, &[], 0.5, 0.0),
        row(1.0, 0.5, &[1.0], 0.5, 0.0),
    ],
    estimate: Estimate::None,
};
const BACKWARD_DOUBLED: Scheme = Scheme {
    rows: &[
        row(1.0, 1.0, &[], 0.0, -1.0),
        row(0.5, 0.5, &[0.0], 0.5, 1.0),
        row(1.0, 0.5, &[0.0, 1.0], 0.5, 1.0),
    ],
    estimate: Estimate::Doubling(1),
};
const MID_DIFFERENCE: Scheme = Scheme {
    rows: &[row(0.5, 0.5, &[], 1.0, 0.0)],
    estimate: Estimate::None,
};
const MID_DIFFERENCE_DOUBLED: Scheme = Scheme {
    rows: &[
        row(0.5, 0.5, &[], 0.0, -2.0 / 3.0),
        row(0.25, 0.25, &[0.0], 0.5, 2.0 / 3.0),
        row(0.75, 0.25, &[0.0, 2.0], 0.5, 2.0 / 3.0),
    ],
    estimate: Estimate::Doubling(2),
};

/// The root of γ³ − 3γ² + 3γ/2 − 1/6 that makes the scheme L-stable.
const GAMMA: f64 = 0.435_866_521_508_459;
const FIRST: f64 = -(6.0 * GAMMA * GAMMA - 16.0 * GAMMA + 1.0) / 4.0;
const SECOND: f64 = 1.0 - FIRST - GAMMA;
const EMBEDDED_FIRST: f64 = GAMMA / (1.0 - GAMMA);
const THIRD_ORDER_ROWS: &[Row] = &[
    row(GAMMA, GAMMA, &[], FIRST, (FIRST - EMBEDDED_FIRST) / GAMMA),
    row(
        (1.0 + GAMMA) / 2.0,
        GAMMA,
        &[(1.0 - GAMMA) / 2.0 / GAMMA],
        SECOND,
        (SECOND - 1.0 + EMBEDDED_FIRST) / GAMMA,
    ),
    row(1.0, GAMMA, &[FIRST / GAMMA, SECOND / GAMMA], GAMMA, 1.0),
];
const THIRD_ORDER: Scheme = Scheme {
    rows: THIRD_ORDER_ROWS,
    estimate: Estimate::None,
};
const THIRD_ORDER_EMBEDDED: Scheme = Scheme {
    rows: THIRD_ORDER_ROWS,
    estimate: Estimate::Embedded,
};

impl Method {
    /// The scheme for this step.
    pub fn scheme(self, step: &Step) -> &'static Scheme {
        // Counting time rather than steps keeps short landing steps from using up the damping.
        let fresh = step.since_jump < 1.999 * step.size;
        let damped = fresh && self == Self::MidDifference { damped_start: true };
        match (self, damped, step.adaptive) {
            (Self::ThirdOrder, _, false) => &THIRD_ORDER,
            (Self::ThirdOrder, _, true) => &THIRD_ORDER_EMBEDDED,
            (Self::Backward, _, false) => &BACKWARD,
            (Self::Backward, _, true) | (_, true, true) => &BACKWARD_DOUBLED,
            (_, true, false) => &BACKWARD_HALVES,
            (_, false, false) => &MID_DIFFERENCE,
            (_, false, true) => &MID_DIFFERENCE_DOUBLED,
        }
    }
}

impl Scheme {
    /// The number of backward solves.
    pub fn stages(&self) -> usize {
        self.rows.len()
    }

    /// Whether the last solve lands on the step's end. If not, the end is extrapolated, and the
    /// caller must set fixed values itself before and after the step.
    pub fn lands_on_end(&self) -> bool {
        self.rows.last().is_some_and(|row| row.time == 1.0)
    }

    /// The step's error over what it may be; above 1 the step is too long.
    ///
    /// `error` is the largest estimated error and `change` the largest change during the step,
    /// both over the solution's range. The allowance keeps the error *accumulated* over many
    /// steps near `tolerance`.
    pub fn error_ratio(&self, step: &Step, tolerance: f64, error: f64, change: f64) -> f64 {
        let steps_so_far = 1.0 + step.since_jump / step.size;
        match self.estimate {
            Estimate::None => 0.0,
            // Old errors fade as fronts widen, so each doubling of the time gets one allowance.
            Estimate::Doubling(order) => {
                let most_steps = 10.0 * tolerance.powf(-1.0 / f64::from(order));
                error / tolerance * steps_so_far.min(most_steps)
            }
            // The true error is the estimate times about `change`. It adds up over the number
            // of its own widths that a front has travelled.
            Estimate::Embedded => error / tolerance * (change * steps_so_far).clamp(1.0, 20.0),
        }
    }

    /// An error over its allowance that goes with this power of the step size, as an error ratio.
    pub fn rescaled(&self, ratio: f64, order: f64) -> f64 {
        ratio.powf(self.error_order() / order)
    }

    /// The power of the step size that [`Scheme::error_ratio`] grows with.
    pub(crate) fn error_order(&self) -> f64 {
        match self.estimate {
            Estimate::Doubling(order) => f64::from(order),
            Estimate::None | Estimate::Embedded => 3.0,
        }
    }
}
