//! Where a conserved quantity is held, and the layout of its state.
//!
//! A state has the value at each node, then the amounts that sorb nonlinearly, then the values in
//! the stores of blocks and walls. Every amount is linear in it.

use fissura_time::dot;

use super::banks::banks;
use super::modes::Mode;
use super::sorbed::Sorbed;
use super::stores::Bank;
use crate::budget::Holding;
use crate::grid::{Grid, Part, Stored};
use crate::model::Model;

pub(crate) struct Contents {
    /// Each node's amount per value, apart from nonlinear sorption and the stores.
    pub capacity: Vec<f64>,
    pub sorbed: Sorbed,
    pub banks: Vec<Bank>,
    pub decay: f64,
    /// The parts that budgets list, each with its share of `capacity`; empty if it has none.
    parts: Vec<(Part, Vec<f64>)>,
    /// Where the water content changes, each part's share without its water.
    dry: Vec<(Part, Vec<f64>)>,
}

impl Contents {
    pub fn new(model: &Model, grid: &Grid, stored: Stored, decay: f64) -> Self {
        let sorbed = Sorbed::new(grid, stored);
        let banks = banks(model, grid, stored, grid.size() + sorbed.0.len());
        let mut parts = grid.lumped_by_part(|medium| medium.stores(stored));
        let capacity = (0..grid.size())
            .map(|node| parts.iter().map(|(_, part)| part[node]).sum())
            .collect();
        let banked = [Part::Blocks, Part::Walls]
            .into_iter()
            .filter(|part| banks.iter().any(|bank| bank.part == *part));
        parts.extend(banked.map(|part| (part, Vec::new())));
        Self {
            capacity,
            sorbed,
            banks,
            decay,
            parts,
            dry: Vec::new(),
        }
    }

    /// Takes the water that each part now has at each node in place of its porosity.
    pub fn wet(&mut self, grid: &Grid, species: usize, water: &[(Part, Vec<f64>)]) {
        if self.dry.is_empty() {
            self.dry = grid.lumped_by_part(|medium| medium.solutes[species].sorption);
        }
        self.capacity.fill(0.0);
        for (((_, part), (_, dry)), (_, water)) in self.parts.iter_mut().zip(&self.dry).zip(water) {
            for node in 0..part.len() {
                part[node] = dry[node] + water[node];
                self.capacity[node] += part[node];
            }
        }
    }

    pub fn nodes(&self) -> usize {
        self.capacity.len()
    }

    pub fn is_linear(&self) -> bool {
        self.sorbed.0.is_empty() && self.banks.iter().all(|bank| !bank.is_two_regime)
    }

    /// The whole state at time 0, from the nodes' values.
    pub fn start(&mut self, mut state: Vec<f64>) -> Vec<f64> {
        state.resize(self.nodes() + self.sorbed.0.len(), 0.0);
        self.sorbed.follow(self.nodes(), &mut state);
        for bank in &mut self.banks {
            for (&node, initial) in bank.nodes.iter().zip(&mut bank.initial) {
                *initial = if initial.is_nan() {
                    state[node]
                } else {
                    *initial
                };
                state.extend(bank.modes.iter().map(|_| *initial));
            }
        }
        state
    }

    /// Each bank that a node has stores in, with the node's place in it.
    pub fn stores_at(&self, node: usize) -> impl Iterator<Item = (&Bank, usize)> {
        self.banks
            .iter()
            .filter_map(move |bank| Some((bank, bank.nodes.binary_search(&node).ok()?)))
    }

    /// The mean value in a node's blocks; NaN if it has none.
    pub fn block_mean(&self, node: usize, entry: impl Fn(usize) -> f64) -> f64 {
        let blocks = || {
            self.stores_at(node)
                .filter(|(bank, _)| bank.part == Part::Blocks)
        };
        let capacity: f64 = blocks().map(|(bank, place)| bank.capacities[place]).sum();
        let shares = blocks().map(|(bank, place)| {
            bank.capacities[place] / capacity
                * bank.mean_of(&bank.entries(place).map(&entry).collect::<Vec<f64>>())
        });
        shares.reduce(|a, b| a + b).unwrap_or(f64::NAN)
    }

    /// The largest magnitude of any node's mean over its blocks.
    pub fn largest_block_mean(&self, values: &[f64]) -> f64 {
        let blocks = self.banks.iter().filter(|bank| bank.part == Part::Blocks);
        blocks
            .flat_map(|bank| (0..bank.nodes.len()).map(|place| bank.mean(place, values).abs()))
            .fold(0.0, f64::max)
    }

    /// Every store, with its bank, its node's place in that, its mode and its entry in the state.
    pub fn stores(&self) -> impl Iterator<Item = (&Bank, usize, &Mode, usize)> {
        self.banks.iter().flat_map(|bank| {
            let of_node = move |place| {
                bank.modes
                    .iter()
                    .zip(bank.entries(place))
                    .map(move |(mode, entry)| (bank, place, mode, entry))
            };
            (0..bank.nodes.len()).flat_map(of_node)
        })
    }

    /// The amount that each entry of a linear state holds per value.
    pub fn weights(&self) -> Vec<f64> {
        let stores = self
            .stores()
            .map(|(bank, place, mode, _)| bank.capacities[place] * mode.share);
        self.capacity.iter().copied().chain(stores).collect()
    }

    pub fn part_names(&self) -> impl ExactSizeIterator<Item = &'static str> {
        self.parts.iter().map(|(part, _)| part.label())
    }

    /// The amount in each part.
    pub fn amounts(&self, state: &[f64]) -> Vec<f64> {
        let amount = |(part, capacity): &(Part, Vec<f64>)| {
            let linear = [dot([capacity, state])].into_iter();
            let sites = self
                .sorbed
                .0
                .iter()
                .zip(&state[self.nodes()..])
                .filter(|(site, _)| site.part == *part);
            let banks = self
                .banks
                .iter()
                .filter(|bank| bank.part == *part)
                .map(|bank| bank.amount(state));
            linear
                .chain(sites.map(|(_, amount)| *amount))
                .chain(banks)
                .sum()
        };
        self.parts.iter().map(amount).collect()
    }

    pub fn holdings(&self, initial: &[f64], state: &[f64], slope: &[f64]) -> Vec<Holding> {
        let (amounts, growths) = (self.amounts(state), self.amounts(slope));
        let holding = |(index, name)| Holding {
            name,
            initial: initial[index],
            amount: amounts[index],
            growth: growths[index],
        };
        self.part_names().enumerate().map(holding).collect()
    }
}
