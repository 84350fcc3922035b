//! One backward Euler solve of a solute's balance, linear or not.

use super::loads::{Loads, Values};
use super::{Species, sorbed};
use crate::assembly::Domain;
use crate::balance::{Balance, Effort};
use crate::error::Error;
use crate::span::Span;

/// Where an isotherm is vertical at 0, a front gains only one node in each iteration.
const MOST_ITERATIONS: usize = 300;
/// The last update, over the range of the amounts. What is left is about its square.
const CONVERGED: f64 = 1e-10;

pub(super) struct Implicit<'a> {
    pub domain: &'a Domain,
    pub species: &'a Species,
    pub loads: &'a Loads,
    /// Its held nodes are the loads' holds, then those that keep the value they have.
    pub balance: &'a mut Balance,
    pub effort: &'a mut Effort,
    /// For messages.
    pub time: f64,
}

/// What a solve is fed.
#[derive(Clone, Copy)]
pub(super) struct Forcing<'a> {
    pub values: &'a Values,
    /// A further rate at each node; empty for none.
    pub extra: &'a [f64],
}

impl Implicit<'_> {
    pub fn backward(
        &mut self,
        from: &[f64],
        forcing: Forcing,
        length: f64,
        increment: &mut [f64],
    ) -> Result<(), Error> {
        if self.species.sorbed.0.is_empty() {
            self.residual(from, forcing, increment);
            return self.solve(length, increment);
        }
        let (species, size) = (self.species, self.domain.grid.size());
        let mut state = from.to_vec();
        let mut update = vec![0.0; size];
        let mut worst = (0, f64::INFINITY);
        for _ in 0..MOST_ITERATIONS {
            species.sorbed.follow(&mut state);
            for ((change, new), old) in increment.iter_mut().zip(&state).zip(from) {
                *change = new - old;
            }
            if worst.1 <= CONVERGED {
                return Ok(());
            }
            self.linearise(&state, increment, forcing, length, &mut update);
            self.solve(length, &mut update)?;
            worst = self.apply(&update, &mut state);
            if worst.1.is_nan() {
                break;
            }
        }
        let cause = format!(
            "the sorption of `{}` does not converge in {MOST_ITERATIONS} iterations. Take shorter \
             steps, or leave `time.step` out.",
            species.name
        );
        Err(self.domain.failure(self.time, worst.0, cause))
    }

    /// Replaces an error estimate by the part of it that outlasts a backward step.
    pub fn damp(&mut self, error: &mut [f64], length: f64) -> Result<(), Error> {
        let (error, sorbed) = error.split_at_mut(self.domain.grid.size());
        let sorbed: Vec<_> = self
            .species
            .sorbed
            .0
            .iter()
            .map(|site| site.node)
            .zip(sorbed.iter().copied())
            .collect();
        let solved = self
            .balance
            .damp(self.domain, length, error, &sorbed, self.effort);
        solved.map_err(|singular| self.singular(singular.row))
    }

    /// What each held node draws from its boundary, beyond what it is fed.
    pub fn reactions(&self, state: &[f64], slope: &[f64], forcing: Forcing) -> Vec<f64> {
        let (holds, size) = (&self.loads.holds, self.domain.grid.size());
        let demand = |node: usize| {
            let sorbed = self
                .species
                .sorbed
                .of(node)
                .map(|site| slope[size + site] + self.species.decay * state[size + site]);
            self.balance.demand(node, &state[..size], &slope[..size]) + sorbed.sum::<f64>()
                - forcing.extra.get(node).unwrap_or(&0.0)
        };
        let mut reactions: Vec<f64> = holds.iter().map(|hold| demand(hold.node)).collect();
        for (feed, rate) in self.loads.rates(forcing.values) {
            if let Some(index) = self.loads.hold_at(feed.node) {
                reactions[index] -= rate;
            }
        }
        reactions
    }

    /// g − A u, with the change that each held node must make in its place.
    fn residual(&self, state: &[f64], forcing: Forcing, residual: &mut [f64]) {
        self.balance.stiffness.multiply(state, residual);
        residual.iter_mut().for_each(|value| *value = -*value);
        residual
            .iter_mut()
            .zip(forcing.extra)
            .for_each(|(value, extra)| *value += extra);
        for (feed, rate) in self.loads.rates(forcing.values) {
            residual[feed.node] += rate;
        }
        self.hold(state, forcing.values, residual);
    }

    fn hold(&self, state: &[f64], values: &Values, residual: &mut [f64]) {
        self.balance
            .held
            .iter()
            .for_each(|&node| residual[node] = 0.0);
        for (hold, value) in self.loads.holds.iter().zip(&values.held) {
            residual[hold.node] = value - state[hold.node];
        }
    }

    /// Newton's residual and Jacobian at `state`, which is `change` from the solve's start.
    fn linearise(
        &mut self,
        state: &[f64],
        change: &[f64],
        forcing: Forcing,
        length: f64,
        residual: &mut [f64],
    ) {
        let (size, decay) = (residual.len(), self.species.decay);
        self.residual(&state[..size], forcing, residual);
        for (node, residual) in residual.iter_mut().enumerate() {
            *residual -= self.balance.stored(node, &change[..size]) / length;
        }
        let mut tangent = vec![0.0; size];
        for (index, site) in self.species.sorbed.0.iter().enumerate() {
            residual[site.node] -= change[size + index] / length + decay * state[size + index];
            tangent[site.node] += site.isotherm.slope(state[site.node]) * (1.0 / length + decay);
        }
        self.hold(state, forcing.values, residual);
        self.balance.set_tangent(tangent);
    }

    /// Applies an update to each node's total amount rather than its concentration, which steep
    /// isotherms would overshoot. The result is the node that moved most, and by how much.
    fn apply(&self, update: &[f64], state: &mut [f64]) -> (usize, f64) {
        let before = state[..update.len()].to_vec();
        state
            .iter_mut()
            .zip(update)
            .for_each(|(value, change)| *value += change);
        let scale = Span::of(before.iter().chain(&state[..update.len()]).copied())
            .magnitude()
            .max(f64::MIN_POSITIVE);
        let mut moves: Vec<f64> = update.iter().map(|change| change.abs() / scale).collect();
        for sites in self
            .species
            .sorbed
            .by_node()
            .filter(|sites| self.loads.hold_at(sites[0].node).is_none())
        {
            let (node, capacity) = (sites[0].node, self.species.capacity[sites[0].node]);
            let added = (capacity + sorbed::slope(sites, before[node])) * update[node];
            if self.species.is_steady && self.species.decay == 0.0 {
                // Sorption has no part in such a balance.
                continue;
            }
            state[node] = sorbed::concentration(
                sites,
                capacity,
                sorbed::total(sites, capacity, before[node]) + added,
                state[node],
            );
            moves[node] = moves[node].max(added.abs() / sorbed::total(sites, capacity, scale));
        }
        moves
            .into_iter()
            .enumerate()
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
            .unwrap_or_default()
    }

    fn solve(&mut self, length: f64, residual: &mut [f64]) -> Result<(), Error> {
        let solved = self
            .balance
            .solve(self.domain, length, residual, self.effort);
        solved.map_err(|singular| self.singular(singular.row))
    }

    fn singular(&self, node: usize) -> Error {
        let cause = format!(
            "the equations of `{}` are singular. Some diffusion or dispersivity there may help.",
            self.species.name
        );
        self.domain.failure(self.time, node, cause)
    }
}
