//! Halves every edge, so that two solutions can be compared.

use std::collections::HashMap;

use super::Grid;
use super::topology::Corners;
use crate::support::{NodeId, centre};

impl Grid {
    /// Each cell becomes four of its own shape, and each line two. The nodes keep their numbers.
    pub fn halve(&mut self) {
        let mut midpoints = HashMap::with_capacity(3 * self.size());
        let mut middle = |grid: &mut Self, [a, b]: [NodeId; 2]| {
            *midpoints
                .entry([a.min(b), a.max(b)])
                .or_insert_with(|| grid.add_middle([a, b]))
        };
        let old = std::mem::take(&mut self.elements)
            .into_iter()
            .zip(std::mem::take(&mut self.infos));
        for (element, info) in old {
            let nodes = Corners::of(&element);
            let sides = if nodes.len() == 2 { 1 } else { nodes.len() };
            let middles: Vec<NodeId> = (0..sides)
                .map(|side| middle(self, [nodes[side], nodes[(side + 1) % nodes.len()]]))
                .collect();
            let children: &[&[NodeId]] = match (&*nodes, &middles[..]) {
                (&[a, b], &[ab]) => &[&[a, ab], &[ab, b]],
                (&[a, b, c], &[ab, bc, ca]) => {
                    &[&[a, ab, ca], &[ab, b, bc], &[ca, bc, c], &[bc, ca, ab]]
                }
                (&[a, b, c, d], &[ab, bc, cd, da]) => {
                    let hub = self.add_node(centre(&self.points, &element));
                    for child in [
                        [a, ab, hub, da],
                        [ab, b, bc, hub],
                        [hub, bc, c, cd],
                        [da, hub, cd, d],
                    ] {
                        self.add_element(&child, info);
                    }
                    continue;
                }
                _ => continue,
            };
            for child in children {
                self.add_element(child, info);
            }
        }
        for region in &mut self.regions {
            let halves = |&[a, b]: &[NodeId; 2]| {
                midpoints
                    .get(&[a.min(b), a.max(b)])
                    .map_or(vec![[a, b]], |&middle| vec![[a, middle], [middle, b]])
            };
            region.edges = region.edges.iter().flat_map(halves).collect();
        }
    }
}
