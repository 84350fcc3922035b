//! Which nodes water can reach, which hold a head, and how a node's flow divides among its ports.

use fissura_elements::{Vector, conduction};
use fissura_sparse::Matrix;

use super::Drive;
use super::head::Heads;
use crate::assembly::Domain;
use crate::balance::Balance;
use crate::error::{Error, Place, Problems, Rounded};
use crate::grid::{Clusters, Hold, Port};
use crate::model::Moment;
use crate::warning::Warning;

pub(super) struct Network {
    pub holds: Vec<Hold>,
    /// For each node, a hold that it is connected to.
    pub anchors: Vec<Option<usize>>,
    /// Whether a hold or some storage that the node is connected to decides its head.
    pub has_head: Vec<bool>,
    /// Clusters that are fed and drained, with no fixed head or storage. Each is known by one
    /// node, whose head is taken as 0.
    floating: Vec<usize>,
    roots: Vec<usize>,
    /// Whether water can pass each port.
    pub is_open: Vec<bool>,
}

impl Network {
    /// `storage` is each node's, and empty for steady flow.
    pub fn new(
        domain: &Domain,
        storage: &[f64],
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, Error> {
        let (grid, ports) = (&domain.grid, &domain.ports);
        let mut clusters = Clusters::new(grid.size());
        let mut conducts = vec![false; grid.size()];
        for (_, element) in grid
            .elements
            .iter()
            .enumerate()
            .filter(|(i, _)| grid.medium(*i).conducts())
        {
            for &node in element.nodes() {
                conducts[node] = true;
                clusters.join(element.nodes()[0], node);
            }
        }
        for link in grid
            .links
            .iter()
            .filter(|link| link.water_conductance(grid) > 0.0)
        {
            link.nodes.iter().for_each(|&node| conducts[node] = true);
            clusters.join(link.nodes[0], link.nodes[1]);
        }
        let roots = clusters.roots();
        let holds = ports
            .holds(|port| conducts[port.node] && domain.conditions[port.condition].head.is_some());
        let mut anchor_of_root = vec![None; grid.size()];
        for (index, hold) in holds.iter().enumerate() {
            anchor_of_root[roots[hold.node]].get_or_insert(index);
        }
        let mut root_has_head: Vec<bool> = anchor_of_root.iter().map(Option::is_some).collect();
        for (node, storage) in storage.iter().enumerate() {
            root_has_head[roots[node]] |= conducts[node] && *storage > 0.0;
        }
        let supplied = ports.0.iter().filter(|port| {
            domain.conditions[port.condition]
                .supply
                .as_ref()
                .is_some_and(|supply| !supply.is_zero())
        });
        let mut floating: Vec<usize> = supplied
            .map(|port| roots[port.node])
            .filter(|&root| conducts[root] && !root_has_head[root])
            .collect();
        floating.sort_unstable();
        floating.dedup();
        for &root in &floating {
            root_has_head[root] = true;
            warnings.push(Warning::new(
                "no-fixed-head",
                format!(
                    "No head is fixed, so heads are relative to the one at {}.",
                    Place(grid.points[root])
                ),
            ));
        }
        let is_open = |port: &Port| {
            port.element()
                .map_or(conducts[port.node], |e| grid.medium(e).conducts())
        };
        let network = Self {
            has_head: roots.iter().map(|&root| root_has_head[root]).collect(),
            anchors: roots.iter().map(|&root| anchor_of_root[root]).collect(),
            is_open: ports.0.iter().map(is_open).collect(),
            holds,
            floating,
            roots,
        };
        network.check_conditions(domain, &conducts, warnings)?;
        if !network.holds.is_empty() {
            let is_adrift = |&node: &usize| {
                conducts[node] && network.roots[node] == node && !network.has_head[node]
            };
            let adrift: Vec<usize> = (0..grid.size()).filter(is_adrift).collect();
            if let Some(&node) = adrift.first() {
                warnings.push(Warning::new("isolated-part", format!(
                    "{} isolated part(s) of the model have no path to a fixed head, so no flow and no \
                     head. One is at {}.",
                    adrift.len(),
                    Place(grid.points[node])
                )));
            }
        }
        Ok(network)
    }

    fn check_conditions(
        &self,
        domain: &Domain,
        conducts: &[bool],
        warnings: &mut Vec<Warning>,
    ) -> Result<(), Error> {
        let mut problems = Problems::default();
        let mut reaches = vec![false; domain.conditions.len()];
        let mut is_partly_shut = vec![false; domain.conditions.len()];
        for (port, &is_open) in domain.ports.0.iter().zip(&self.is_open) {
            let condition = &domain.conditions[port.condition];
            reaches[port.condition] |= is_open || (condition.head.is_some() && conducts[port.node]);
            let Some(supply) = condition.supply.as_ref().filter(|supply| !supply.is_zero()) else {
                continue;
            };
            let place = Place(domain.grid.points[port.node]);
            if !is_open && port.element().is_some() {
                is_partly_shut[port.condition] |= port.measure > 0.0;
            } else if !is_open {
                let cause = format!("it moves water at {place}, where the rock is impermeable");
                problems.add(
                    &supply.key,
                    cause,
                    "Move it onto a fracture or into rock that conducts.",
                );
            }
        }
        for (index, condition) in domain.conditions.iter().enumerate() {
            let name = &condition.name;
            match (&condition.supply, reaches[index]) {
                (Some(supply), false) if !supply.is_zero() => {
                    let cause = format!("`{name}` touches only impermeable rock");
                    problems.add(&supply.key, cause, "Give the rock a conductivity, or end a fracture there.");
                }
                (Some(_), true) if is_partly_shut[index] => warnings.push(Warning::new("flux-on-impermeable-rock", format!(
                    "Boundary `{name}` lies partly on impermeable rock, which takes none of its flux."
                ))),
                (None, false) if condition.head.is_some() => warnings.push(Warning::new("head-on-impermeable-rock", format!(
                    "Boundary `{name}` touches only impermeable rock, so its head drives no flow."
                ))),
                _ => {}
            }
        }
        problems.into_result()
    }

    /// The flow equations: conductances, with the nodes held that have a fixed head or none.
    pub fn balance(&self, domain: &Domain, storage: Option<Matrix>) -> Balance {
        let grid = &domain.grid;
        let local = |index| {
            [conduction(&grid.quadrature(index), |_| {
                grid.medium(index).conductivity
            })]
        };
        let order = || (!self.holds.is_empty()).then(|| domain.analysis());
        let ([mut conductance], _) = rayon::join(|| domain.assemble(local), order);
        for link in &grid.links {
            domain.add_transfer(
                &mut conductance,
                link.nodes,
                [link.water_conductance(grid); 2],
            );
        }
        let mut balance = Balance::new(storage, conductance, self.held());
        balance.is_level_free = true;
        balance
    }

    /// The nodes with a fixed head, then those that keep the head they have.
    pub fn held(&self) -> Vec<usize> {
        let adrift = (0..self.has_head.len()).filter(|&node| !self.has_head[node]);
        self.holds
            .iter()
            .map(|hold| hold.node)
            .chain(adrift)
            .chain(self.floating.iter().copied())
            .collect()
    }

    /// What each node draws from its fixed head: its shortfall and what it stores. Its gain is
    /// then only what storage gives up.
    pub fn draw(&self, gain: &mut [f64], stored: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut drawn = vec![0.0; gain.len()];
        for node in self.holds.iter().map(|hold| hold.node) {
            (drawn[node], gain[node]) = (gain[node] + stored(node), -stored(node));
        }
        drawn
    }

    pub fn drive(&self, domain: &Domain, moment: Moment) -> Result<Drive, Error> {
        let head = |port| {
            let (condition, place) = domain.port(port);
            let elevation = if condition.head_is_pressure {
                place[1]
            } else {
                0.0
            };
            condition
                .head
                .as_ref()
                .map_or(Ok(0.0), |head| Ok(head.at(place, moment)? + elevation))
        };
        let supplies = supplies(domain, moment, |port| self.is_open[port])?;
        self.floating
            .iter()
            .try_for_each(|&root| self.check_balance(domain, root, &supplies, moment))?;
        Ok(Drive {
            heads: self
                .holds
                .iter()
                .map(|hold| hold.value(head))
                .collect::<Result<_, _>>()?,
            supplies,
        })
    }

    /// Whether the same equations hold for both.
    pub fn is_like(&self, other: &Self) -> bool {
        self.holds == other.holds && self.floating == other.floating
    }

    /// With no fixed head and no storage, as much must be taken out as is put in.
    fn check_balance(
        &self,
        domain: &Domain,
        root: usize,
        supplies: &[f64],
        moment: Moment,
    ) -> Result<(), Error> {
        let own =
            || (0..supplies.len()).filter(|&port| self.roots[domain.ports.0[port].node] == root);
        let net: f64 = own().map(|port| supplies[port]).sum();
        let largest = own().max_by(|&a, &b| (supplies[a] * net).total_cmp(&(supplies[b] * net)));
        let Some(port) = largest
            .filter(|_| net.abs() > 1e-10 * own().map(|port| supplies[port].abs()).sum::<f64>())
        else {
            return Ok(());
        };
        let (condition, place) = domain.port(port);
        let cause = format!(
            "`{}` moves water at {} with no path to a fixed head, and the rates there sum to {} and not 0",
            condition.name,
            Place(place),
            Rounded(net)
        );
        let remedy = "Give a `head` on a boundary connected to it.";
        Err(match &condition.supply {
            Some(supply) if moment.time == 0.0 => supply.key.problem(cause, remedy).into(),
            _ => domain.failure(
                moment.time,
                domain.ports.0[port].node,
                format!("{cause}. {remedy}"),
            ),
        })
    }

    /// The inflow by each port: its supply, or its part of what a held node must be fed.
    ///
    /// `shortfall` is each node's outflow less its supplies. Where boundaries meet, it is divided
    /// as the flux beside each suggests.
    pub fn inflows(
        &self,
        domain: &Domain,
        supplies: &[f64],
        shortfall: &[f64],
        flux: &[[Vector; 4]],
    ) -> Vec<f64> {
        let mut inflows = supplies.to_vec();
        for hold in &self.holds {
            let total = shortfall[hold.node];
            let estimates = hold.shares.iter().map(|&(port, _)| {
                let estimate = estimated_inflow(domain, &domain.ports.0[port], flux);
                (estimate * total.signum()).max(0.0)
            });
            let estimates: Vec<f64> = estimates.collect();
            let sum: f64 = estimates.iter().sum();
            for (&(port, share), estimate) in hold.shares.iter().zip(estimates) {
                inflows[port] += total * if sum > 0.0 { estimate / sum } else { share };
            }
        }
        inflows
    }
}

fn estimated_inflow(domain: &Domain, port: &Port, flux: &[[Vector; 4]]) -> f64 {
    let Some(element) = port.element() else {
        return 0.0;
    };
    let nearest = domain.grid.elements[element]
        .nodes()
        .iter()
        .position(|&node| node == port.node);
    flux[element][nearest.unwrap_or_default()].dot(&port.inward) * port.measure
}

/// The water supplied by each port that is open.
pub(super) fn supplies(
    domain: &Domain,
    moment: Moment,
    is_open: impl Fn(usize) -> bool,
) -> Result<Vec<f64>, Error> {
    let supply = |(index, port): (usize, &Port)| match domain.port(index) {
        (condition, place) if is_open(index) => {
            condition.supply.as_ref().map_or(Ok(0.0), |supply| {
                Ok(supply.at(place, moment)? * port.measure)
            })
        }
        _ => Ok(0.0),
    };
    domain.ports.0.iter().enumerate().map(supply).collect()
}

/// Each node's outflow less its supplies.
pub(super) fn shortfalls(
    domain: &Domain,
    heads: &Heads,
    conductance: &Matrix,
    supplies: &[f64],
) -> Vec<f64> {
    let mut shortfalls = heads.outflows(domain, conductance);
    for (port, supply) in domain.ports.0.iter().zip(supplies) {
        shortfalls[port.node] -= supply;
    }
    shortfalls
}

pub(super) const SINGULAR: &str = "the flow equations are singular. Look there for a conductivity that \
                                   is zero in one direction, or far from its neighbours'.";
