//! What can be read off a fracture network: its clusters, its backbone and its conductivity.

mod conductivity;
mod graph;
mod outline;

use fissura_engine::Simulation;

pub use conductivity::Conductivity;
use graph::Graph;

/// Below this share of the largest discharge, flow is round-off.
const STAGNANT: f64 = 1e-9;
/// From this share on, a line belongs to the backbone even if only rock or storage feeds it.
const SIGNIFICANT: f64 = 0.01;

/// The fractures of a simulation, as a network.
///
/// The backbone is the lines that carry water on a path, through fractures alone, between two
/// places where water enters or leaves the model. Lines fed by the rock or by storage belong to it
/// if they carry at least 1% of the largest discharge.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Network {
    /// The sets of fractures that touch each other, the longest first.
    pub clusters: Vec<Cluster>,
    /// The fracture lines, which are the last of [`Simulation::elements`].
    pub lines: Vec<NetworkLine>,
}

/// Fractures that touch each other.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Cluster {
    /// The length of its fractures.
    pub length: f64,
    /// The length of those on the backbone.
    pub backbone_length: f64,
    /// The boundaries and sources that it touches, in alphabetical order.
    pub joins: Vec<String>,
}

/// The place of one fracture line in a [`Network`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct NetworkLine {
    /// Its index in [`Network::clusters`].
    pub cluster: usize,
    /// Whether it is on the backbone.
    pub is_backbone: bool,
}

impl Network {
    /// Analyses the fractures under the present flow. None if there are none.
    pub fn of(simulation: &Simulation) -> Option<Self> {
        let discharges = simulation.discharges();
        if discharges.is_empty() {
            return None;
        }
        let (points, elements) = (simulation.points(), simulation.elements());
        let ends: Vec<[usize; 2]> = elements[elements.len() - discharges.len()..]
            .iter()
            .map(|line| [line.nodes()[0], line.nodes()[1]])
            .collect();
        let graph = Graph::new(ends.iter().copied().chain(simulation.junctions()));
        let (component_of, count) = graph.components();
        let component = |node| Some(component_of[graph.vertex(node)?]);

        let mut clusters = vec![Cluster::default(); count];
        let mut terminals = Vec::new();
        for contact in simulation.contacts() {
            if let Some(index) = component(contact.node) {
                let joins = &mut clusters[index].joins;
                if let Err(place) = joins.binary_search_by(|name| name.as_str().cmp(contact.name)) {
                    joins.insert(place, contact.name.to_owned());
                }
                terminals.extend((contact.inflow != 0.0).then_some(contact.node));
            }
        }

        let is_on_path = graph.paths_between(&terminals);
        let largest = discharges.iter().copied().fold(0.0, f64::max);
        let mut lines = Vec::with_capacity(ends.len());
        for (line, &[a, b]) in ends.iter().enumerate() {
            let least = if is_on_path[line] {
                STAGNANT
            } else {
                SIGNIFICANT
            };
            let is_backbone = discharges[line] > least * largest;
            let length = (points[a][0] - points[b][0]).hypot(points[a][1] - points[b][1]);
            let cluster = component(a)?;
            clusters[cluster].length += length;
            clusters[cluster].backbone_length += if is_backbone { length } else { 0.0 };
            lines.push(NetworkLine {
                cluster,
                is_backbone,
            });
        }
        Some(Self::longest_first(clusters, lines))
    }

    /// The length of all fractures.
    pub fn length(&self) -> f64 {
        self.clusters.iter().map(|cluster| cluster.length).sum()
    }

    /// The share of that length which is on the backbone.
    pub fn backbone_share(&self) -> f64 {
        let lengths = self.clusters.iter().map(|cluster| cluster.backbone_length);
        lengths.sum::<f64>() / self.length()
    }

    fn longest_first(clusters: Vec<Cluster>, mut lines: Vec<NetworkLine>) -> Self {
        let mut sorted: Vec<_> = clusters.into_iter().enumerate().collect();
        sorted.sort_by(|a, b| b.1.length.total_cmp(&a.1.length));
        let mut ranks = vec![0; sorted.len()];
        for (rank, (index, _)) in sorted.iter().enumerate() {
            ranks[*index] = rank;
        }
        for line in &mut lines {
            line.cluster = ranks[line.cluster];
        }
        let clusters = sorted.into_iter().map(|(_, cluster)| cluster).collect();
        Self { clusters, lines }
    }
}
