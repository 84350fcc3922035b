//! From a model to a simulation, in stages: check, plan, solve the flow, start the transport.

use std::sync::OnceLock;

use super::krylov::KrylovControl;
use super::schedule::Schedule;
use super::{Simulation, cautions, fields};
use crate::checkpoint::stored_plan;
use crate::grid::Grid;
use crate::laplace;
use crate::model::Model;
use crate::planning;
use crate::planning::{FlowOnGrid, Plan};
use crate::problem::{CheckedModel, ConditionSet};
use crate::support::{Error, Warning};
use crate::transport::Transport;

/// A checked model on its unrefined grid.
pub(super) struct Unplanned {
    pub grid: Grid,
    pub conditions: Vec<ConditionSet>,
    pub warnings: Vec<Warning>,
}

impl Unplanned {
    pub fn new(model: &Model) -> Result<Self, Error> {
        let (checked, of_mesh) = rayon::join(|| CheckedModel::new(model), || model.mesh.warnings());
        let CheckedModel {
            media,
            conditions,
            regions,
            warnings,
        } = checked?;
        let of_mesh = of_mesh.iter().map(|message| Warning::new("mesh", message));
        Ok(Self {
            grid: Grid::from_mesh(&model.mesh, model.geometry, media, regions),
            conditions,
            warnings: of_mesh.chain(warnings).collect(),
        })
    }
}

impl Model {
    /// Finds what is wrong with the model, short of solving anything.
    pub fn check(&self) -> Result<(), Error> {
        let Unplanned {
            grid, conditions, ..
        } = Unplanned::new(self)?;
        planning::unrefined(self, &grid)
            .domain(self, grid, conditions)
            .map(drop)
    }
}

impl Simulation {
    /// Checks the model and solves its flow at time 0.
    pub fn new(model: &Model) -> Result<Self, Error> {
        let Unplanned {
            grid,
            conditions,
            warnings,
        } = Unplanned::new(model)?;
        let shape = stored_plan::shape(&grid);
        let mut hindrance = None;
        if laplace::is_wanted(model, &grid) {
            let found = match laplace::check(model, &grid, &conditions) {
                Err(hindrance) => hindrance,
                Ok(()) => {
                    // Exact edges need no refinement.
                    let plan = planning::unrefined(model, &grid);
                    let solved = plan.flow(model, grid.clone(), conditions.clone())?;
                    let mut simulation = Self::start(model, plan, shape, solved, warnings.clone())?;
                    match simulation.enter_laplace() {
                        Ok(()) => return Ok(simulation),
                        Err(hindrance) => hindrance,
                    }
                }
            };
            hindrance = Some(found.refuse_if_asked(model)?);
        }
        let (plan, mut solved) = planning::plan(model, &grid, &conditions)?;
        if plan.refinement.is_some() {
            let FlowOnGrid {
                domain,
                flow,
                warnings,
            } = solved;
            let counts = flow.counts;
            drop((domain, flow));
            solved = FlowOnGrid {
                warnings,
                ..plan.flow(model, grid, conditions)?
            };
            solved.flow.counts.add(counts);
        }
        let mut simulation = Self::start(model, plan, shape, solved, warnings)?;
        simulation.goes_by_steps(hindrance)?;
        Ok(simulation)
    }

    /// At time 0, on the flow that the plan gives.
    pub(super) fn start(
        model: &Model,
        plan: Plan,
        shape: [f64; 2],
        solved: FlowOnGrid,
        mut warnings: Vec<Warning>,
    ) -> Result<Self, Error> {
        let FlowOnGrid {
            domain,
            flow,
            warnings: of_flow,
        } = solved;
        warnings.extend(cautions::of(model, &domain));
        warnings.extend(plan.warnings.iter().cloned().chain(of_flow));
        let transport = Transport::new(model, &domain, &plan.spectra, &flow.now)?;
        let schedule = |time| Schedule::new(time, &model.numerics, &domain.conditions);
        Ok(Self {
            krylov: KrylovControl::new(
                model,
                &domain.conditions,
                transport.is_linear(),
                domain.grid.size(),
            )?,
            schedule: model.time.as_ref().map(schedule),
            is_settled: false,
            laplace: None,
            hindrance: None,
            locator: OnceLock::new(),
            volumes: OnceLock::new(),
            fields: fields::list(model, &domain.grid),
            model: model.clone(),
            domain,
            flow,
            transport,
            plan,
            shape,
            warnings,
        })
    }
}
