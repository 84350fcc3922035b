//! One solute's equations under one flow field, as a system that the integrators can step.

use std::sync::Arc;

use fissura_time::{Stage, System};

use super::loads::{Loads, Values};
use super::{Species, operators};
use crate::assembly::Domain;
use crate::balance::{Balance, Effort};
use crate::error::Error;
use crate::flow::FlowField;
use crate::model::Moment;

pub(super) struct Equations {
    pub flow: Arc<FlowField>,
    pub loads: Loads,
    /// Its held nodes are the loads' holds, then the nodes that store nothing.
    pub balance: Balance,
}

impl Equations {
    pub fn new(domain: &Domain, flow: &Arc<FlowField>, species: &Species) -> Self {
        let loads = Loads::new(domain, flow, species.index);
        let [storage, stiffness] = operators::assemble(domain, flow, species);
        let inert = (0..domain.grid.size()).filter(|&node| species.capacity[node] == 0.0);
        let held = loads
            .holds
            .iter()
            .map(|hold| hold.node)
            .chain(inert)
            .collect();
        Self {
            flow: flow.clone(),
            balance: Balance::new(Some(storage), stiffness, held),
            loads,
        }
    }

    /// g − A u, with the change that each held node must make in its place.
    pub fn residual(&self, state: &[f64], values: &Values, residual: &mut [f64]) {
        self.balance.stiffness.multiply(state, residual);
        residual.iter_mut().for_each(|value| *value = -*value);
        for (feed, rate) in self.loads.rates(values) {
            residual[feed.node] += rate;
        }
        for &node in &self.balance.held {
            residual[node] = 0.0;
        }
        for (hold, value) in self.loads.holds.iter().zip(&values.held) {
            residual[hold.node] = value - state[hold.node];
        }
    }

    /// What each held node draws from its boundary, beyond what it is fed.
    pub fn reactions(&self, state: &[f64], slope: &[f64], values: &Values) -> Vec<f64> {
        let holds = &self.loads.holds;
        let mut reactions: Vec<f64> = holds
            .iter()
            .map(|hold| self.balance.demand(hold.node, state, slope))
            .collect();
        for (feed, rate) in self.loads.rates(values) {
            if let Ok(index) = holds.binary_search_by_key(&feed.node, |hold| hold.node) {
                reactions[index] -= rate;
            }
        }
        reactions
    }
}

/// The equations during one step.
pub(super) struct Stepping<'a> {
    pub domain: &'a Domain,
    pub species: &'a Species,
    pub equations: &'a mut Equations,
    pub effort: &'a mut Effort,
    pub start: f64,
    /// The time means of the loads over the stages so far.
    pub mean: Values,
}

impl Stepping<'_> {
    fn solve(&mut self, length: f64, residual: &mut [f64]) -> Result<(), Error> {
        let solved = self
            .equations
            .balance
            .solve(self.domain, length, residual, self.effort);
        solved.map_err(|singular| {
            let cause = format!(
                "the equations of `{}` are singular. Some diffusion or dispersivity there may help.",
                self.species.name
            );
            self.domain.failure(self.start, singular.row, cause)
        })
    }
}

impl System for Stepping<'_> {
    type Error = Error;

    fn backward(&mut self, from: &[f64], stage: Stage, increment: &mut [f64]) -> Result<(), Error> {
        let moment = Moment {
            time: stage.time,
            piece: self.start,
        };
        let values = self.equations.loads.values(self.domain, moment)?;
        self.mean.add(stage.share, &values);
        self.equations.residual(from, &values, increment);
        self.solve(stage.length, increment)
    }

    fn damp(&mut self, error: &mut [f64], length: f64) -> Result<(), Error> {
        let rates: Vec<f64> = error.iter().map(|error| error / length).collect();
        if let Some(storage) = &self.equations.balance.storage {
            storage.multiply(&rates, error);
        }
        for &node in &self.equations.balance.held {
            error[node] = 0.0;
        }
        self.solve(length, error)
    }
}
