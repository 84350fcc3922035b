//! One backward Euler solve of a balance with its sorbents and stores, linear or not.

use super::stores::Backward;
use super::{Balance, Contents, Effort, sorbed};
use crate::assembly::Domain;
use crate::error::Error;
use crate::span::Span;

/// Where an isotherm is vertical at 0, a front gains only one node in each iteration.
const MOST_ITERATIONS: usize = 300;
/// The last update, over the range of the amounts. What is left is about its square.
const CONVERGED: f64 = 1e-10;

pub(crate) struct Implicit<'a> {
    pub domain: &'a Domain,
    pub contents: &'a Contents,
    pub balance: &'a mut Balance,
    pub effort: &'a mut Effort,
    /// The field and the step's start, for messages.
    pub name: &'a str,
    pub time: f64,
}

/// What a solve is fed.
#[derive(Clone, Copy)]
pub(crate) struct Forcing<'a> {
    /// Rates at nodes, in the order of the nodes.
    pub fed: &'a [(usize, f64)],
    /// The values of the balance's first held nodes. The others keep the values they have.
    pub held: &'a [f64],
    /// Further rates, laid out like the state; empty for none.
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
        let (contents, size) = (self.contents, self.contents.nodes());
        let step = self.step(from, forcing.extra, length);
        if !contents.is_linear() {
            return self.iterate(&step, forcing, increment);
        }
        let (changes, stores) = increment.split_at_mut(size);
        self.residual(from, forcing, changes);
        contents
            .banks
            .iter()
            .for_each(|bank| bank.respond(&step, from, &mut stores[bank.first - size..], changes));
        self.hold(from, forcing, changes);
        self.solve(length, &mut [changes])?;
        contents
            .banks
            .iter()
            .for_each(|bank| bank.follow(&step, changes, &mut stores[bank.first - size..]));
        Ok(())
    }

    /// What [`Implicit::backward`] solves for, if the state has nothing but the nodes' values.
    pub fn right_side(&self, from: &[f64], forcing: Forcing, side: &mut [f64]) {
        self.residual(from, forcing, side);
        self.hold(from, forcing, side);
    }

    /// What [`Implicit::damp`] solves for, apart from sorbents and stores.
    pub fn damping_side(&self, error: &[f64], length: f64, side: &mut [f64]) {
        self.balance
            .storage
            .iter()
            .for_each(|storage| storage.multiply(error, side));
        side.iter_mut().for_each(|amount| *amount /= length);
        self.balance.held.iter().for_each(|&node| side[node] = 0.0);
    }

    /// Replaces an error estimate by the part of it that outlasts a backward step.
    pub fn damp(&mut self, error: &mut [f64], length: f64) -> Result<(), Error> {
        let (contents, size, from) = (self.contents, self.contents.nodes(), error.to_vec());
        let step = self.step(&from, &[], length);
        let (nodes, rest) = error.split_at_mut(size);
        self.damping_side(&from[..size], length, nodes);
        contents
            .sorbed
            .0
            .iter()
            .zip(&*rest)
            .for_each(|(site, amount)| nodes[site.node] += amount / length);
        let first_order = || contents.banks.iter().filter(|bank| !bank.is_two_regime);
        let nothing = vec![0.0; if contents.banks.is_empty() { 0 } else { size }];
        first_order()
            .for_each(|bank| bank.respond(&step, &nothing, &mut rest[bank.first - size..], nodes));
        self.balance.held.iter().for_each(|&node| nodes[node] = 0.0);
        self.solve(length, &mut [nodes])?;
        for bank in first_order() {
            let stores = &mut rest[bank.first - size..bank.end() - size];
            bank.follow(&step, nodes, stores);
            stores
                .iter_mut()
                .zip(&from[bank.first..])
                .for_each(|(change, from)| *change += from);
        }
        Ok(())
    }

    /// What a node's own storage, sorbents and stores take, beyond what the stores are fed.
    fn uptake(&self, node: usize, state: &[f64], slope: &[f64], extra: &[f64]) -> f64 {
        let (contents, size) = (self.contents, self.contents.nodes());
        let turnover = |entry: usize| slope[entry] + contents.decay * state[entry];
        let mut uptake = self.balance.stored(node, &slope[..size]);
        uptake += contents
            .sorbed
            .of(node)
            .map(|site| turnover(size + site))
            .sum::<f64>();
        for (bank, place) in contents.stores_at(node) {
            for (entry, mode) in bank.entries(place).zip(&bank.modes) {
                uptake += bank.capacities[place] * mode.share * turnover(entry)
                    - extra.get(entry).unwrap_or(&0.0);
            }
        }
        uptake
    }

    /// The sum of all free equations of M / length + A, as a weight on each entry of a linear state.
    pub fn losses(&self, length: f64) -> Vec<f64> {
        let (balance, contents) = (&*self.balance, self.contents);
        let mut is_held = vec![false; contents.nodes()];
        balance.held.iter().for_each(|&node| is_held[node] = true);
        let mut losses = vec![0.0; contents.nodes()];
        for row in (0..contents.nodes()).filter(|&row| !is_held[row]) {
            self.domain
                .neighbours(row)
                .for_each(|(column, at)| losses[column] += balance.entry(at, length));
        }
        // What a held node's stores gain, they draw from its boundary.
        let stores = contents.stores().map(|(bank, place, mode, _)| {
            let inertia = if is_held[bank.nodes[place]] {
                0.0
            } else {
                1.0 / length + contents.decay
            };
            bank.capacities[place] * mode.share * inertia
        });
        losses.extend(stores);
        losses
    }

    /// What each node held by the forcing draws from its boundary, beyond what it is fed.
    pub fn reactions(&self, state: &[f64], slope: &[f64], forcing: Forcing) -> Vec<f64> {
        let reaction = |&node: &usize| {
            let first = forcing.fed.partition_point(|(fed, _)| *fed < node);
            let fed = forcing.fed[first..]
                .iter()
                .take_while(|(fed, _)| *fed == node)
                .map(|(_, rate)| rate);
            let moved = self
                .balance
                .stiffness
                .row_dot(node, &state[..self.contents.nodes()]);
            self.uptake(node, state, slope, forcing.extra) + moved
                - fed.chain(forcing.extra.get(node)).sum::<f64>()
        };
        self.balance.held[..forcing.held.len()]
            .iter()
            .map(reaction)
            .collect()
    }

    /// The share of the initial values that is left after a backward step of this length.
    pub fn survival(&self, length: f64) -> f64 {
        if self.contents.decay > 0.0 {
            (-self.contents.decay * (self.time + length)).exp()
        } else {
            1.0
        }
    }

    fn step<'s>(&self, from: &'s [f64], fed: &'s [f64], length: f64) -> Backward<'s> {
        Backward {
            from,
            fed,
            length,
            decay: self.contents.decay,
            survival: self.survival(length),
        }
    }

    /// g − A u.
    fn residual(&self, state: &[f64], forcing: Forcing, residual: &mut [f64]) {
        self.balance
            .drain(self.domain, &state[..residual.len()], residual);
        residual
            .iter_mut()
            .zip(forcing.extra)
            .for_each(|(value, extra)| *value += extra);
        forcing
            .fed
            .iter()
            .for_each(|&(node, rate)| residual[node] += rate);
    }

    /// Puts the change that each held node must make in place of its residual.
    fn hold(&self, state: &[f64], forcing: Forcing, residual: &mut [f64]) {
        for (place, &node) in self.balance.held.iter().enumerate() {
            residual[node] = forcing
                .held
                .get(place)
                .map_or(0.0, |value| value - state[node]);
        }
    }

    /// Newton's method on the nodes' values.
    fn iterate(
        &mut self,
        step: &Backward,
        forcing: Forcing,
        increment: &mut [f64],
    ) -> Result<(), Error> {
        let size = self.contents.nodes();
        let mut values = step.from[..size].to_vec();
        let mut update = vec![0.0; size];
        let mut worst = (0, f64::INFINITY);
        for _ in 0..MOST_ITERATIONS {
            let tangent = self.linearise(step, forcing, &values, increment, &mut update);
            if worst.1 <= CONVERGED {
                return Ok(());
            }
            self.balance.set_tangent(tangent);
            self.solve(step.length, &mut [&mut update])?;
            worst = self.apply(step, &update, &mut values);
            if worst.1.is_nan() {
                break;
            }
        }
        let cause = format!(
            "the nonlinear equations of `{}` do not converge in {MOST_ITERATIONS} iterations. Take \
             shorter steps, or leave `time.step` out.",
            self.name
        );
        Err(self.domain.failure(self.time, worst.0, cause))
    }

    /// The whole increment that goes with these nodal values, its residual, and what its
    /// nonlinear terms add to the Jacobian's diagonal.
    fn linearise(
        &self,
        step: &Backward,
        forcing: Forcing,
        values: &[f64],
        increment: &mut [f64],
        residual: &mut [f64],
    ) -> Vec<f64> {
        let (contents, size) = (self.contents, values.len());
        let (changes, rest) = increment.split_at_mut(size);
        changes
            .iter_mut()
            .zip(values.iter().zip(step.from))
            .for_each(|(change, (new, old))| *change = new - old);
        self.residual(values, forcing, residual);
        for (node, residual) in residual.iter_mut().enumerate() {
            *residual -= self.balance.stored(node, changes) / step.length;
        }
        let mut tangent = vec![0.0; size];
        for ((site, change), from) in contents
            .sorbed
            .0
            .iter()
            .zip(&mut *rest)
            .zip(&step.from[size..])
        {
            let amount = site.isotherm.amount(values[site.node]);
            *change = amount - from;
            residual[site.node] -= *change / step.length + step.decay * amount;
            tangent[site.node] +=
                site.isotherm.slope(values[site.node]) * (1.0 / step.length + step.decay);
        }
        for bank in &contents.banks {
            bank.respond(step, values, &mut rest[bank.first - size..], residual);
            if bank.is_two_regime {
                bank.add_tangents(step, values, &mut tangent);
            }
        }
        self.hold(values, forcing, residual);
        tangent
    }

    /// Applies an update to each node's total amount rather than its concentration, which steep
    /// isotherms would overshoot. The result is the node that moved most, and by how much.
    fn apply(&self, step: &Backward, update: &[f64], values: &mut [f64]) -> (usize, f64) {
        let before = values.to_vec();
        values
            .iter_mut()
            .zip(update)
            .for_each(|(value, change)| *value += change);
        let scale = Span::of(before.iter().chain(&*values).copied())
            .magnitude()
            .max(f64::MIN_POSITIVE);
        let mut moves: Vec<f64> = update.iter().map(|change| change.abs() / scale).collect();
        // With no storage and no decay, sorption has no part in the balance.
        let sorbs = 1.0 / step.length + step.decay > 0.0;
        for sites in self.contents.sorbed.by_node().filter(|_| sorbs) {
            let (node, capacity) = (sites[0].node, self.contents.capacity[sites[0].node]);
            let added = (capacity + sorbed::slope(sites, before[node])) * update[node];
            values[node] = sorbed::concentration(
                sites,
                capacity,
                sorbed::total(sites, capacity, before[node]) + added,
                values[node],
            );
            moves[node] = moves[node].max(added.abs() / sorbed::total(sites, capacity, scale));
        }
        for &node in &self.balance.held {
            (values[node], moves[node]) = (before[node] + update[node], update[node].abs() / scale);
        }
        moves
            .into_iter()
            .enumerate()
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
            .unwrap_or_default()
    }

    pub fn solve(&mut self, length: f64, residuals: &mut [&mut [f64]]) -> Result<(), Error> {
        let solved = self.balance.solve(
            self.domain,
            &self.contents.banks,
            [length, self.contents.decay],
            residuals,
            self.effort,
        );
        solved.map_err(|singular| {
            let cause = format!(
                "the equations of `{}` are singular. Look there for a property that is zero, or far \
                 from its neighbours'.",
                self.name
            );
            self.domain.failure(self.time, singular.row, cause)
        })
    }
}
