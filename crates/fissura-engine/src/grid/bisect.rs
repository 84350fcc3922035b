//! Halves chosen edges, and keeps the grid conforming.

use std::collections::HashMap;

use fissura_mesh::Element;

use super::topology::Corners;
use super::{ElementInfo, Grid};
use crate::support::NodeId;

/// The new node on each edge that is cut, under both of the edge's directions.
type Midpoints = HashMap<[NodeId; 2], NodeId>;

impl Grid {
    /// A cut runs on through a row of quads, so that they stay quads, and ends in a triangle.
    pub fn bisect(&mut self, mut chosen: Vec<[NodeId; 2]>) -> Midpoints {
        let (edges, mut midpoints) = (self.edges(), Midpoints::new());
        while let Some([a, b]) = chosen.pop() {
            if midpoints.contains_key(&[a, b]) {
                continue;
            }
            self.add_midpoint([a, b], &mut midpoints);
            for cell in edges.cells(a, b) {
                if let Element::Quad(_) = self.elements[cell] {
                    chosen.extend(
                        self.sides(cell)
                            .find(|edge| !edge.contains(&a) && !edge.contains(&b)),
                    );
                }
            }
        }
        let old = std::mem::take(&mut self.elements)
            .into_iter()
            .zip(std::mem::take(&mut self.infos));
        for (element, info) in old {
            self.add_halved(&mut Corners::of(&element), info, &mut midpoints);
        }
        for region in &mut self.regions {
            let halves = |&[a, b]: &[NodeId; 2]| {
                midpoints
                    .get(&[a, b])
                    .map_or(vec![[a, b]], |&middle| vec![[a, middle], [middle, b]])
            };
            region.edges = region.edges.iter().flat_map(halves).collect();
        }
        midpoints
    }

    fn add_midpoint(&mut self, [a, b]: [NodeId; 2], midpoints: &mut Midpoints) {
        let middle = self.add_middle([a, b]);
        midpoints.extend([[a, b], [b, a]].map(|edge| (edge, middle)));
    }

    fn add_halved(&mut self, nodes: &mut [NodeId], info: ElementInfo, midpoints: &mut Midpoints) {
        let side = |side: usize| [nodes[side], nodes[(side + 1) % nodes.len()]];
        let cut = (0..nodes.len()).filter(|&first| midpoints.contains_key(&side(first)));
        let Some(longest) = cut.max_by(|&a, &b| {
            self.edge_vector(side(a))
                .norm()
                .total_cmp(&self.edge_vector(side(b)).norm())
        }) else {
            self.add_element(nodes, info);
            return;
        };
        nodes.rotate_left(longest);
        let middle = midpoints[&[nodes[0], nodes[1]]];
        let mut halves = match *nodes {
            [a, b, c] => [vec![a, middle, c], vec![middle, b, c]],
            [a, b, c, d] => {
                let opposite = midpoints[&[c, d]];
                if midpoints.contains_key(&[b, c]) {
                    self.add_midpoint([middle, opposite], midpoints);
                }
                [vec![a, middle, opposite, d], vec![middle, b, c, opposite]]
            }
            _ => [vec![nodes[0], middle], vec![middle, nodes[1]]],
        };
        halves
            .iter_mut()
            .for_each(|half| self.add_halved(half, info, midpoints));
    }
}
