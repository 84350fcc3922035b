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
/// more, which is tens of seconds. A case that states `accuracy` or a `threshold` gets more.
pub(crate) const MOST_EFFORT: f64 = 2.5e7;

/// No grid is halved into more nodes than this, which would take gigabytes.
pub(crate) const MOST_NODES: usize = 700_000;

/// The share of storage that may be misplaced. A first wall layer that stores this share of what its
/// fracture does delays a front by no more than that, whatever the time.
pub(crate) const NEGLIGIBLE_SHARE: f64 = 0.004;

/// A cell follows a profile that falls off over some depth if it is no thicker than this share of
/// the depth: linear elements then miss an exponential by about 1%.
pub(crate) const SHARE_OF_DEPTH: f64 = 0.3;

/// The most layers on a wall. The first is then a millionth of its cell, and thinner ones would lose
/// their digits at map coordinates.
pub(crate) const MOST_LAYERS: u8 = 20;

/// How often a fracture element is halved toward an inlet or the mouth of a dead end. The node there
/// holds half of the element, which is then 3% of its length.
pub(crate) const HALVINGS_AT_MOUTHS: usize = 4;

/// The cell Peclet numbers between which a steady state goes over to upstream weights. Galerkin's
/// oscillate above 2, and below 1 they are the more accurate by far.
pub(crate) const PECLET_TRANSITION: [f64; 2] = [1.0, 2.0];
