//! Finds the nodes where a solution breaks the maximum principle.

use rayon::prelude::*;

use crate::assembly::Domain;
use crate::balance::Contents;
use crate::span::Span;

/// What a step's result is held to.
pub(super) struct Bounds<'a> {
    pub domain: &'a Domain,
    pub contents: &'a Contents,
    /// The concentrations at the step's start; none for the steady state.
    pub start: Option<&'a [f64]>,
    /// The range of the data, and how far a value may stray from it.
    pub range: Span,
    pub slack: f64,
    /// How far a node may stand out from all around it.
    pub local_slack: f64,
    /// What else may reach each node, in the order of the nodes: inflow, or no bound at a source.
    pub reach: Vec<(usize, Span)>,
    /// What a parent makes at each node during the step, as a concentration; empty for none.
    pub produced: Vec<f64>,
    /// The share of the solute that outlives the step.
    pub survival: f64,
}

impl Bounds<'_> {
    /// How far each node or store is out of the data's range, or makes a wiggle of its own; 0 if it is sound.
    pub fn violations(&self, values: &[f64], with_wiggles: bool) -> Vec<f64> {
        let violation = |node: usize| {
            let beyond = self.range.overshoot(Span::of([values[node]]));
            match self.contents.capacity[node] {
                0.0 => 0.0,
                _ if beyond > self.slack => beyond,
                _ if with_wiggles
                    && self.start.is_none_or(|start| {
                        (values[node] - start[node]).abs() > self.local_slack
                    }) =>
                {
                    self.wiggle(node, values)
                }
                _ => 0.0,
            }
        };
        let nodes = (0..self.contents.nodes())
            .into_par_iter()
            .with_min_len(1024);
        let mut violations: Vec<f64> = nodes.map(violation).collect();
        violations.resize(values.len(), 0.0);
        for bank in &self.contents.banks {
            if self
                .range
                .overshoot(Span::of(values[bank.first..bank.end()].iter().copied()))
                <= self.slack
            {
                continue;
            }
            for (place, &node) in bank.nodes.iter().enumerate() {
                // A store counts by what it can do to its node, or to the mean of its block.
                let sway = (bank.capacities[place] / self.contents.capacity[node]).max(1.0);
                for (entry, mode) in bank.entries(place).zip(&bank.modes) {
                    let beyond = self.range.overshoot(Span::of([values[entry]]))
                        * (mode.share * sway).min(1.0);
                    violations[entry] = if beyond > self.slack { beyond } else { 0.0 };
                }
            }
        }
        violations
    }

    /// Whether anything has arrived. Where nothing has, there is nothing to limit.
    pub fn is_stirred(&self, entry: usize, value: f64) -> bool {
        self.start
            .is_none_or(|start| (value - start[entry]).abs() > 1e-3 * self.slack)
    }

    /// The range of the starting values at and around a node.
    pub fn around(&self, node: usize, values: &[f64]) -> Span {
        Span::of(self.others(node).chain([node]).map(|other| values[other]))
    }

    /// A new value must come from the old ones nearby, from its neighbours or from outside.
    fn wiggle(&self, node: usize, values: &[f64]) -> f64 {
        let stands_out = |sources: Span| sources.overshoot(Span::of([values[node]]));
        let mut sources = Span::EMPTY;
        for other in self.others(node) {
            sources = sources.with(values[other]);
            // Most nodes lie between the first few of their neighbours.
            if stands_out(sources) <= self.local_slack {
                return 0.0;
            }
        }
        sources = self
            .start
            .map_or(sources, |start| sources.join(self.around(node, start)));
        let stores = self
            .contents
            .stores_at(node)
            .flat_map(|(bank, place)| bank.entries(place));
        sources = sources.join(Span::of(stores.map(|entry| values[entry])));
        let first = self.reach.partition_point(|(reached, _)| *reached < node);
        for (_, reach) in self.reach[first..]
            .iter()
            .take_while(|(reached, _)| *reached == node)
        {
            sources = sources.join(*reach);
        }
        sources = sources
            .with(sources.low * self.survival)
            .with(sources.high * self.survival);
        sources.high += self.produced.get(node).map_or(0.0, |made| made.max(0.0));
        let excess = stands_out(sources);
        if excess > self.local_slack && !self.is_smooth(node, values) {
            excess
        } else {
            0.0
        }
    }

    /// A true peak that moves onto a node rises above all its old values. It curves one way over
    /// several nodes, where a wiggle changes sign from each to the next.
    fn is_smooth(&self, node: usize, values: &[f64]) -> bool {
        let curvature = |node: usize| {
            self.others(node)
                .map(|other| values[other] - values[node])
                .sum::<f64>()
        };
        let own = curvature(node);
        self.others(node).all(|other| curvature(other) * own > 0.0)
    }

    fn others(&self, node: usize) -> impl Iterator<Item = usize> {
        let all = self.domain.neighbours(node).map(|(other, _)| other);
        all.filter(move |&other| other != node && self.contents.capacity[other] > 0.0)
    }
}
