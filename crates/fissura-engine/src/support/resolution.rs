//! The chosen constants that decide the discretisation in space, each with its reason.

/// How far a halo reaches into the cells on its wall. Any share below ½ leaves them right way out.
/// A deeper halo is exact for longer, but makes the cells behind it more obtuse.
pub(crate) const HALO_DEPTH: f64 = 0.25;

/// At this cell Peclet number a front is as likely to come with the water as from the nearest
/// wall: the water then crosses a cell while diffusion crosses half of it.
pub(crate) const ADVECTIVE_PECLET: f64 = 4.0;

/// The error that is left after halving, over the change that halving made, before the order of
/// convergence is known. It is 1 at first order and ⅓ at second.
pub(crate) const ERROR_PER_CHANGE: f64 = 1.2;

/// The cap on effort: no grid beyond the first two is tried whose unknowns times solves would be
/// more, which is a few seconds. A case that states `accuracy` or a `threshold` gets twenty times that.
pub(crate) const MOST_EFFORT: f64 = 5e7;

/// No grid is halved into more nodes than this, which would take gigabytes.
pub(crate) const MOST_NODES: usize = 700_000;
