//! The discrete choices of a run: how its grid is refined and how its blocks are split.
//!
//! They are made once, from the model and a flow on the unrefined grid, and saved as a [`Plan`].

mod layers;
mod mouths;
mod plan;
pub(crate) mod version_1;
mod walls;

use crate::grid::Grid;
use crate::model::Model;
use crate::problem::ConditionSet;
use crate::support::Error;
pub(crate) use plan::{FlowOnGrid, Plan, WARNING_CODES};

/// The plan of a new run, and the flow that it was made from.
pub(crate) fn plan(
    model: &Model,
    grid: &Grid,
    conditions: &[ConditionSet],
) -> Result<(Plan, FlowOnGrid), Error> {
    layers::plan(model, grid, conditions)
}

/// The plan that refines nothing.
pub(crate) fn unrefined(model: &Model, grid: &Grid) -> Plan {
    version_1::unrefined(model, grid)
}
