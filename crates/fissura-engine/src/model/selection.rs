//! How a material, boundary or source names its part of the mesh.

/// A part of the mesh. A name or a physical tag converts into one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Selection {
    /// The group of this name.
    Name(String),
    /// The group with this physical tag.
    Tag(i64),
    /// What lies in `[xmin, ymin, xmax, ymax]`.
    Box([f64; 4]),
    /// These nodes of the mesh, for a boundary or a source.
    Nodes(Vec<usize>),
    /// Everything in any of these.
    Union(Vec<Selection>),
}

impl From<&str> for Selection {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned())
    }
}

impl From<i64> for Selection {
    fn from(tag: i64) -> Self {
        Self::Tag(tag)
    }
}
