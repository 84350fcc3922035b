//! What a file says, whatever its format, before any of it is tidied.

use std::collections::{BTreeMap, BTreeSet};

use super::cursor::Cursor;
use super::kind::Kind;
use super::tags::TagIndex;
use super::view::View;
use crate::mesh::LARGEST_COORDINATE;
use crate::{Element, Error};

/// A dimension and a tag: how Gmsh identifies entities and physical groups.
pub(super) type Key = (usize, i64);

#[derive(Debug)]
pub(super) struct Contents {
    pub positions: Vec<[f64; 3]>,
    pub node_tags: Vec<u64>,
    pub node_index: TagIndex,
    /// Their nodes are indices into `positions`.
    pub elements: Vec<Element>,
    pub element_tags: Vec<u64>,
    /// The elements of each physical group.
    pub members: BTreeMap<Key, Vec<usize>>,
    /// Group names by dimension and tag. Format 2.0 gives no dimension.
    pub names: BTreeMap<(Option<usize>, i64), String>,
    /// The physical groups of each entity (format 4).
    pub entities: BTreeMap<Key, Vec<i64>>,
    /// Surfaces of the geometry for which no cell has been read (format 4).
    pub bare_surfaces: BTreeSet<i64>,
    pub views: Vec<View>,
    pub warnings: Vec<String>,
}

impl Contents {
    pub fn new(file_size: usize) -> Self {
        Self {
            positions: Vec::new(),
            node_tags: Vec::new(),
            node_index: TagIndex::new(file_size / 8),
            elements: Vec::new(),
            element_tags: Vec::new(),
            members: BTreeMap::new(),
            names: BTreeMap::new(),
            entities: BTreeMap::new(),
            bare_surfaces: BTreeSet::new(),
            views: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Reads the three coordinates of a node.
    pub fn read_node(&mut self, cursor: &mut Cursor, tag: u64) -> Result<(), Error> {
        let position = [cursor.real()?, cursor.real()?, cursor.real()?];
        if !position.iter().all(|x| x.abs() < LARGEST_COORDINATE) {
            let cause = format!("node {tag} lies at {position:?}");
            return Err(cursor.error(cause, "give it finite coordinates of a sensible size"));
        }
        match self.node_index.get(tag) {
            None => {
                self.node_index.insert(tag, self.positions.len());
                self.positions.push(position);
                self.node_tags.push(tag);
                Ok(())
            }
            // A file with several views may repeat its mesh for each.
            Some(earlier) if self.positions[earlier] == position => Ok(()),
            Some(_) => {
                let cause = format!("node {tag} is given twice, in different places");
                Err(cursor.error(cause, "give each node a tag of its own"))
            }
        }
    }

    /// Reads the nodes of an element, and keeps the corners.
    pub fn read_element<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        (tag, kind): (u64, Kind),
        read_tag: impl Fn(&mut Cursor<'a>) -> Result<u64, Error>,
    ) -> Result<(), Error> {
        let mut element = kind.blank;
        for corner in element.nodes_mut() {
            let node = read_tag(cursor)?;
            *corner = self.node_index.get(node).ok_or_else(|| {
                cursor.damaged(format!(
                    "element {tag} names node {node}, which $Nodes does not list"
                ))
            })?;
        }
        cursor.skip(kind.node_count - element.nodes().len() as u64, read_tag)?;
        self.elements.push(element);
        self.element_tags.push(tag);
        Ok(())
    }

    /// Puts the elements from `first` onward, all of one dimension, into a physical group.
    pub fn enrol(&mut self, first: usize, physical: i64) {
        // Tag 0 stands for no group, and a minus sign only asks for the other orientation.
        if let Some(element) = self.elements.get(first).filter(|_| physical != 0) {
            let members = self.members.entry((element.dimension(), physical.abs()));
            members.or_default().extend(first..self.elements.len());
        }
    }
}
