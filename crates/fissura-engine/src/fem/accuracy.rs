//! How well a step did, for flow and for transport.

use crate::support::NodeId;

/// The node at which an iteration is furthest from converging, and how far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Worst {
    pub node: NodeId,
    pub error: f64,
}

/// How well a step did, each measure relative to the solution's range.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StepError {
    /// The estimated error.
    pub error: f64,
    /// The largest change.
    pub change: f64,
    /// How far the flow at the step's end is from its mean, which transport takes throughout.
    pub lag: f64,
    /// For the first step after a jump, its size over that of the fastest response it set off.
    pub stiffness_ratio: f64,
    /// The error of a scheme that is not the step's.
    pub own: Option<OwnError>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct OwnError {
    pub error: f64,
    /// The power of the step that it goes with.
    pub order: f64,
}
