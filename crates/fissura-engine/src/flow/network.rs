//! Which nodes water can reach, which hold a head, and how a node's flow divides among its ports.

use fissura_elements::Vector;

use super::Drive;
use crate::assembly::Domain;
use crate::error::{Error, Place, Problems};
use crate::grid::{Clusters, Hold, Port};
use crate::model::Moment;

pub(super) struct Network {
    pub holds: Vec<Hold>,
    /// For each node, a hold that it is connected to. With none it has no head.
    pub anchors: Vec<Option<usize>>,
    /// Whether water can pass each port.
    is_open: Vec<bool>,
}

impl Network {
    pub fn new(domain: &Domain, warnings: &mut Vec<String>) -> Result<Self, Error> {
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
        let roots = clusters.roots();
        let holds = ports
            .holds(|port| conducts[port.node] && domain.conditions[port.condition].head.is_some());
        let mut anchor_of_root = vec![None; grid.size()];
        for (index, hold) in holds.iter().enumerate() {
            anchor_of_root[roots[hold.node]].get_or_insert(index);
        }
        let is_open = |port: &Port| {
            port.element()
                .map_or(conducts[port.node], |e| grid.medium(e).conducts())
        };
        let network = Self {
            anchors: roots.iter().map(|&root| anchor_of_root[root]).collect(),
            is_open: ports.0.iter().map(is_open).collect(),
            holds,
        };
        network.check_conditions(domain, &conducts, warnings)?;
        if !network.holds.is_empty() {
            let is_adrift = |&node: &usize| {
                conducts[node] && roots[node] == node && network.anchors[node].is_none()
            };
            let adrift: Vec<usize> = (0..grid.size()).filter(is_adrift).collect();
            if let Some(&node) = adrift.first() {
                warnings.push(format!(
                    "{} isolated part(s) of the model have no path to a fixed head, so no flow and no \
                     head. One is at {}.",
                    adrift.len(),
                    Place(grid.points[node])
                ));
            }
        }
        Ok(network)
    }

    fn check_conditions(
        &self,
        domain: &Domain,
        conducts: &[bool],
        warnings: &mut Vec<String>,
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
                is_partly_shut[port.condition] = true;
            } else if !is_open {
                let cause = format!("it moves water at {place}, where the rock is impermeable");
                problems.add(
                    &supply.key,
                    cause,
                    "Move it onto a fracture or into rock that conducts.",
                );
            } else if self.anchors[port.node].is_none() {
                let cause = format!(
                    "`{}` moves water at {place}, with no path to a fixed head",
                    condition.name
                );
                let remedy =
                    "Steady flow needs a way out: give a `head` on a boundary connected to it.";
                problems.add(&supply.key, cause, remedy);
            }
        }
        for (index, condition) in domain.conditions.iter().enumerate() {
            let name = &condition.name;
            match (&condition.supply, reaches[index]) {
                (Some(supply), false) if !supply.is_zero() => {
                    let cause = format!("`{name}` touches only impermeable rock");
                    problems.add(&supply.key, cause, "Give the rock a conductivity, or end a fracture there.");
                }
                (Some(_), true) if is_partly_shut[index] => warnings.push(format!(
                    "Boundary `{name}` lies partly on impermeable rock, which takes none of its flux."
                )),
                (None, false) if condition.head.is_some() => warnings.push(format!(
                    "Boundary `{name}` touches only impermeable rock, so its head drives no flow."
                )),
                _ => {}
            }
        }
        problems.into_result()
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
        Ok(Drive {
            heads: self
                .holds
                .iter()
                .map(|hold| hold.value(head))
                .collect::<Result<_, _>>()?,
            supplies: supplies(domain, moment, |port| self.is_open[port])?,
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
    let (Some(element), Some(inward)) = (port.element(), port.inward(&domain.grid)) else {
        return 0.0;
    };
    let nearest = domain.grid.elements[element]
        .nodes()
        .iter()
        .position(|&node| node == port.node);
    flux[element][nearest.unwrap_or_default()].dot(&inward) * port.measure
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
