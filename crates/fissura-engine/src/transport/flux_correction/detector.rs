//! Finds the nodes where a solution breaks the maximum principle.

use rayon::prelude::*;

use crate::fem::Domain;
use crate::storage::StateLayout;
use crate::support::{Interval, NodeId, UnknownId};

/// What a step's result must keep within.
pub(crate) struct Bounds<'a> {
    pub domain: &'a Domain,
    pub layout: &'a StateLayout,
    /// The concentrations at the step's start; none for the steady state.
    pub start: Option<&'a [f64]>,
    /// The range of the data, and how far a value may stray from it.
    pub range: Interval,
    pub slack: f64,
    /// How far a node may stand out from all around it.
    pub local_slack: f64,
    /// What else may reach each node, in the order of the nodes: inflow, or no bound at a source.
    pub reach: Vec<Reach>,
    /// What a parent makes at each node during the step, as a concentration; empty for none.
    pub produced: Vec<f64>,
    /// The share of the solute that outlives the step.
    pub survival: f64,
}

/// Values that may reach a node from outside the model.
pub(crate) struct Reach {
    pub node: NodeId,
    pub range: Interval,
}

impl Bounds<'_> {
    /// How far each node or zone is out of the data's range, or makes a local extremum of its own;
    /// 0 if it is sound.
    pub fn violations(&self, values: &[f64], with_extrema: bool) -> Vec<f64> {
        let violation = |node: NodeId| {
            let beyond = self.range.overshoot(Interval::of([values[node]]));
            match self.layout.capacity[node] {
                0.0 => 0.0,
                _ if beyond > self.slack => beyond,
                _ if with_extrema
                    && self.start.is_none_or(|start| {
                        (values[node] - start[node]).abs() > self.local_slack
                    }) =>
                {
                    self.local_extremum(node, values)
                }
                _ => 0.0,
            }
        };
        let nodes = self.domain.grid.nodes().into_par_iter().with_min_len(1024);
        let mut violations: Vec<f64> = nodes.map(violation).collect();
        violations.resize(values.len(), 0.0);
        for zones in &self.layout.immobile {
            if self
                .range
                .overshoot(Interval::of(values[zones.all_entries()].iter().copied()))
                <= self.slack
            {
                continue;
            }
            for (place, &node) in zones.nodes.iter().enumerate() {
                // A zone counts by what it can do to its node, or to the mean of its block.
                let leverage = (zones.capacities[place] / self.layout.capacity[node]).max(1.0);
                for (entry, zone) in zones.entries(place).zip(&zones.spectrum) {
                    let beyond = self.range.overshoot(Interval::of([values[entry]]))
                        * (zone.share * leverage).min(1.0);
                    violations[entry] = if beyond > self.slack { beyond } else { 0.0 };
                }
            }
        }
        violations
    }

    /// Whether anything has arrived. Where nothing has, there is nothing to limit.
    pub fn has_changed(&self, entry: UnknownId, value: f64) -> bool {
        self.start
            .is_none_or(|start| (value - start[entry]).abs() > 1e-3 * self.slack)
    }

    /// The range of the starting values at and around a node.
    pub fn around(&self, node: NodeId, values: &[f64]) -> Interval {
        Interval::of(self.others(node).chain([node]).map(|other| values[other]))
    }

    /// A new value must come from the old ones nearby, from its neighbours or from outside.
    fn local_extremum(&self, node: NodeId, values: &[f64]) -> f64 {
        let stands_out = |nearby: Interval| nearby.overshoot(Interval::of([values[node]]));
        let mut nearby = Interval::EMPTY;
        for other in self.others(node) {
            nearby = nearby.with(values[other]);
            // Most nodes lie between the first few of their neighbours.
            if stands_out(nearby) <= self.local_slack {
                return 0.0;
            }
        }
        nearby = self
            .start
            .map_or(nearby, |start| nearby.join(self.around(node, start)));
        let in_zones = self
            .layout
            .zones_at(node)
            .flat_map(|(zones, place)| zones.entries(place));
        nearby = nearby.join(Interval::of(in_zones.map(|entry| values[entry])));
        let first = self.reach.partition_point(|reach| reach.node < node);
        for reach in self.reach[first..]
            .iter()
            .take_while(|reach| reach.node == node)
        {
            nearby = nearby.join(reach.range);
        }
        nearby = nearby
            .with(nearby.low * self.survival)
            .with(nearby.high * self.survival);
        nearby.high += self
            .produced
            .get(node.0)
            .map_or(0.0, |production| production.max(0.0));
        let excess = stands_out(nearby);
        if excess > self.local_slack && !self.is_smooth(node, values) {
            excess
        } else {
            0.0
        }
    }

    /// A true peak that moves onto a node rises above all its old values. It curves one way over
    /// several nodes, where a local extremum changes sign from each to the next.
    fn is_smooth(&self, node: NodeId, values: &[f64]) -> bool {
        let curvature = |node: NodeId| {
            self.others(node)
                .map(|other| values[other] - values[node])
                .sum::<f64>()
        };
        let own = curvature(node);
        self.others(node).all(|other| curvature(other) * own > 0.0)
    }

    fn others(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let all = self
            .domain
            .sparsity
            .neighbours(node)
            .map(|(other, _)| other);
        all.filter(move |&other| other != node && self.layout.capacity[other] > 0.0)
    }
}
