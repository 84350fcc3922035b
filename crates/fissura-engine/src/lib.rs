//! Groundwater flow and solute transport in fractured rock, by finite elements.
//!
//! Describe a [`Model`], make a [`Simulation`] of it, and step that from your own loop. The
//! engine reads no files, prints nothing and has no global state.
//!
//! # Conventions
//!
//! - Any consistent units will do. A planar model is one length unit thick, and `y` is up.
//! - Rates are positive into the model. An amount is concentration times volume.
//! - Rock and fracture obey one balance law, the fracture weighted by its aperture:
//!   ∂(θRc)/∂t + ∇·(qc − θD∇c) + λθRc = sources.

mod archive;
mod assembly;
mod balance;
mod budget;
mod error;
mod flow;
mod grid;
mod input;
mod model;
mod simulation;
mod span;
mod transport;
mod walls;
mod warning;

pub use assembly::Ordering;
pub use budget::{Budget, Term, TermKind};
pub use error::{Error, Failure, Problem};
pub use model::{
    Advection, BlockModel, BlockShape, Blocks, Boundary, Fracture, Freundlich, Geometry, Heat,
    Integrator, Langmuir, Macropores, Model, Numerics, PerSolute, PoreSystem, Regime, Retention,
    Rock, Selection, Solute, Source, Tensor, Time, Value, Walls,
};
pub use simulation::{
    Choice, ConditionSummary, Contact, MaterialSummary, Probe, Reached, Simulation, Work,
};
pub use warning::Warning;
