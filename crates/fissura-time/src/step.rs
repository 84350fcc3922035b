//! One step in time.

/// A step to try.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The time at its start.
    pub start: f64,
    /// The time at its end.
    pub end: f64,
    /// Its length: `end − start` to round-off, and bitwise equal for steps of one size.
    pub size: f64,
    /// The time from the last jump of an input to its start.
    pub since_jump: f64,
    /// Whether its error is to be estimated.
    pub adaptive: bool,
}
