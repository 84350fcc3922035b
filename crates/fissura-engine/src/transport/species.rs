//! What does not change about one solute: its capacities, its start and the rows of its budget.

use super::Span;
use super::loads::{Loads, Values};
use crate::assembly::Domain;
use crate::budget::{Holding, Ledger, Rates, TermKind};
use crate::error::{Error, Key, Place};
use crate::flow::FlowField;
use crate::grid::Part;
use crate::input::Input;
use crate::model::{Advection, Form, Model, Moment, Regime};

pub(crate) struct Species {
    pub index: usize,
    pub name: String,
    pub decay: f64,
    pub is_upstream: bool,
    /// Each node's amount per concentration.
    pub capacity: Vec<f64>,
    /// The same for each part of the model.
    parts: Vec<(Part, Vec<f64>)>,
}

impl Species {
    pub fn new(model: &Model, domain: &Domain, index: usize) -> Self {
        let grid = &domain.grid;
        let parts = Part::ALL.map(|part| {
            let density = |element| match grid.medium(element) {
                medium if medium.part == part => medium.capacity(index),
                _ => 0.0,
            };
            (part, grid.lumped(density))
        });
        Self {
            index,
            name: model.solutes[index].name.clone(),
            decay: model.solutes[index].decay_rate(),
            is_upstream: model.numerics.advection == Advection::Upstream,
            capacity: (0..grid.size())
                .map(|node| parts.iter().map(|(_, part)| part[node]).sum())
                .collect(),
            parts: parts.into(),
        }
    }

    /// The concentrations before any release. Mesh data is averaged to the nodes by capacity,
    /// which keeps its amount.
    pub(super) fn initial(&self, model: &Model, domain: &Domain) -> Result<Vec<f64>, Error> {
        let grid = &domain.grid;
        let value = model.solutes[self.index]
            .initial
            .clone()
            .unwrap_or(0.0.into());
        if let Form::Field { name, scale } = &value.0 {
            let data = model.mesh.field(name).unwrap_or_default();
            let amounts = grid.lumped(|element| {
                let here = grid.fillings[element]
                    .origin
                    .map_or(0.0, |origin| data[origin]);
                here * scale * grid.medium(element).capacity(self.index)
            });
            let mean = |(amount, capacity): (&f64, &f64)| {
                if *capacity > 0.0 {
                    amount / capacity
                } else {
                    0.0
                }
            };
            return Ok(amounts.iter().zip(&self.capacity).map(mean).collect());
        }
        let input = Input {
            key: Key::new("solute", &self.name).and("initial"),
            value,
        };
        grid.points
            .iter()
            .map(|&place| input.at(place, Moment::START))
            .collect()
    }

    /// Adds what the sources release at the start, and books it.
    pub(super) fn release(
        &self,
        domain: &Domain,
        state: &mut [f64],
        ledger: &mut Ledger,
    ) -> Result<(), Error> {
        for (index, port) in domain.ports.0.iter().enumerate() {
            let (condition, place) = domain.port(index);
            let given = &condition.solutes[self.index];
            let is_inert = self.capacity[port.node] == 0.0;
            if let Some(input) = given
                .release
                .as_ref()
                .or(given.supply.as_ref())
                .filter(|_| is_inert)
            {
                let cause = format!(
                    "it adds solute at {}, where there are no pores",
                    Place(place)
                );
                return Err(input
                    .key
                    .problem(cause, "Move it, or give the rock a porosity.")
                    .into());
            }
            if let Some(release) = &given.release {
                let amount = release.at(place, Moment::START)? * port.measure;
                state[port.node] += amount / self.capacity[port.node];
                ledger.totals.add(port.condition, amount);
            }
        }
        Ok(())
    }

    pub(super) fn ledger(&self, model: &Model, domain: &Domain) -> Ledger {
        let mut terms: Vec<_> = domain
            .conditions
            .iter()
            .map(|c| (c.kind, c.name.clone()))
            .collect();
        terms.extend(
            self.parts
                .iter()
                .map(|(part, _)| (TermKind::Decay, part.label().to_owned())),
        );
        if model.regime == Regime::Prescribed {
            terms.push((TermKind::Gain, "water".to_owned()));
        }
        Ledger::new(terms)
    }

    /// The rate of each term of the ledger. Being linear, it turns time means into time means.
    pub(super) fn rates(
        &self,
        domain: &Domain,
        (flow, loads, values): (&FlowField, &Loads, &Values),
        state: &[f64],
        reactions: &[f64],
    ) -> Rates {
        let first_decay = domain.conditions.len();
        let gain = first_decay + self.parts.len();
        let mut rates = Rates::zeros(gain + usize::from(!flow.gain.is_empty()));
        for (feed, rate) in loads.rates(values) {
            rates.add(feed.condition, rate);
        }
        for (port, inflow) in domain.ports.0.iter().zip(&flow.inflow) {
            rates.add(port.condition, inflow.min(0.0) * state[port.node]);
        }
        for (hold, reaction) in loads.holds.iter().zip(reactions) {
            for &(port, share) in &hold.shares {
                rates.add(domain.ports.0[port].condition, share * reaction);
            }
        }
        if self.decay > 0.0 {
            for (offset, amount) in self.amounts(state).into_iter().enumerate() {
                rates.add(first_decay + offset, -self.decay * amount);
            }
        }
        for (water, concentration) in flow.gain.iter().zip(state) {
            rates.add(gain, water * concentration);
        }
        rates
    }

    /// The range over the nodes that hold solute.
    pub(super) fn span(&self, state: &[f64]) -> Span {
        let live = state
            .iter()
            .zip(&self.capacity)
            .filter(|(_, capacity)| **capacity > 0.0);
        Span::of(live.map(|(value, _)| *value))
    }

    pub(super) fn check_finite(
        &self,
        domain: &Domain,
        time: f64,
        state: &[f64],
    ) -> Result<(), Error> {
        state
            .iter()
            .position(|value| !value.is_finite())
            .map_or(Ok(()), |node| {
                let cause = format!(
                    "the concentration of `{}` overflows. Check the values there.",
                    self.name
                );
                Err(domain.failure(time, node, cause))
            })
    }

    /// The amount in each part.
    pub(super) fn amounts(&self, state: &[f64]) -> Vec<f64> {
        let amount = |capacity: &[f64]| {
            capacity
                .iter()
                .zip(state)
                .map(|(capacity, value)| capacity * value)
                .sum()
        };
        self.parts
            .iter()
            .map(|(_, capacity)| amount(capacity))
            .collect()
    }

    pub(super) fn holdings(&self, initial: &[f64], state: &[f64], slope: &[f64]) -> Vec<Holding> {
        let (amounts, growths) = (self.amounts(state), self.amounts(slope));
        let holding = |(index, (part, _)): (usize, &(Part, _))| Holding {
            name: part.label(),
            initial: initial[index],
            amount: amounts[index],
            growth: growths[index],
        };
        self.parts.iter().enumerate().map(holding).collect()
    }
}
