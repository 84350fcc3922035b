//! Joins pieces that are alike into edges, so that only the true junctions are unknowns.

use fissura_elements::Tensor;
use fissura_laplace::{Edge, Site};
use fissura_mesh::Point;

use super::pieces::{Pieces, Properties};
use super::rock::{Wedges, directions};
use crate::fem::Domain;
use crate::flow::FlowField;
use crate::model::Model;
use crate::support::ElementId;

/// Numbers that differ by less than this share differ by round-off.
pub(super) const ALIKE: f64 = 1e-11;
/// A point this near to a joint, as a share of its element, is on it.
const ON_JOINT: f64 = 1e-9;

pub(super) struct Network {
    pub pieces: Pieces,
    /// Each joint's node, unless it lies within an edge.
    pub node_of: Vec<Option<usize>>,
    pub points: Vec<Point>,
    /// Without their walls.
    pub edges: Vec<Edge>,
    /// For each edge, a piece that stands for all of its own.
    pub samples: Vec<usize>,
    /// One for each piece.
    pub stretches: Vec<Stretch>,
    /// The water that prescribed flow gains at each node of the grid, beyond round-off.
    pub gains: Vec<f64>,
    /// Of meshed rock: where it parts from the fractures, and how fronts spread through its cells.
    pub wedges: Wedges,
    pub directions: Vec<Tensor>,
}

/// Where a piece lies on its edge.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stretch {
    pub edge: usize,
    /// Of its two joints, from the edge's upstream end.
    pub distances: [f64; 2],
}

impl Network {
    pub fn new(model: &Model, domain: &Domain, flow: &FlowField) -> Self {
        let pieces = Pieces::new(model, domain, flow);
        let (mut meeting, mut passing) = (
            vec![Vec::new(); pieces.joints.len()],
            vec![0.0; pieces.joints.len()],
        );
        for (index, piece) in pieces.all.iter().enumerate() {
            for joint in piece.joints {
                meeting[joint].push(index);
                passing[joint] += piece.discharge.abs();
            }
        }
        for cell in domain.grid.cells().filter(|_| !flow.gain.is_empty()) {
            let flux = flow.mean_flux(domain, cell).norm();
            domain
                .grid
                .sides(cell)
                .for_each(|side| passing[side[0]] += flux * domain.grid.edge_vector(side).norm());
        }
        let gains: Vec<f64> = flow
            .gain
            .iter()
            .zip(passing)
            .map(|(&gain, passing)| {
                if gain.abs() > 1e-13 * passing {
                    gain
                } else {
                    0.0
                }
            })
            .collect();

        let properties =
            |piece: usize, species| pieces.all[piece].properties(model, &domain.grid, species);
        let is_junction = |own: &Vec<usize>| match own[..] {
            [a, b] => !(0..model.species().count())
                .all(|species| are_alike(properties(a, species), properties(b, species))),
            _ => true,
        };
        let mut is_node: Vec<bool> = meeting.iter().map(is_junction).collect();
        let patches = domain
            .patches
            .0
            .iter()
            .filter(|patch| !pieces.is_placed[patch.owner])
            .map(|patch| patch.node.0);
        let links = domain
            .grid
            .links
            .iter()
            .flat_map(|link| link.nodes.map(|node| node.0));
        let loaded = pieces
            .line_sources
            .iter()
            .flat_map(|source| &source.elements)
            .flat_map(|&line| pieces.of(line));
        patches
            .chain(links)
            .chain(loaded.flat_map(|piece| pieces.all[piece].joints))
            .chain(pieces.source_points.iter().map(|point| point.joint))
            .chain((0..gains.len()).filter(|&node| gains[node] != 0.0))
            .for_each(|joint| is_node[joint] = true);

        let mut network = Self {
            node_of: vec![None; is_node.len()],
            points: Vec::new(),
            edges: Vec::new(),
            samples: Vec::new(),
            stretches: vec![Stretch::default(); pieces.all.len()],
            pieces,
            gains,
            wedges: Wedges::default(),
            directions: Vec::new(),
        };
        if !domain.grid.cells().is_empty() {
            // The rock needs every node, under its own number.
            domain
                .grid
                .nodes()
                .for_each(|node| is_node[network.node(node.0)] = true);
        }
        let mut is_joined = vec![false; network.stretches.len()];
        // What the junctions leave over are closed rings, which get a node anywhere.
        for takes_any in [false, true] {
            for joint in 0..is_node.len() {
                for &piece in &meeting[joint] {
                    if !is_joined[piece] && (is_node[joint] || takes_any) {
                        is_node[joint] = true;
                        network
                            .join(joint, piece, &meeting, &is_node)
                            .into_iter()
                            .for_each(|piece| is_joined[piece] = true);
                    }
                }
            }
        }
        // The fill of a barrier may have a node that only links reach.
        for joint in (0..is_node.len()).filter(|&joint| is_node[joint]) {
            network.node(joint);
        }
        network.wedges = Wedges::new(domain, network.points.len());
        network
            .points
            .extend(network.wedges.nodes().map(|node| domain.grid.points[node]));
        network.directions = directions(domain);
        network
    }

    /// The node on which a patch acts.
    pub fn node_of_patch(&self, domain: &Domain, patch: usize) -> Option<usize> {
        self.wedges
            .of_patch(patch)
            .or(self.node_of[domain.patches.0[patch].node.0])
    }

    fn node(&mut self, joint: usize) -> usize {
        *self.node_of[joint].get_or_insert_with(|| {
            self.points.push(self.pieces.joints[joint]);
            self.points.len() - 1
        })
    }

    /// Makes the edge that leaves a node by this piece, and returns its pieces.
    fn join(
        &mut self,
        start: usize,
        first: usize,
        meeting: &[Vec<usize>],
        is_node: &[bool],
    ) -> Vec<usize> {
        let (mut joint, mut length, mut own) = (start, 0.0, vec![first]);
        while let Some(&index) = own.last() {
            let piece = self.pieces.all[index];
            let near = usize::from(piece.joints[1] == joint);
            let mut distances = [length + piece.length; 2];
            distances[near] = length;
            self.stretches[index] = Stretch {
                edge: self.edges.len(),
                distances,
            };
            (joint, length) = (piece.joints[1 - near], length + piece.length);
            if is_node[joint] {
                break;
            }
            own.push(meeting[joint][usize::from(meeting[joint][0] == index)]);
        }
        let (piece, mut nodes) = (self.pieces.all[first], [self.node(start), self.node(joint)]);
        if (piece.discharge < 0.0) == (piece.joints[0] == start) {
            nodes.reverse();
            for &index in &own {
                self.stretches[index].distances = self.stretches[index]
                    .distances
                    .map(|distance| length - distance);
            }
        }
        self.edges.push(Edge {
            nodes,
            length,
            discharge: piece.discharge.abs(),
            walls: None,
            wall_scale: 1.0,
            is_rock: false,
        });
        self.samples.push(first);
        own
    }

    /// The place at a share of the way along an element.
    pub fn site(&self, element: ElementId, share: f64) -> Site {
        let (index, (edge, distance)) =
            (self.piece_at(element, share), self.on_edge(element, share));
        let piece = &self.pieces.all[index];
        let joint = (0..2).find(|&end| (share - piece.shares[end]).abs() < ON_JOINT);
        joint
            .and_then(|end| self.node_of[piece.joints[end]])
            .map_or(Site::Edge { edge, distance }, Site::Node)
    }

    /// The same place, as an edge and the distance along it.
    pub fn on_edge(&self, element: ElementId, share: f64) -> (usize, f64) {
        let index = self.piece_at(element, share);
        let (
            [start, end],
            Stretch {
                edge,
                distances: [from, to],
            },
        ) = (self.pieces.all[index].shares, self.stretches[index]);
        (
            edge,
            (from + (to - from) * (share - start) / (end - start))
                .clamp(0.0, self.edges[edge].length),
        )
    }

    fn piece_at(&self, element: ElementId, share: f64) -> usize {
        let own = self.pieces.of(element);
        own.start
            + self.pieces.all[own.start..own.end - 1]
                .partition_point(|piece| piece.shares[1] < share)
    }

    /// The site of each of the grid's nodes, with that node. Those of one edge follow each other.
    pub fn grid_sites(&self, nodes: usize) -> Vec<(usize, Site)> {
        let mut sites: Vec<_> = (0..nodes)
            .map(|node| (node, Site::Node(self.node_of[node].unwrap_or(0))))
            .collect();
        for (piece, stretch) in self.pieces.all.iter().zip(&self.stretches) {
            for (joint, distance) in piece
                .joints
                .into_iter()
                .zip(stretch.distances)
                .filter(|(joint, _)| self.node_of[*joint].is_none() && *joint < nodes)
            {
                sites[joint].1 = Site::Edge {
                    edge: stretch.edge,
                    distance,
                };
            }
        }
        sites.sort_by_key(|(_, site)| match *site {
            Site::Edge { edge, .. } => Some(edge),
            _ => None,
        });
        sites
    }
}

fn are_alike(a: Properties, b: Properties) -> bool {
    let numbers = |own: Properties| {
        let [capacity, rate] = own
            .walls
            .map_or([0.0; 2], |walls| [walls.capacity, walls.rate]);
        [
            own.medium.capacity,
            own.medium.dispersion,
            capacity,
            rate,
            own.initial,
            own.initial_in_walls,
        ]
    };
    numbers(a)
        .into_iter()
        .zip(numbers(b))
        .all(|(a, b)| (a - b).abs() <= ALIKE * a.abs())
}
