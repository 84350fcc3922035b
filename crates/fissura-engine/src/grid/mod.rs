//! The grid that is solved on. Each of its nodes is one unknown of every field.
//!
//! It starts as the part of the mesh that has a material, and knows nothing of groups or tags.

mod barriers;
mod bisect;
mod clusters;
mod isotherm;
mod layers;
mod links;
mod macropores;
mod matrix;
mod medium;
mod outline;
mod ports;
mod retention;

use std::collections::BTreeMap;

use fissura_elements::{Quadrature, Vector};
use fissura_mesh::{Edges, Element, Mesh, Point};

use rayon::prelude::*;

use crate::model::Geometry;

pub(crate) use clusters::Clusters;
pub(crate) use isotherm::Isotherm;
pub(crate) use links::{Across, Link};
pub(crate) use macropores::{Interface, Twins};
pub(crate) use matrix::{Exchange, Matrix, Stored};
pub(crate) use medium::{Medium, Part, SoluteMedium};
pub(crate) use ports::{Hold, Opening, Port, Ports};
pub(crate) use retention::{Curves, Wetness};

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
    /// For a wall layer, how often that element was halved to give its thickness; 0 for any other.
    pub halvings: u8,
}

/// Elements with their media, still on the mesh's nodes.
#[derive(Debug, Default)]
pub(crate) struct Filled {
    pub media: Vec<Medium>,
    elements: Vec<(Element, Filling)>,
    latest: usize,
}

impl Filled {
    /// Adds a medium and, right after it, that of its macropores.
    pub fn add_medium(&mut self, (medium, macropores): (Medium, Option<Medium>)) {
        self.latest = self.media.len();
        self.media.extend([medium].into_iter().chain(macropores));
    }

    /// Adds an element of the medium added last.
    pub fn push(&mut self, element: Element, origin: Option<usize>) {
        let medium = self.latest;
        self.elements.push((
            element,
            Filling {
                medium,
                origin,
                halvings: 0,
            },
        ));
    }

    /// Each element with its index in the mesh and its medium.
    pub fn iter(&self) -> impl Iterator<Item = (&Element, Option<usize>, &Medium)> {
        self.elements
            .iter()
            .map(|(element, filling)| (element, filling.origin, &self.media[filling.medium]))
    }
}

#[derive(Clone)]
pub(crate) struct Grid {
    pub points: Vec<Point>,
    /// Cells, then fracture lines, then the macropores' twins of cells.
    pub elements: Vec<Element>,
    pub fillings: Vec<Filling>,
    pub media: Vec<Medium>,
    /// One for each condition.
    pub regions: Vec<Region>,
    /// What joins nodes other than through an element.
    pub links: Vec<Link>,
    pub twins: Twins,
    geometry: Geometry,
}

impl Grid {
    /// Keeps the nodes that some element uses, in the mesh's order.
    pub fn from_mesh(
        mesh: &Mesh,
        geometry: Geometry,
        filled: Filled,
        mut regions: Vec<Region>,
    ) -> Self {
        let Filled {
            media,
            mut elements,
            ..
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
            links: Vec::new(),
            twins: Twins::default(),
            geometry,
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
        let along = self.span(edge).normalize();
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

    /// The parts of the model that have elements of their own.
    pub fn parts(&self) -> impl Iterator<Item = Part> + use<> {
        [Part::Rock, Part::Fractures]
            .into_iter()
            .chain(self.twins.cells.first().map(|_| Part::Macropores))
    }

    /// As [`Grid::lumped`], for each part of the model.
    pub fn lumped_by_part(&self, density: impl Fn(&Medium) -> f64 + Sync) -> Vec<(Part, Vec<f64>)> {
        let of_part = |part| {
            let within = |element| {
                Some(self.medium(element))
                    .filter(|medium| medium.part == part)
                    .map_or(0.0, &density)
            };
            (part, self.lumped(within))
        };
        self.parts().map(of_part).collect()
    }

    /// Each node's share of ∫ density dV.
    pub fn lumped(&self, density: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        let of_element = |index: usize| match density(index) {
            0.0 => [0.0; 4],
            density => self
                .quadrature(index)
                .nodal_volumes()
                .map(|volume| density * volume),
        };
        let amounts: Vec<[f64; 4]> = (0..self.elements.len())
            .into_par_iter()
            .with_min_len(4096)
            .map(of_element)
            .collect();
        let mut shares = vec![0.0; self.size()];
        for (element, amounts) in self.elements.iter().zip(amounts) {
            element
                .nodes()
                .iter()
                .zip(amounts)
                .for_each(|(&node, amount)| shares[node] += amount);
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
