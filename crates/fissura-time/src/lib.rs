//! Implicit integrators for M du/dt + A u = g, and the choice of their steps.
//!
//! Every scheme here is a combination of backward Euler solves, so a [`System`] supplies only
//! that one operation, and whatever it conserves, every scheme conserves. The [`Clock`] says
//! which step to take next. This crate knows no mesh and no matrix.

mod clock;
mod scheme;
mod stepper;

pub use clock::{Clock, Sizing, Step, Stop};
pub use scheme::{Method, Scheme};
pub use stepper::{Stage, Stepper, System};
