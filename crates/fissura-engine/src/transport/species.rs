//! What does not change about one solute: its capacities, its start and the rows of its budget.

use fissura_time::dot;

use super::loads::{Loads, Values};
use crate::assembly::Domain;
use crate::balance::Contents;
use crate::budget::{Ledger, Rates, TermKind};
use crate::error::{Error, Key, Place};
use crate::flow::FlowField;
use crate::grid::Stored;
use crate::input::Input;
use crate::model::{Advection, Heat, Model, Moment, Regime};
use crate::span::Span;

/// A solute, or heat.
pub(crate) struct Species {
    pub index: usize,
    pub name: String,

    /// Each parent, and the share of its decay that makes this.
    pub parents: Vec<(usize, f64)>,
    pub has_daughters: bool,
    /// What the engine's unit of amount is in the user's: water's heat capacity, or 1 for a solute.
    pub unit: f64,
    /// What entering water carries at each node where nothing is said; empty for 0.
    pub ambient: Vec<f64>,
    pub advection: Advection,
    pub is_steady: bool,

    pub tolerance: f64,
    /// The end of the run; 0 for the steady state.
    pub end: f64,
    pub contents: Contents,
    has_inert_nodes: bool,
    /// Where water appears by no port, what it is called.
    gain: Option<&'static str>,
}

impl Species {
    pub fn new(model: &Model, domain: &Domain, index: usize) -> Result<Self, Error> {
        let (grid, solute) = (&domain.grid, model.solutes.get(index));
        let name = solute.map_or(Heat::FIELD, |solute| &solute.name);
        let decay = solute.map_or(0.0, |solute| solute.decay_rate());
        let place_of = |name: &String| model.solutes.iter().position(|solute| solute.name == *name);
        let parents = solute.iter().flat_map(|solute| &solute.parents);
        let mut species = Self {
            index,
            name: name.to_owned(),

            parents: parents
                .filter_map(|(parent, share)| Some((place_of(parent)?, *share)))
                .collect(),
            has_daughters: model
                .solutes
                .iter()
                .flat_map(|other| &other.parents)
                .any(|(parent, _)| parent == name),
            unit: if solute.is_some() {
                1.0
            } else {
                model.water_heat_capacity()
            },
            ambient: Vec::new(),
            advection: model.numerics.advection,
            is_steady: model.time.is_none(),
            tolerance: model.numerics.tolerance,

            end: model.time.as_ref().map_or(0.0, |time| time.end),
            has_inert_nodes: grid
                .media
                .iter()
                .any(|medium| medium.capacity(index) == 0.0),
            contents: Contents::new(model, grid, Stored::Species(index), decay),
            gain: match model.regime {
                _ if model.is_unsaturated() => Some("storage"),
                Regime::Steady => None,
                Regime::Prescribed => Some("water"),
                Regime::Transient => Some("storage"),
            },
        };
        if solute.is_none() {
            species.ambient = species.initial(model, domain)?;
        }
        Ok(species)
    }

    /// Takes the water content of this field.
    pub(super) fn wet(&mut self, domain: &Domain, flow: &FlowField) {
        if let Some(pores) = &flow.pores {
            self.contents.wet(&domain.grid, self.index, &pores.water);
        }
    }

    /// Whether flux correction keeps it within bounds.
    pub fn is_corrected(&self) -> bool {
        matches!(self.advection, Advection::Auto | Advection::Bounded)
    }

    /// The state before any release. Mesh data is averaged to the nodes by capacity, which keeps
    /// its amount.
    pub(super) fn initial(&mut self, model: &Model, domain: &Domain) -> Result<Vec<f64>, Error> {
        let (key, value) = match model.solutes.get(self.index) {
            Some(solute) => (Key::new("solute", &self.name), solute.initial.clone()),
            None => (
                Key::top("heat"),
                model.heat.as_ref().and_then(|heat| heat.initial.clone()),
            ),
        };
        let input = Input::new(key.and("initial"), value.unwrap_or(0.0.into()));
        let values = domain.nodal(&model.mesh, &input, |element| {
            domain.grid.medium(element).capacity(self.index)
        })?;
        Ok(self.contents.start(values))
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
            let is_inert = self.contents.capacity[port.node] == 0.0;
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
                state[port.node] += amount / self.contents.capacity[port.node];
                ledger.totals.add(port.condition, amount);
            }
        }
        self.contents
            .sorbed
            .equilibrate(&self.contents.capacity, state);
        Ok(())
    }

    /// The conditions, decay in each part, production in each part if it has a parent, and the gain.
    pub(super) fn ledger(&self, domain: &Domain) -> Ledger {
        let mut terms: Vec<_> = domain
            .conditions
            .iter()
            .map(|c| (c.kind, c.name.clone()))
            .collect();
        for kind in [TermKind::Decay]
            .into_iter()
            .chain(self.parents.first().map(|_| TermKind::Production))
        {
            terms.extend(
                self.contents
                    .part_names()
                    .map(|name| (kind, name.to_owned())),
            );
        }
        terms.extend(self.gain.map(|name| (TermKind::Gain, name.to_owned())));
        Ledger::new(terms)
    }

    /// The rate of each term of the ledger. Being linear, it turns means over a
    /// `duration` into such means.
    pub(super) fn rates(
        &self,
        domain: &Domain,
        (flow, loads, values): (&FlowField, &Loads, &Values),
        state: &[f64],
        reactions: &[f64],
        produced: &[f64],
        duration: f64,
    ) -> Rates {
        let (first_decay, parts) = (domain.conditions.len(), self.contents.part_names().len());
        let gain = first_decay
            + if self.parents.is_empty() {
                parts
            } else {
                2 * parts
            };
        let mut rates = Rates::zeros(gain + usize::from(self.gain.is_some()));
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
        if self.contents.decay > 0.0 {
            for (part, amount) in self.contents.amounts(state).into_iter().enumerate() {
                rates.add(first_decay + part, -self.contents.decay * amount);
            }
        }
        for (part, rate) in produced.iter().enumerate() {
            rates.add(first_decay + parts + part, *rate);
        }
        // Water that fills or leaves the pores moves no solute. At an instant it cannot be told
        // from that of elastic storage, which is small beside it.
        let is_instant = flow.pores.is_some() && duration == 0.0;
        for (node, (water, concentration)) in flow
            .gain
            .iter()
            .zip(state)
            .enumerate()
            .filter(|_| !is_instant)
        {
            let into_pores = flow
                .pores
                .as_ref()
                .map_or(0.0, |pores| pores.gained[node] / duration);
            rates.add(gain, (water + into_pores) * concentration);
        }
        rates
    }

    /// What decays in each part, read from the ledger's rates.
    pub(super) fn decay_by_part(&self, domain: &Domain, rates: &Rates) -> Vec<f64> {
        rates.net[domain.conditions.len()..][..self.contents.part_names().len()]
            .iter()
            .map(|rate| -rate)
            .collect()
    }

    /// The range of concentrations over the nodes that hold solute.
    pub(super) fn span(&self, state: &[f64]) -> Span {
        if !self.has_inert_nodes {
            return Span::of_slice(&state[..self.contents.nodes()]);
        }
        let live = state
            .iter()
            .zip(&self.contents.capacity)
            .filter(|(_, capacity)| **capacity > 0.0);
        Span::of(live.map(|(value, _)| *value))
    }

    /// The range of the initial values in blocks and walls.
    pub(super) fn stores_at_start(&self) -> Span {
        Span::of(
            self.contents
                .banks
                .iter()
                .flat_map(|bank| &bank.initial)
                .copied(),
        )
    }

    /// The range of the solution over a step, which errors are relative to.
    pub(super) fn scale(&self, [start, end]: [&[f64]; 2]) -> f64 {
        let range = self.span(start).join(self.span(end));
        let range = if self.contents.decay > 0.0 {
            range.with(0.0)
        } else {
            range
        };
        range.width().max(1e-6 * range.magnitude())
    }

    pub(super) fn check_finite(
        &self,
        domain: &Domain,
        time: f64,
        state: &[f64],
    ) -> Result<(), Error> {
        let values = &state[..self.contents.nodes()];
        if dot([values]).is_finite() {
            return Ok(());
        }
        values
            .iter()
            .position(|value| !value.is_finite())
            .map_or(Ok(()), |node| {
                let cause = format!("`{}` overflows. Check the values there.", self.name);
                Err(domain.failure(time, node, cause))
            })
    }
}
