//! The rules by which version 1 plans a run.
//!
//! A checkpoint of format 1 holds no grid, so `checkpoint/format_1.rs` finds it again with these
//! rules. They must therefore give the same plans for ever. Put better rules beside them.

mod crossings;
mod cuts;
mod dead_ends;
mod inlets;
mod spectra;
mod survey;
mod thickness;
mod wall;

use super::plan::{FlowOnGrid, Plan};
use crate::grid::Grid;
use crate::model::Model;
use crate::problem::ConditionSet;
use crate::support::{Error, Warning};
use survey::WallSurvey;

const MANY_UNKNOWNS: usize = 300_000;

fn unrefined(model: &Model, grid: &Grid) -> Plan {
    Plan {
        refinement: None,
        arms: crossings::arms(grid),
        spectra: spectra::choose(model, grid),
        summary: None,
        warnings: Vec::new(),
    }
}

/// How thin the wall layers must be depends on the flow, which is first solved without them.
pub(crate) fn plan(
    model: &Model,
    grid: &Grid,
    conditions: &[ConditionSet],
) -> Result<(Plan, FlowOnGrid), Error> {
    let mut plan = unrefined(model, grid);
    let coarse = plan.flow(model, grid.clone(), conditions.to_vec())?;
    let walls = WallSurvey::new(model, grid, &coarse.domain, &coarse.flow);
    if !model.numerics.wall_layers {
        plan.warnings = walls.warnings(model, grid);
    } else if walls.need_layers() {
        let mut fine = grid.clone();
        let summary = walls.cut(&mut fine, conditions);
        fine.evaluate_in_layers(model)?;
        plan = Plan {
            refinement: Some(fine.refinement()),
            summary: Some(summary),
            warnings: walls
                .smearing(model, grid)
                .into_iter()
                .chain(slowness(grid.size(), fine.size()))
                .collect(),
            ..unrefined(model, &fine)
        };
    }
    Ok((plan, coarse))
}

fn slowness(before: usize, after: usize) -> Option<Warning> {
    let message = format!(
        "Wall layers raise the unknowns from {before} to {after}, so this run will be slow. If \
         the rock is nearly impermeable, `walls` on a mesh of lines alone is far quicker."
    );
    (after > MANY_UNKNOWNS.max(10 * before)).then(|| Warning::new("many-unknowns", message))
}
