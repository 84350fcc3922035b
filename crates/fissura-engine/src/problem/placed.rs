//! Where the media and the conditions lie, on the nodes of the mesh.

use fissura_mesh::{Element, Point};

use super::medium::Medium;

/// Where a boundary or source lies: on the mesh's nodes, or as `Region<NodeId>` on the grid's.
#[derive(Clone, Debug, Default)]
pub(crate) struct Region<Node = usize> {
    /// Cells of the mesh, in rising order.
    pub cells: Vec<usize>,
    pub edges: Vec<[Node; 2]>,
    pub nodes: Vec<Node>,
    pub at: Option<Point>,
}

/// An element that has a material.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlacedElement {
    pub element: Element,
    /// Its index in the mesh; none for a cell's edge that a box made a fracture.
    pub origin: Option<usize>,
    pub medium: usize,
}

#[derive(Debug, Default)]
pub(crate) struct MeshMedia {
    /// That of a rock's macropores comes right after the rock's own.
    pub media: Vec<Medium>,
    /// The rocks' come first.
    pub elements: Vec<PlacedElement>,
}
