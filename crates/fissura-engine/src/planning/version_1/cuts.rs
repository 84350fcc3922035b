//! What each fracture node is to be given, kept up while fracture elements are halved.

use std::collections::HashMap;

use super::wall::Wall;
use crate::grid::Grid;
use crate::support::NodeId;

pub(super) struct Cuts {
    /// How often the rock is halved toward each node; none for a node that is on no wall.
    pub cuts: Vec<Option<u8>>,
    /// The least D / v in the fractures at each node.
    pub dispersion_lengths: Vec<f64>,
}

impl Cuts {
    pub fn new(size: usize, walls: &[Wall]) -> Self {
        let mut needs = Self {
            cuts: vec![None; size],
            dispersion_lengths: vec![f64::INFINITY; size],
        };
        for wall in walls {
            for node in wall.ends {
                needs.require(node, Some(wall.cuts()), wall.dispersion_length);
            }
        }
        needs
    }

    /// Halves these edges, and returns their midpoints. New fracture nodes take after their neighbours.
    pub fn halve(
        &mut self,
        grid: &mut Grid,
        edges: Vec<[NodeId; 2]>,
    ) -> HashMap<[NodeId; 2], NodeId> {
        let old = grid.size();
        let midpoints = grid.bisect(edges);
        self.cuts.resize(grid.size(), None);
        self.dispersion_lengths.resize(grid.size(), f64::INFINITY);
        for [a, b] in grid.lines().map(|line| grid.ends(line)) {
            let (from, new) = (a.min(b), a.max(b));
            if new.0 >= old {
                self.require(new, self.cuts[from], self.dispersion_lengths[from]);
            }
        }
        midpoints
    }

    fn require(&mut self, node: NodeId, cuts: Option<u8>, dispersion_length: f64) {
        self.cuts[node] = self.cuts[node].max(cuts);
        self.dispersion_lengths[node] = self.dispersion_lengths[node].min(dispersion_length);
    }
}
