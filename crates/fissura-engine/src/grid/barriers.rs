//! Opens the grid along fractures that have a normal conductivity.
//!
//! At each node of such a fracture, the fracture keeps the node and every wedge of rock around it
//! gets a copy. Links through half the aperture join them.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::Grid;
use super::links::{Link, Pathway};
use super::patches::{BoundaryPatch, Face};
use super::plan::Arm;
use super::topology::Edges;
use crate::support::{ElementId, NodeId, UnionFind};

impl Grid {
    /// The fracture lines that have a normal conductivity.
    pub fn barriers(&self) -> impl Iterator<Item = ElementId> {
        self.lines()
            .filter(|&line| self.medium(line).normal_conductivity.is_some())
    }

    /// Makes the copies and links, and moves the boundaries' patches onto the right copies.
    /// `arms` are in the order of their nodes.
    pub fn open_barriers(&mut self, arms: &[Arm], patches: &mut [BoundaryPatch]) {
        if self.barriers().next().is_none() {
            return;
        }
        let closed = self.clone();
        let edges = closed.edges();
        let cut: HashSet<[NodeId; 2]> = closed
            .barriers()
            .map(|line| closed.ends(line))
            .flat_map(|[a, b]| [[a, b], [b, a]])
            .collect();
        let mut cells_at: BTreeMap<NodeId, Vec<ElementId>> =
            cut.iter().map(|[node, _]| (*node, Vec::new())).collect();
        for cell in closed.cells() {
            for node in closed.corners(cell) {
                cells_at.entry(node).and_modify(|cells| cells.push(cell));
            }
        }

        // Pairs of a barrier and a wall node that a more open fracture keeps at its own head.
        let (mut bypassed, mut arms) = (HashSet::new(), arms.iter().peekable());
        for (&node, cells) in &cells_at {
            self.part_cells(&closed, node, cells, &cut);
            while let Some(arm) = arms.next_if(|arm| arm.node == node) {
                let [a, b] = closed.ends(arm.line);
                self.part_arm(
                    &closed,
                    arm,
                    edges.cells(a, b).next(),
                    cells.first().copied(),
                );
                for cell in edges.cells(a, b) {
                    let wall = self.renamed(&closed, cell, node);
                    bypassed.extend(arm.bypassed.iter().map(|&barrier| (barrier, wall)));
                }
            }
        }
        self.link_walls(&closed, &edges, &bypassed);

        for patch in patches {
            // A boundary along a barrier acts on the barrier, and on the rock only through it.
            let is_along = matches!(patch.face, Face::Edge { other, .. } if cut.contains(&[patch.node, other]));
            if let Some(element) = patch.element().filter(|_| !is_along) {
                patch.node = self.renamed(&closed, element, patch.node);
            }
        }
    }

    /// Moves an arm's end to another node, and links that to the barrier's. `beside` is a cell along
    /// the arm, and `around` any at its end.
    fn part_arm(
        &mut self,
        closed: &Self,
        arm: &Arm,
        beside: Option<ElementId>,
        around: Option<ElementId>,
    ) {
        let Arm { node, line, .. } = *arm;
        let medium = closed.medium(line);
        let copy = match beside.filter(|_| medium.normal_conductivity.is_none()) {
            Some(cell) => self.renamed(closed, cell, node),
            None => self.copy_of(node),
        };
        self.rename(line, node, copy);
        self.links.push(Link {
            nodes: [node, copy],
            area: medium.width * closed.thickness(closed.points[node][0]),
            pathway: match arm.mouth_in {
                Some(barrier) => Pathway::Mouth {
                    line: barrier,
                    fracture: line,
                    cell: around,
                },
                None => Pathway::Junction { line },
            },
            face: Face::FractureEnd { line },
            inward: closed
                .edge_vector([node, closed.far_end(line, node)])
                .normalize(),
        });
    }

    /// Links each barrier's nodes to those of its two walls.
    fn link_walls(
        &mut self,
        closed: &Self,
        edges: &Edges,
        bypassed: &HashSet<(ElementId, NodeId)>,
    ) {
        for line in closed.barriers() {
            let [a, b] = closed.ends(line);
            let areas = closed.edge_quadrature([a, b]).nodal_volumes();
            for cell in edges.cells(a, b) {
                for (node, other, area) in [(a, b, areas[0]), (b, a, areas[1])] {
                    let wall = self.renamed(closed, cell, node);
                    self.links.push(Link {
                        nodes: [self.renamed(closed, line, node), wall],
                        area,
                        pathway: if bypassed.contains(&(line, wall)) {
                            Pathway::BarrierAndRock { line, cell }
                        } else {
                            Pathway::Barrier { line }
                        },
                        face: Face::Edge { cell, other },
                        inward: closed.inward(cell, [a, b]),
                    });
                }
            }
        }
    }

    /// Gives each run of cells around a node, from barrier to barrier, its own copy of the node.
    fn part_cells(
        &mut self,
        closed: &Self,
        node: NodeId,
        cells: &[ElementId],
        cut: &HashSet<[NodeId; 2]>,
    ) {
        let mut wedges = UnionFind::new(cells.len());
        for (first, &cell) in cells.iter().enumerate() {
            for [a, b] in closed
                .sides(cell)
                .filter(|edge| edge.contains(&node) && !cut.contains(edge))
            {
                let shares_it = |&other: &ElementId| closed.sides(other).any(|edge| edge == [b, a]);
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

    pub(super) fn copy_of(&mut self, node: NodeId) -> NodeId {
        self.add_node(self.points[node])
    }

    /// What an element now calls a node of the closed grid.
    fn renamed(&self, closed: &Self, element: ElementId, node: NodeId) -> NodeId {
        let corner = closed.corners(element).iter().position(|&own| own == node);
        corner.map_or(node, |corner| self.corners(element)[corner])
    }
}
