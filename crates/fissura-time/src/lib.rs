//! Implicit integrators for M du/dt + A u = g, and the choice of their steps.
//!
//! Every scheme here is a combination of backward Euler solves, so a [`System`] supplies only
//! that one operation, and whatever it conserves, every scheme conserves. The [`Clock`] says
//! which step to take next. A linear system can instead be solved with no steps, by a
//! [`Projection`]. This crate knows no mesh and no sparse matrix.

mod clock;
mod exponential;
mod projection;
mod scheme;
mod step;
mod stepper;
mod vectors;

pub use clock::{Clock, Sizing, Stop};
pub use projection::{Coefficients, Goal, Linear, Projection};
pub use scheme::{Method, Scheme};
pub use step::Step;
pub use stepper::{Stage, Stepper, System};
pub use vectors::{dot, extremes};
