//! Halves chosen edges, and keeps the grid conforming.

use std::collections::HashMap;

use fissura_mesh::Element;

use super::{ElementInfo, Grid};
use crate::support::centre;

/// The new node on each edge that is cut, under both of the edge's directions.
type Midpoints = HashMap<[usize; 2], usize>;

impl Grid {
    /// A cut runs on through a row of quads, so that they stay quads, and ends in a triangle.
    pub fn bisect(&mut self, mut chosen: Vec<[usize; 2]>) -> Midpoints {
        let (edges, mut midpoints) = (self.edges(), Midpoints::new());
        while let Some([a, b]) = chosen.pop() {
            if midpoints.contains_key(&[a, b]) {
                continue;
            }
            self.add_midpoint([a, b], &mut midpoints);
            for &cell in edges.cells(a, b) {
                if let Element::Quad(_) = self.elements[cell] {
                    chosen.extend(
                        self.elements[cell]
                            .edges()
                            .find(|edge| !edge.contains(&a) && !edge.contains(&b)),
                    );
                }
            }
        }
        let old = std::mem::take(&mut self.elements)
            .into_iter()
            .zip(std::mem::take(&mut self.infos));
        for (element, info) in old {
            self.add_halved(element, info, &mut midpoints);
        }
        for region in &mut self.regions {
            let halves = |&[a, b]: &[usize; 2]| {
                midpoints
                    .get(&[a, b])
                    .map_or(vec![[a, b]], |&middle| vec![[a, middle], [middle, b]])
            };
            region.edges = region.edges.iter().flat_map(halves).collect();
        }
        midpoints
    }

    fn add_midpoint(&mut self, [a, b]: [usize; 2], midpoints: &mut Midpoints) {
        midpoints.extend([[a, b], [b, a]].map(|edge| (edge, self.points.len())));
        self.points
            .push(centre(&self.points, &Element::Line([a, b])));
    }

    fn add_halved(&mut self, mut element: Element, info: ElementInfo, midpoints: &mut Midpoints) {
        let nodes = element.nodes_mut();
        let side = |side: usize| [nodes[side], nodes[(side + 1) % nodes.len()]];
        let cut = (0..nodes.len()).filter(|&first| midpoints.contains_key(&side(first)));
        let Some(longest) = cut.max_by(|&a, &b| {
            self.edge_vector(side(a))
                .norm()
                .total_cmp(&self.edge_vector(side(b)).norm())
        }) else {
            self.elements.push(element);
            return self.infos.push(info);
        };
        nodes.rotate_left(longest);
        let middle = midpoints[&[nodes[0], nodes[1]]];
        let halves = match *nodes {
            [a, b, c] => [
                Element::Triangle([a, middle, c]),
                Element::Triangle([middle, b, c]),
            ],
            [a, b, c, d] => {
                let opposite = midpoints[&[c, d]];
                if midpoints.contains_key(&[b, c]) {
                    self.add_midpoint([middle, opposite], midpoints);
                }
                [
                    Element::Quad([a, middle, opposite, d]),
                    Element::Quad([middle, b, c, opposite]),
                ]
            }
            _ => [
                Element::Line([nodes[0], middle]),
                Element::Line([middle, nodes[1]]),
            ],
        };
        halves
            .into_iter()
            .for_each(|half| self.add_halved(half, info, midpoints));
    }
}
