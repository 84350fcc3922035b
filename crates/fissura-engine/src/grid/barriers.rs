//! Opens the grid along fractures that have a normal conductivity.
//!
//! At each node of such a fracture, the fracture keeps the node and every wedge of rock around it
//! gets a copy. Links through half the aperture join them.

use std::collections::{HashMap, HashSet};

use super::{Across, Clusters, Grid, Link, Opening, Port};

/// A fracture that lets this many times more through than another does not share its junction.
const TIGHTER: f64 = 10.0;

impl Grid {
    /// Makes the copies and links, and moves the boundaries' ports onto the right copies.
    pub fn open_barriers(&mut self, ports: &mut [Port]) {
        let barriers: Vec<usize> = self
            .lines()
            .filter(|&line| self.medium(line).normal_conductivity.is_some())
            .collect();
        if barriers.is_empty() {
            return;
        }
        let closed = self.clone();
        let edges = closed.edges();
        let cut: HashSet<[usize; 2]> = barriers
            .iter()
            .map(|&line| closed.ends(line))
            .flat_map(|[a, b]| [[a, b], [b, a]])
            .collect();
        let mut cells_at: HashMap<usize, Vec<usize>> =
            cut.iter().map(|[node, _]| (*node, Vec::new())).collect();
        for cell in 0..closed.lines().start {
            for node in closed.elements[cell].nodes() {
                cells_at.entry(*node).and_modify(|cells| cells.push(cell));
            }
        }

        // Each barrier's wall nodes that a more open fracture holds at its own head.
        let mut shared_with_fracture = HashSet::new();
        for (node, lines) in closed.lines_at_nodes() {
            let Some(cells) = cells_at.get(&node) else {
                continue;
            };
            self.part_cells(&closed, node, cells, &cut);
            let across = |line: usize| {
                closed
                    .medium(line)
                    .normal_conductivity
                    .unwrap_or(f64::INFINITY)
            };
            let tightest = lines
                .iter()
                .copied()
                .min_by(|a, b| across(*a).total_cmp(&across(*b)))
                .unwrap_or_default();
            let is_alike = |line: usize| across(line) <= TIGHTER * across(tightest);
            let arms = lines.iter().filter(|&&line| is_alike(line)).count();
            for &line in lines.iter().filter(|&&line| line != tightest) {
                let [a, b] = closed.ends(line);
                let is_plain = across(line).is_infinite();
                let path = if is_plain || (lines.len() > 2 && !is_alike(line)) {
                    Across::Mouth {
                        line: tightest,
                        fracture: line,
                        cell: cells.first().copied(),
                    }
                } else if arms > 2 && closed.follows_its_walls(line) {
                    // One node for all arms would be a short cut between all the wedges around it.
                    Across::Junction { line }
                } else {
                    continue;
                };
                let beside = edges.cells(a, b).first().filter(|_| is_plain);
                let copy = match beside {
                    Some(&cell) => self.renamed(&closed, cell, node),
                    None => self.copy_of(node),
                };
                self.rename(line, node, copy);
                for &cell in edges.cells(a, b) {
                    let wall = self.renamed(&closed, cell, node);
                    let tighter = lines
                        .iter()
                        .filter(|&&other| TIGHTER * across(other) < across(line));
                    shared_with_fracture.extend(tighter.map(|&barrier| (barrier, wall)));
                }
                self.links.push(Link {
                    nodes: [node, copy],
                    area: closed.medium(line).width * closed.thickness(closed.points[node][0]),
                    across: path,
                    opening: Opening::FractureEnd { line },
                    inward: closed.span([node, a + b - node]).normalize(),
                });
            }
        }

        for &line in &barriers {
            let [a, b] = closed.ends(line);
            let areas = closed.edge_quadrature([a, b]).nodal_volumes();
            for &cell in edges.cells(a, b) {
                for (node, other, area) in [(a, b, areas[0]), (b, a, areas[1])] {
                    let wall = self.renamed(&closed, cell, node);
                    self.links.push(Link {
                        nodes: [self.renamed(&closed, line, node), wall],
                        area,
                        across: if shared_with_fracture.contains(&(line, wall)) {
                            Across::BarrierAndRock { line, cell }
                        } else {
                            Across::Barrier { line }
                        },
                        opening: Opening::Edge { cell, other },
                        inward: closed.inward(cell, [a, b]),
                    });
                }
            }
        }

        for port in ports {
            // A boundary along a barrier acts on the barrier, and on the rock only through it.
            let is_along = matches!(port.opening, Opening::Edge { other, .. } if cut.contains(&[port.node, other]));
            if let Some(element) = port.element().filter(|_| !is_along) {
                port.node = self.renamed(&closed, element, port.node);
            }
        }
    }

    /// Whether a barrier's head settles to that of its walls within one element. It does so over
    /// the length (aperture / 2) √(conductivity along / conductivity across).
    fn follows_its_walls(&self, line: usize) -> bool {
        let (medium, length) = (self.medium(line), self.span(self.ends(line)).norm());
        let along = medium.conductivity.trace() / 2.0 * (medium.width / 2.0).powi(2);
        medium
            .normal_conductivity
            .is_some_and(|across| along < across * length * length)
    }

    /// Gives each run of cells around a node, from barrier to barrier, its own copy of the node.
    fn part_cells(
        &mut self,
        closed: &Self,
        node: usize,
        cells: &[usize],
        cut: &HashSet<[usize; 2]>,
    ) {
        let mut wedges = Clusters::new(cells.len());
        for (first, &cell) in cells.iter().enumerate() {
            for [a, b] in closed.elements[cell]
                .edges()
                .filter(|edge| edge.contains(&node) && !cut.contains(edge))
            {
                let shares_it =
                    |&other: &usize| closed.elements[other].edges().any(|edge| edge == [b, a]);
                if let Some(second) = cells.iter().position(shares_it) {
                    wedges.join(first, second);
                }
            }
        }
        let mut copies = HashMap::new();
        for (&cell, wedge) in cells.iter().zip(wedges.roots()) {
            let copy = *copies.entry(wedge).or_insert_with(|| self.copy_of(node));
            self.rename(cell, node, copy);
        }
    }

    pub(super) fn copy_of(&mut self, node: usize) -> usize {
        self.points.push(self.points[node]);
        self.points.len() - 1
    }

    fn rename(&mut self, element: usize, old: usize, new: usize) {
        self.elements[element]
            .nodes_mut()
            .iter_mut()
            .filter(|node| **node == old)
            .for_each(|node| *node = new);
    }

    /// What an element now calls a node of the closed grid.
    fn renamed(&self, closed: &Self, element: usize, node: usize) -> usize {
        let corner = closed.elements[element]
            .nodes()
            .iter()
            .position(|&own| own == node);
        corner.map_or(node, |corner| self.elements[element].nodes()[corner])
    }
}
