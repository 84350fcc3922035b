//! What boundaries and sources do to one solute under one flow field.

use fissura_mesh::Point;

use crate::assembly::Domain;
use crate::error::Error;
use crate::flow::FlowField;
use crate::grid::{Hold, Opening};
use crate::input::{Input, SoluteCondition};
use crate::model::Moment;

/// Solute fed to a node at the rate `factor × value`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Feed {
    pub node: usize,
    pub condition: usize,
    pub factor: f64,
    /// Whether `factor` is water, and the value its concentration.
    pub is_carried: bool,
}

pub(super) struct Loads {
    solute: usize,
    pub holds: Vec<Hold>,
    pub feeds: Vec<Feed>,
}

/// The loads' values at one time, or their means over a step.
#[derive(Clone, Debug, Default)]
pub(super) struct Values {
    pub held: Vec<f64>,
    pub fed: Vec<f64>,
}

impl Loads {
    pub fn new(domain: &Domain, flow: &FlowField, solute: usize) -> Self {
        let ports = &domain.ports.0;
        let given = |port: usize| &domain.port(port).0.solutes[solute];
        let mut feeds = Vec::new();
        for range in domain.ports.by_node() {
            for index in range.clone() {
                let port = &ports[index];
                let feed = |condition, factor, is_carried| Feed {
                    node: port.node,
                    condition,
                    factor,
                    is_carried,
                };
                if given(index).supply.is_some() {
                    feeds.push(feed(port.condition, port.measure, false));
                }
                if flow.inflow[index] <= 0.0 {
                    continue;
                }
                // A boundary with no water of its own may say what another's water carries.
                let speaks_for_it = |&other: &usize| {
                    let is_boundary = port.opening != Opening::Node || port.is_point;
                    let covers = ports[other].opening == port.opening
                        || (ports[other].is_point && ports[other].opening == Opening::Node);
                    is_boundary
                        && covers
                        && !domain.port(other).0.moves_water()
                        && given(other).carried.is_some()
                };
                let speaker = range.clone().find(speaks_for_it).unwrap_or(index);
                feeds.push(feed(ports[speaker].condition, flow.inflow[index], true));
            }
        }
        let holds = domain.ports.holds(|port| {
            domain.conditions[port.condition].solutes[solute]
                .fixed
                .is_some()
        });
        Self {
            solute,
            holds,
            feeds,
        }
    }

    pub fn values(&self, domain: &Domain, moment: Moment) -> Result<Values, Error> {
        let given = |condition: usize| -> &SoluteCondition {
            &domain.conditions[condition].solutes[self.solute]
        };
        let value = |input: &Option<Input>, place: Point| {
            input
                .as_ref()
                .map_or(Ok(0.0), |input| input.at(place, moment))
        };
        let fixed = |port: usize| {
            value(
                &given(domain.ports.0[port].condition).fixed,
                domain.port(port).1,
            )
        };
        let fed = |feed: &Feed| {
            let given = given(feed.condition);
            value(
                if feed.is_carried {
                    &given.carried
                } else {
                    &given.supply
                },
                domain.grid.points[feed.node],
            )
        };
        Ok(Values {
            held: self
                .holds
                .iter()
                .map(|hold| hold.value(fixed))
                .collect::<Result<_, _>>()?,
            fed: self.feeds.iter().map(fed).collect::<Result<_, _>>()?,
        })
    }

    /// Each feed with its rate.
    pub fn rates<'a>(&'a self, values: &'a Values) -> impl Iterator<Item = (&'a Feed, f64)> {
        self.feeds
            .iter()
            .zip(&values.fed)
            .map(|(feed, value)| (feed, feed.factor * value))
    }

    /// The concentrations that are fixed or carried in.
    pub fn concentrations<'a>(&'a self, values: &'a Values) -> impl Iterator<Item = f64> {
        let carried = self
            .feeds
            .iter()
            .zip(&values.fed)
            .filter(|(feed, _)| feed.is_carried);
        let is_free = |feed: &Feed| {
            self.holds
                .binary_search_by_key(&feed.node, |hold| hold.node)
                .is_err()
        };
        let carried = carried
            .filter(move |(feed, _)| is_free(feed))
            .map(|(_, value)| value);
        values.held.iter().chain(carried).copied()
    }
}

impl Values {
    pub fn add(&mut self, share: f64, other: &Self) {
        for (sums, values) in [(&mut self.held, &other.held), (&mut self.fed, &other.fed)] {
            sums.resize(values.len(), 0.0);
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum += share * value;
            }
        }
    }
}
