//! The checked mesh.

use std::sync::OnceLock;

use crate::geometry::{Bounds, describe};
use crate::shape::Shape;
use crate::{Element, Error, Group, Plane, Point};

/// Squares and products of coordinates below this size stay finite.
pub(crate) const LARGEST_COORDINATE: f64 = 1e50;

/// Points, elements, groups and data. Every cell is convex and anticlockwise.
#[derive(Clone, Debug)]
pub struct Mesh {
    points: Vec<Point>,
    elements: Vec<Element>,
    pub(crate) groups: Vec<Group>,
    fields: Vec<(String, Vec<f64>)>,
    pub(crate) origin: Option<Origin>,
    pub(crate) warnings: OnceLock<Vec<String>>,
}

/// What a mesh remembers of its file.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub node_tags: Vec<u64>,
    pub element_tags: Vec<u64>,
    /// Mid-side and unused nodes included.
    pub node_count: usize,
    pub plane: Plane,
    pub warnings: Vec<String>,
}

impl Mesh {
    /// A mesh without groups. Points and elements keep their order; clockwise cells are turned.
    ///
    /// # Errors
    /// If there is no line or cell, a coordinate is not finite, an element names a node that
    /// does not exist, or an element is flat, twisted or not convex.
    pub fn new(points: Vec<Point>, elements: Vec<Element>) -> Result<Self, Error> {
        Self::checked(points, elements, None)
    }

    pub(crate) fn checked(
        points: Vec<Point>,
        elements: Vec<Element>,
        origin: Option<Origin>,
    ) -> Result<Self, Error> {
        let mut mesh = Self {
            points,
            elements,
            groups: Vec::new(),
            fields: Vec::new(),
            origin,
            warnings: OnceLock::new(),
        };
        mesh.check_nodes()?;
        mesh.check_and_turn_elements()?;
        Ok(mesh)
    }

    /// Names a set of elements, given by their indices in any order.
    ///
    /// # Errors
    /// If the set is empty, mixes dimensions or names an element that does not exist, or if a
    /// group of that dimension has the name already.
    pub fn add_group(
        &mut self,
        name: impl Into<String>,
        mut elements: Vec<usize>,
    ) -> Result<(), Error> {
        let name = name.into();
        let refuse = |why: &str, remedy| Err(Error::new(format!("group `{name}` {why}"), remedy));
        elements.sort_unstable();
        elements.dedup();
        let Some(&last) = elements.last() else {
            return refuse("has no elements", "give it at least one");
        };
        let Some(dimension) = self.elements.get(last).map(Element::dimension) else {
            let why = format!("names element {last} of {}", self.elements.len());
            return refuse(&why, "count elements from 0");
        };
        if (elements.iter()).any(|&index| self.elements[index].dimension() != dimension) {
            return refuse("mixes points, lines and cells", "make a group for each");
        }
        let clashes = |group: &Group| group.dimension == dimension && group.name() == Some(&name);
        if self.groups.iter().any(clashes) {
            return refuse("exists already", "choose another name");
        }
        self.warnings.take();
        self.groups.push(Group {
            name: Some(name),
            tag: None,
            dimension,
            elements,
        });
        Ok(())
    }

    /// Attaches one value to each element; NaN stands for none.
    ///
    /// # Errors
    /// If the number of values is not the number of elements, or the name is taken.
    pub fn add_field(&mut self, name: impl Into<String>, values: Vec<f64>) -> Result<(), Error> {
        let name = name.into();
        let (given, wanted) = (values.len(), self.elements.len());
        if given != wanted {
            return Err(Error::new(
                format!("field `{name}` has {given} values for {wanted} elements"),
                "give one value for each element, lines and points included",
            ));
        }
        if self.field_names().any(|known| known == name) {
            let cause = format!("field `{name}` exists already");
            return Err(Error::new(cause, "choose another name"));
        }
        self.fields.push((name, values));
        Ok(())
    }

    /// The position of each node.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// All points, lines and cells, whether or not they are in a group.
    pub fn elements(&self) -> &[Element] {
        &self.elements
    }

    /// The groups. An element may be in several.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The file's tag for an element, to quote in messages; without a file, its index.
    pub fn element_tag(&self, element: usize) -> u64 {
        let tag = |origin: &Origin| origin.element_tags.get(element).copied();
        self.origin.as_ref().and_then(tag).unwrap_or(element as u64)
    }

    /// The file's tag for a node, to quote in messages; without a file, its index.
    pub fn node_tag(&self, node: usize) -> u64 {
        let tag = |origin: &Origin| origin.node_tags.get(node).copied();
        self.origin.as_ref().and_then(tag).unwrap_or(node as u64)
    }

    /// One value for each element, NaN where there is none. Letter case counts only where it
    /// tells two fields apart.
    pub fn field(&self, name: &str) -> Option<&[f64]> {
        let exact = self.fields.iter().find(|(known, _)| known == name);
        let mut alike = (self.fields.iter()).filter(|(known, _)| known.eq_ignore_ascii_case(name));
        let (_, values) = exact.or(alike.next().filter(|_| alike.next().is_none()))?;
        Some(values)
    }

    /// The names that [`field`](Self::field) knows.
    pub fn field_names(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|(name, _)| name.as_str())
    }

    /// An element by kind, tag and position, for messages.
    pub(crate) fn describe(&self, index: usize) -> String {
        let element = &self.elements[index];
        let centre = Bounds::around(element.nodes().iter().map(|&node| self.points[node])).centre();
        let (noun, tag) = (element.noun(), self.element_tag(index));
        format!("{noun} {tag} at {}", describe(centre))
    }

    fn check_nodes(&self) -> Result<(), Error> {
        let usable = |point: &Point| point.iter().all(|x| x.abs() < LARGEST_COORDINATE);
        if let Some(node) = self.points.iter().position(|point| !usable(point)) {
            let (tag, place) = (self.node_tag(node), describe(self.points[node]));
            return Err(Error::new(
                format!("node {tag} lies at {place}"),
                format!("give finite coordinates, below {LARGEST_COORDINATE:e} in size"),
            ));
        }
        let count = self.points.len();
        for (index, element) in self.elements.iter().enumerate() {
            if let Some(node) = element.nodes().iter().find(|&&node| node >= count) {
                let cause = format!("{} {index} names node {node} of {count}", element.noun());
                return Err(Error::new(cause, "count nodes from 0"));
            }
        }
        Ok(())
    }

    fn check_and_turn_elements(&mut self) -> Result<(), Error> {
        if self.elements.iter().all(|element| element.dimension() == 0) {
            return Err(Error::new(
                "the mesh has no lines, triangles or quads",
                "in Gmsh, put the surface in a Physical Surface and mesh it (`gmsh -2`) before saving",
            ));
        }
        for index in 0..self.elements.len() {
            let element = &mut self.elements[index];
            let (fault, remedy) = match Shape::of(element, &self.points) {
                Shape::Sound => continue,
                Shape::Clockwise => {
                    element.nodes_mut()[1..].reverse();
                    continue;
                }
                Shape::Flat if element.dimension() == 1 => {
                    ("has no length", "merge its two nodes and remove it")
                }
                Shape::Flat => (
                    "is flat: it has no area",
                    "look there for curves that overlap or nearly touch, and mesh again",
                ),
                Shape::Collapsed => ("has two corners in one place", "make it a triangle"),
                Shape::BowTie => (
                    "is a bow tie: its edges cross",
                    "list its nodes in order around the cell",
                ),
                Shape::Reflex(_) => ("is not convex", "split it into two triangles"),
            };
            let cause = format!("{} {fault}", self.describe(index));
            return Err(Error::new(cause, remedy));
        }
        Ok(())
    }
}
