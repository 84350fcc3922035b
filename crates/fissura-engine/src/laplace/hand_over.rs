//! The state on the grid, for a run that must go on by steps because its caller changed the flow.

use fissura_laplace::Site;

use super::{LaplaceTransport, Setting};
use crate::problem::{Part, Stored};
use crate::storage::StateLayout;
use crate::support::{Interval, NodeId};
use crate::transport::Inheritance;

/// Each element is sampled at up to this many points, as far as all of them give this many values.
const MOST_POINTS: usize = 8;
const MOST_VALUES: usize = 2_000_000;

/// A sample's part in one entry of the state.
struct Term {
    site: usize,
    entry: usize,
    weight: f64,
}

impl LaplaceTransport {
    /// Each node and zone gets the mean around it, weighted by its shape function.
    pub fn inheritance(&self, setting: Setting, species: usize) -> Inheritance {
        let ((chain, member), layout) = (
            self.chain(species),
            &setting.transport.solvers[species].species.layout,
        );
        let (sites, terms) = self.samples(setting, layout, species);
        let values = chain.snapshots(&sites, &[self.time]).concat();
        let capacities = layout.weights();
        let (mut state, mut weights) = (vec![0.0; capacities.len()], vec![0.0; capacities.len()]);
        for Term {
            site,
            entry,
            weight,
        } in terms
        {
            state[entry] +=
                weight * chain.bounded(member, values[site * chain.species.len() + member]);
            weights[entry] += weight;
        }
        state
            .iter_mut()
            .zip(weights)
            .filter(|(_, weight)| *weight > 0.0)
            .for_each(|(sum, weight)| *sum /= weight);

        let (ledger, stored) = self.ledger(setting, species);
        for (part, entries) in [
            (Part::Fractures, 0..layout.nodes()),
            (Part::Walls, layout.nodes()..state.len()),
        ] {
            if let Some(own) = stored.iter().find(|own| own.name == part.label()) {
                match_amount(
                    &mut state[entries.clone()],
                    &capacities[entries],
                    own.amount,
                );
            }
        }
        Inheritance {
            initial_amounts: stored.iter().map(|own| own.initial).collect(),
            extremes: self.extremes[species],
            state,
            ledger,
        }
    }

    fn samples(
        &self,
        setting: Setting,
        layout: &StateLayout,
        species: usize,
    ) -> (Vec<Site>, Vec<Term>) {
        let grid = &setting.domain.grid;
        // The zones are laid out in the order of their materials.
        let mut materials: Vec<usize> = grid
            .lines()
            .map(|line| grid.medium(line))
            .filter(|own| {
                own.immobile
                    .as_ref()
                    .is_some_and(|walls| walls.exchange(Stored::Species(species)).is_some())
            })
            .map(|own| own.material)
            .collect();
        materials.sort_unstable();
        materials.dedup();
        let most_zones = layout
            .immobile
            .iter()
            .map(|zones| zones.spectrum.len())
            .max()
            .unwrap_or(0);
        let points = (MOST_VALUES / (grid.elements.len() * (1 + most_zones))).clamp(1, MOST_POINTS);
        let (mut sites, mut terms) = (Vec::new(), Vec::new());
        for line in grid.lines() {
            let (medium, ends, volume) = (
                grid.medium(line),
                grid.ends(line),
                grid.quadrature(line).volume(),
            );
            let exchange = medium
                .immobile
                .as_ref()
                .and_then(|walls| walls.exchange(Stored::Species(species)));
            let zones = materials
                .binary_search(&medium.material)
                .ok()
                .map(|place| &layout.immobile[place]);
            for share in (0..points).map(|index| (index as f64 + 0.5) / points as f64) {
                let (edge, distance) = self.network.on_edge(line, share);
                let mut add = |site, capacity: f64, entry_of: &dyn Fn(NodeId) -> Option<usize>| {
                    for (node, hat) in ends.into_iter().zip([1.0 - share, share]) {
                        terms.extend(entry_of(node).map(|entry| Term {
                            site: sites.len(),
                            entry,
                            weight: hat * volume * capacity,
                        }));
                    }
                    sites.push(site);
                };
                add(
                    Site::Edge { edge, distance },
                    medium.capacity(species),
                    &|node| Some(node.0),
                );
                let Some((zones, exchange)) = zones.zip(exchange) else {
                    continue;
                };
                for (index, zone) in zones.spectrum.iter().enumerate() {
                    let entry = |node| {
                        Some(
                            zones
                                .entries(zones.nodes.binary_search(&node).ok()?)
                                .range()
                                .start
                                + index,
                        )
                    };
                    add(
                        Site::Zone {
                            edge,
                            distance,
                            rate: zone.rate,
                        },
                        exchange.capacity,
                        &entry,
                    );
                }
            }
        }
        (sites, terms)
    }
}

/// Makes up for what sampling missed, where the values are furthest from their extremes.
fn match_amount(values: &mut [f64], capacities: &[f64], amount: f64) {
    let range = Interval::of_slice(values);
    let room = |value: f64| range.room(value) + 1e-9 * range.width().max(f64::MIN_POSITIVE.sqrt());
    let sum = |of: &dyn Fn(f64) -> f64| {
        values
            .iter()
            .zip(capacities)
            .map(|(&value, capacity)| of(value) * capacity)
            .sum::<f64>()
    };
    let factor = (amount - sum(&|value| value)) / sum(&room);
    if factor.is_finite() {
        values
            .iter_mut()
            .for_each(|value| *value += factor * room(*value));
    }
}
