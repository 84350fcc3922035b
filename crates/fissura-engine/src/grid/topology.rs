//! Which nodes an element has, and which cells an edge has, in the grid's own index types.
//!
//! [`Element`] and the mesh's table of edges have plain integers, which are converted here.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};

use fissura_mesh::{Element, Point};

use super::{ElementInfo, Grid};
use crate::support::{ElementId, Ids, NodeId, centre};

/// An element's nodes, in order around a cell.
#[derive(Clone, Copy)]
pub(crate) struct Corners {
    nodes: [NodeId; 4],
    count: usize,
}

impl Corners {
    #[inline]
    pub(super) fn of(element: &Element) -> Self {
        let (nodes, count) = match *element {
            Element::Point([a]) => ([a, 0, 0, 0], 1),
            Element::Line([a, b]) => ([a, b, 0, 0], 2),
            Element::Triangle([a, b, c]) => ([a, b, c, 0], 3),
            Element::Quad(nodes) => (nodes, 4),
        };
        Self {
            nodes: nodes.map(NodeId),
            count,
        }
    }
}

impl Deref for Corners {
    type Target = [NodeId];

    #[inline]
    fn deref(&self) -> &[NodeId] {
        &self.nodes[..self.count]
    }
}

impl DerefMut for Corners {
    fn deref_mut(&mut self) -> &mut [NodeId] {
        &mut self.nodes[..self.count]
    }
}

impl IntoIterator for Corners {
    type Item = NodeId;
    type IntoIter = std::iter::Take<std::array::IntoIter<NodeId, 4>>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        self.nodes.into_iter().take(self.count)
    }
}

/// The cells beside each edge.
pub(crate) struct Edges(fissura_mesh::Edges);

impl Edges {
    pub fn cells(&self, a: NodeId, b: NodeId) -> impl ExactSizeIterator<Item = ElementId> {
        self.0.cells(a.0, b.0).iter().copied().map(ElementId)
    }

    /// The ends of the edges that have one cell.
    pub fn outer_nodes(&self) -> impl Iterator<Item = NodeId> {
        self.0.outer().flat_map(|(edge, _)| edge.map(NodeId))
    }
}

impl Grid {
    pub fn nodes(&self) -> Ids<NodeId> {
        Ids::new(0..self.size())
    }

    /// The rock's cells, without the macropores' twins of them.
    pub fn cells(&self) -> Ids<ElementId> {
        Ids::new(0..self.lines().range().start)
    }

    /// The fracture lines.
    pub fn lines(&self) -> Ids<ElementId> {
        let (_, elements) = self.primary();
        Ids::new(elements.partition_point(|element| element.dimension() == 2)..elements.len())
    }

    #[inline]
    pub fn corners(&self, element: ElementId) -> Corners {
        Corners::of(&self.elements[element])
    }

    /// The edges around a cell. A line has none.
    pub fn sides(&self, cell: ElementId) -> impl Iterator<Item = [NodeId; 2]> + use<> {
        self.elements[cell].edges().map(|edge| edge.map(NodeId))
    }

    /// A line's two nodes.
    pub fn ends(&self, line: ElementId) -> [NodeId; 2] {
        let nodes = self.corners(line);
        [nodes[0], nodes[1]]
    }

    /// The end of a line that is not this one.
    pub fn far_end(&self, line: ElementId, near: NodeId) -> NodeId {
        let [a, b] = self.ends(line);
        if a == near { b } else { a }
    }

    pub fn edges(&self) -> Edges {
        Edges(fissura_mesh::Edges::new(self.size(), &self.elements))
    }

    /// As [`Grid::edges`], but complete only for the edges that end on one of these nodes.
    pub fn edges_at(&self, nodes: impl IntoIterator<Item = NodeId>) -> Edges {
        let mut is_wanted = vec![false; self.size()];
        nodes.into_iter().for_each(|node| is_wanted[node] = true);
        let kept = |element: &Element| {
            if element.nodes().iter().any(|&node| is_wanted[node]) {
                *element
            } else {
                Element::Point([0])
            }
        };
        let elements: Vec<_> = self.elements.iter().map(kept).collect();
        Edges(fissura_mesh::Edges::new(self.size(), &elements))
    }

    /// The lines that end at each node that has any.
    pub fn lines_at_nodes(&self) -> BTreeMap<NodeId, Vec<ElementId>> {
        let mut lines: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for line in self.lines() {
            for node in self.ends(line) {
                lines.entry(node).or_default().push(line);
            }
        }
        lines
    }

    pub(super) fn add_node(&mut self, place: Point) -> NodeId {
        self.points.push(place);
        NodeId(self.points.len() - 1)
    }

    /// Adds the node that halves an edge.
    pub(super) fn add_middle(&mut self, edge: [NodeId; 2]) -> NodeId {
        self.add_node(centre(
            &self.points,
            &Element::Line(edge.map(|node| node.0)),
        ))
    }

    /// Adds a line, a triangle or a quad.
    pub(super) fn add_element(&mut self, corners: &[NodeId], info: ElementInfo) -> ElementId {
        let node = |corner: usize| corners[corner].0;
        self.elements.push(match corners.len() {
            2 => Element::Line(from_fn(node)),
            3 => Element::Triangle(from_fn(node)),
            _ => Element::Quad(from_fn(node)),
        });
        self.infos.push(info)
    }

    /// Moves an element from one of its nodes to another node.
    pub(super) fn rename(&mut self, element: ElementId, old: NodeId, new: NodeId) {
        let nodes = self.elements[element].nodes_mut().iter_mut();
        nodes
            .filter(|node| **node == old.0)
            .for_each(|node| *node = new.0);
    }
}
