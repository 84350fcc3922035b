//! The grid that is solved on. Each of its nodes is one unknown of every field.
//!
//! It starts as the part of the mesh that has a material, and knows nothing of groups or tags.

mod clusters;
mod medium;
mod ports;

use fissura_elements::{Quadrature, Vector};
use fissura_mesh::{Edges, Element, Mesh, Point};

pub(crate) use clusters::Clusters;
pub(crate) use medium::{Medium, Part, SoluteMedium};
pub(crate) use ports::{Hold, Opening, Port, Ports};

/// Where a boundary or source lies.
#[derive(Clone, Debug, Default)]
pub(crate) struct Region {
    /// Cells of the mesh, in rising order.
    pub cells: Vec<usize>,
    pub edges: Vec<[usize; 2]>,
    pub nodes: Vec<usize>,
    pub at: Option<Point>,
}

/// What an element of the grid is made of, and where it came from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Filling {
    pub medium: usize,
    /// The mesh's element that it is, or is a piece of.
    pub origin: Option<usize>,
}

/// Elements with their media, still on the mesh's nodes.
#[derive(Debug, Default)]
pub(crate) struct Filled {
    pub media: Vec<Medium>,
    elements: Vec<(Element, Filling)>,
}

impl Filled {
    /// Adds an element of the medium added last.
    pub fn push(&mut self, element: Element, origin: Option<usize>) {
        let medium = self.media.len() - 1;
        self.elements.push((element, Filling { medium, origin }));
    }

    /// Each element with its index in the mesh and its medium.
    pub fn iter(&self) -> impl Iterator<Item = (&Element, Option<usize>, &Medium)> {
        self.elements
            .iter()
            .map(|(element, filling)| (element, filling.origin, &self.media[filling.medium]))
    }
}

pub(crate) struct Grid {
    pub points: Vec<Point>,
    /// Cells, then fracture lines.
    pub elements: Vec<Element>,
    pub fillings: Vec<Filling>,
    pub media: Vec<Medium>,
    /// One for each condition.
    pub regions: Vec<Region>,
}

impl Grid {
    /// Keeps the nodes that some element uses, in the mesh's order.
    pub fn from_mesh(mesh: &Mesh, filled: Filled, mut regions: Vec<Region>) -> Self {
        let Filled {
            media,
            mut elements,
        } = filled;
        elements.sort_by_key(|(element, filling)| (element.dimension() != 2, filling.origin));
        let mut renamed = vec![None; mesh.points().len()];
        for &node in elements.iter().flat_map(|(element, _)| element.nodes()) {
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
        for node in elements
            .iter_mut()
            .flat_map(|(element, _)| element.nodes_mut())
        {
            *node = renamed[*node].unwrap_or_default();
        }
        let has_cells = elements.iter().any(|(element, _)| element.dimension() == 2);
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
        let (elements, fillings) = elements.into_iter().unzip();
        Self {
            points,
            elements,
            fillings,
            media,
            regions,
        }
    }

    pub fn size(&self) -> usize {
        self.points.len()
    }

    pub fn medium(&self, element: usize) -> &Medium {
        &self.media[self.fillings[element].medium]
    }

    /// The indices of the fracture lines.
    pub fn lines(&self) -> std::ops::Range<usize> {
        self.elements
            .partition_point(|element| element.dimension() == 2)..self.elements.len()
    }

    pub fn edges(&self) -> Edges {
        Edges::new(self.size(), &self.elements)
    }

    /// An element's values of a nodal field, padded with zeros.
    pub fn gather<T: Copy + Default>(&self, element: usize, field: &[T]) -> [T; 4] {
        let mut values = [T::default(); 4];
        for (value, &node) in values.iter_mut().zip(self.elements[element].nodes()) {
            *value = field[node];
        }
        values
    }

    /// The element's Gauss points, weighted by its width.
    pub fn quadrature(&self, element: usize) -> Quadrature {
        let corners = self.gather(element, &self.points);
        let width = self.medium(element).width;
        Quadrature::new(&corners[..self.elements[element].nodes().len()]).thickened(|_| width)
    }

    /// The vector from the first node to the second.
    pub fn span(&self, [from, to]: [usize; 2]) -> Vector {
        Vector::from(self.points[to]) - Vector::from(self.points[from])
    }

    /// The part of a vector that an element can carry: along a fracture, or all of it in a cell.
    pub fn project(&self, element: usize, vector: Vector) -> Vector {
        match self.elements[element] {
            Element::Line(ends) => {
                let along = self.span(ends).normalize();
                along * along.dot(&vector)
            }
            _ => vector,
        }
    }

    /// Each node's share of ∫ density dV.
    pub fn lumped(&self, density: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut shares = vec![0.0; self.size()];
        for (index, element) in self.elements.iter().enumerate() {
            let density = density(index);
            if density != 0.0 {
                for (&node, volume) in element
                    .nodes()
                    .iter()
                    .zip(self.quadrature(index).nodal_volumes())
                {
                    shares[node] += density * volume;
                }
            }
        }
        shares
    }
}

/// The mean of an element's corners.
pub(crate) fn centre(points: &[Point], element: &Element) -> Point {
    let nodes = element.nodes();
    [0, 1]
        .map(|axis| nodes.iter().map(|&node| points[node][axis]).sum::<f64>() / nodes.len() as f64)
}
