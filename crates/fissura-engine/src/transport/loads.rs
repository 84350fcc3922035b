//! What boundaries and sources do to one solute under one flow field.

use fissura_mesh::Point;

use super::Species;
use crate::assembly::Domain;
use crate::error::Error;
use crate::flow::FlowField;
use crate::grid::{Hold, Opening};
use crate::input::{Input, SoluteCondition};
use crate::model::Moment;
use crate::span::Span;

/// Solute fed to a node at the rate `factor × value`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Feed {
    pub node: usize,
    pub condition: usize,
    pub factor: f64,
    /// Whether `factor` is water, and the value its concentration.
    pub is_carried: bool,
    /// The value where the condition gives none.
    default: f64,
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
    pub fn new(domain: &Domain, flow: &FlowField, species: &Species) -> Self {
        let solute = species.index;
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
                    default: species.ambient.get(port.node).copied().unwrap_or(0.0),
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
        let value = |input: &Option<Input>, place: Point, default: f64| {
            input
                .as_ref()
                .map_or(Ok(default), |input| input.at(place, moment))
        };
        let fixed = |port: usize| {
            value(
                &given(domain.ports.0[port].condition).fixed,
                domain.port(port).1,
                0.0,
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
                feed.default,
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

    /// The rate at which each feed's node is fed.
    pub fn fed(&self, values: &Values) -> Vec<(usize, f64)> {
        self.rates(values)
            .map(|(feed, rate)| (feed.node, rate))
            .collect()
    }

    /// The place among the holds of the one at this node.
    pub fn hold_at(&self, node: usize) -> Option<usize> {
        self.holds
            .binary_search_by_key(&node, |hold| hold.node)
            .ok()
    }

    /// The concentration that each feed draws its node toward, in the order of the nodes. Solute
    /// added or taken without water draws it to infinity.
    pub fn reaches<'a>(&'a self, values: &'a Values) -> impl Iterator<Item = (usize, Span)> {
        let free = self
            .feeds
            .iter()
            .zip(&values.fed)
            .filter(|(feed, _)| self.hold_at(feed.node).is_none());
        free.filter_map(|(feed, &value)| {
            let goal = if feed.is_carried {
                value
            } else {
                f64::INFINITY.copysign(value)
            };
            (feed.is_carried || value != 0.0).then(|| (feed.node, Span::of([goal])))
        })
    }
}

impl Values {
    /// These means, kept within the values that they are means of. A scheme with a negative
    /// weight may put them outside.
    pub fn within(&self, samples: &[Self]) -> Self {
        let kept = |(index, mean): (usize, &f64)| {
            let seen = Span::of(samples.iter().map(|sample| sample.fed[index]));
            mean.max(seen.low).min(seen.high)
        };
        Self {
            held: self.held.clone(),
            fed: self.fed.iter().enumerate().map(kept).collect(),
        }
    }

    pub fn add(&mut self, share: f64, other: &Self) {
        for (sums, values) in [(&mut self.held, &other.held), (&mut self.fed, &other.fed)] {
            sums.resize(values.len(), 0.0);
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum += share * value;
            }
        }
    }
}
