//! The grid that is solved on. Each of its nodes is one unknown of every field.
//!
//! It starts as the part of the mesh that has a material, and knows nothing of groups or tags.

mod barriers;
mod bisect;
mod layers;
mod links;
mod macropores;
mod outline;
mod patches;
mod plan;
mod travel;

use std::collections::BTreeMap;

use fissura_elements::{Quadrature, Vector};
use fissura_mesh::{Edges, Element, Mesh, Point};

use crate::model::Geometry;
use crate::problem::{Medium, MeshMedia, Part, PlacedElement, Region};
pub(crate) use links::{Link, Pathway};
use macropores::MacroporeNodes;
pub(crate) use patches::{BoundaryPatch, Face, Patches};
pub(crate) use plan::{Arm, Refinement};
pub(crate) use travel::{inlet_nodes, residences};

/// What an element of the grid is made of, and where it came from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ElementInfo {
    pub medium: usize,
    /// The mesh's element that it is, or is a piece of.
    pub origin: Option<usize>,
    /// Likewise, the element of the grid before any refinement.
    pub parent: u32,
    /// For a quad in a stack of thin ones on a fracture, which of its first two edges runs along
    /// the wall. See [`Grid::mark_wall_stacks`].
    pub wall_side: Option<u8>,
    /// For a wall layer, how often that element was halved to give its thickness; 0 for any other.
    pub halvings: u8,
}

#[derive(Clone)]
pub(crate) struct Grid {
    pub points: Vec<Point>,
    /// Cells, then fracture lines, then the macropores' twins of cells.
    pub elements: Vec<Element>,
    pub infos: Vec<ElementInfo>,
    pub media: Vec<Medium>,
    /// One for each condition.
    pub regions: Vec<Region>,
    /// What joins nodes other than through an element.
    pub links: Vec<Link>,
    pub twins: MacroporeNodes,
    geometry: Geometry,
}

impl Grid {
    /// Keeps the nodes that some element uses, in the mesh's order.
    pub fn from_mesh(
        mesh: &Mesh,
        geometry: Geometry,
        placed: MeshMedia,
        mut regions: Vec<Region>,
    ) -> Self {
        let MeshMedia {
            media,
            elements: mut placed,
        } = placed;
        placed.sort_by_key(|own| (own.element.dimension() != 2, own.origin));
        let mut renamed = vec![None; mesh.points().len()];
        for &node in placed.iter().flat_map(|own| own.element.nodes()) {
            renamed[node] = Some(0);
        }
        let mut points = Vec::with_capacity(renamed.len());
        for (name, point) in renamed
            .iter_mut()
            .zip(mesh.points())
            .filter(|(name, _)| name.is_some())
        {
            *name = Some(points.len());
            points.push(*point);
        }
        let mut elements: Vec<Element> = placed.iter().map(|own| own.element).collect();
        for node in elements.iter_mut().flat_map(Element::nodes_mut) {
            *node = renamed[*node].expect("every element's node was given a name");
        }
        let has_cells = elements.iter().any(|element| element.dimension() == 2);
        for region in &mut regions {
            let edges = std::mem::take(&mut region.edges);
            region.edges = edges
                .iter()
                .filter_map(|&[a, b]| Some([renamed[a]?, renamed[b]?]))
                .collect();
            if !has_cells {
                // A boundary line touches a bare network only where fractures end on it.
                region.nodes.extend(edges.iter().flatten());
            }
            region.nodes = region
                .nodes
                .iter()
                .filter_map(|&node| renamed[node])
                .collect();
            region.nodes.sort_unstable();
            region.nodes.dedup();
        }
        let info = |(parent, own): (u32, &PlacedElement)| ElementInfo {
            medium: own.medium,
            origin: own.origin,
            parent,
            wall_side: None,
            halvings: 0,
        };
        let infos = (0..).zip(&placed).map(info).collect();
        Self {
            points,
            elements,
            infos,
            media,
            regions,
            links: Vec::new(),
            twins: MacroporeNodes::default(),
            geometry,
        }
    }

    pub fn size(&self) -> usize {
        self.points.len()
    }

    pub fn medium(&self, element: usize) -> &Medium {
        &self.media[self.infos[element].medium]
    }

    /// The indices of the fracture lines.
    pub fn lines(&self) -> std::ops::Range<usize> {
        let (_, elements) = self.primary();
        elements.partition_point(|element| element.dimension() == 2)..elements.len()
    }

    pub fn edges(&self) -> Edges {
        Edges::new(self.size(), &self.elements)
    }

    /// As [`Grid::edges`], but complete only for the edges that end on one of these nodes.
    pub fn edges_at(&self, nodes: impl IntoIterator<Item = usize>) -> Edges {
        let mut is_wanted = vec![false; self.size()];
        nodes.into_iter().for_each(|node| is_wanted[node] = true);
        let kept = |element: &Element| {
            if element.nodes().iter().any(|&node| is_wanted[node]) {
                *element
            } else {
                Element::Point([0])
            }
        };
        Edges::new(
            self.size(),
            &self.elements.iter().map(kept).collect::<Vec<_>>(),
        )
    }

    /// An element's values of a nodal field, padded with zeros.
    pub fn gather<T: Copy + Default>(&self, element: usize, field: &[T]) -> [T; 4] {
        let mut values = [T::default(); 4];
        for (value, &node) in values.iter_mut().zip(self.elements[element].nodes()) {
            *value = field[node];
        }
        values
    }

    /// The model's extent at right angles to the plane.
    pub fn thickness(&self, x: f64) -> f64 {
        match self.geometry {
            Geometry::Planar => 1.0,
            Geometry::Axisymmetric => std::f64::consts::TAU * x.max(0.0),
        }
    }

    /// The element's Gauss points, each weighted by the volume that it stands for.
    pub fn quadrature(&self, element: usize) -> Quadrature {
        let corners = self.gather(element, &self.points);
        let width = self.medium(element).width;
        Quadrature::new(&corners[..self.elements[element].nodes().len()])
            .thickened(|at| width * self.thickness(at.x))
    }

    /// A quad's corners as integration points.
    pub fn corner_quadrature(&self, element: usize) -> Quadrature {
        Quadrature::at_corners(&self.gather(element, &self.points))
            .thickened_at_corners(|at| self.medium(element).width * self.thickness(at.x))
    }

    /// An edge's Gauss points, each weighted by the area that it stands for.
    pub fn edge_quadrature(&self, edge: [usize; 2]) -> Quadrature {
        Quadrature::new(&edge.map(|node| self.points[node])).thickened(|at| self.thickness(at.x))
    }

    /// The unit normal of a cell's edge that points into the cell.
    pub fn inward(&self, cell: usize, edge: [usize; 2]) -> Vector {
        let along = self.edge_vector(edge).normalize();
        let normal = Vector::new(-along.y, along.x);
        if self.elements[cell].edges().any(|own| own == edge) {
            normal
        } else {
            -normal
        }
    }

    /// The lines that end at each node that has any.
    pub fn lines_at_nodes(&self) -> BTreeMap<usize, Vec<usize>> {
        let mut lines: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for line in self.lines() {
            for &node in self.elements[line].nodes() {
                lines.entry(node).or_default().push(line);
            }
        }
        lines
    }

    /// The vector from the first node to the second.
    pub fn edge_vector(&self, [from, to]: [usize; 2]) -> Vector {
        Vector::from(self.points[to]) - Vector::from(self.points[from])
    }

    /// The part of a vector that an element can carry: along a fracture, or all of it in a cell.
    pub fn project(&self, element: usize, vector: Vector) -> Vector {
        match self.elements[element] {
            Element::Line(ends) => {
                let along = self.edge_vector(ends).normalize();
                along * along.dot(&vector)
            }
            _ => vector,
        }
    }

    /// The parts of the model that have elements of their own.
    pub fn parts(&self) -> impl Iterator<Item = Part> + use<> {
        [Part::Rock, Part::Fractures]
            .into_iter()
            .chain(self.twins.cells.first().map(|_| Part::Macropores))
    }
}
