//! The chosen constants that decide the discretisation in space, each with its reason.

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
