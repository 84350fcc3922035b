//! Named or numbered sets of elements.

/// Elements of one dimension that a case can refer to: a Gmsh physical group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    pub(crate) name: Option<String>,
    pub(crate) tag: Option<i64>,
    pub(crate) dimension: usize,
    pub(crate) elements: Vec<usize>,
}

impl Group {
    /// The name, unless the file only numbers the group.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The physical tag, if the group came from a file. Each dimension has its own tags.
    pub fn tag(&self) -> Option<i64> {
        self.tag
    }

    /// 0 for points, 1 for lines and 2 for cells.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Indices into [`Mesh::elements`](crate::Mesh::elements), rising and without repeats.
    pub fn elements(&self) -> &[usize] {
        &self.elements
    }

    /// The name, or else the tag, for messages.
    pub fn label(&self) -> String {
        let tag = || self.tag.map(|tag| tag.to_string());
        self.name.clone().or_else(tag).unwrap_or_default()
    }
}
