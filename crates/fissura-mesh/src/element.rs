//! The four kinds of element.

/// An element, as the indices of its corner nodes. Triangles and quads are called cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Element {
    /// One node, such as a well.
    Point([usize; 1]),
    /// A piece of a fracture or of a boundary.
    Line([usize; 2]),
    /// A linear triangle.
    Triangle([usize; 3]),
    /// A bilinear quadrilateral.
    Quad([usize; 4]),
}

impl Element {
    /// The corner nodes, in order around a cell.
    #[inline]
    pub fn nodes(&self) -> &[usize] {
        match self {
            Self::Point(nodes) => nodes,
            Self::Line(nodes) => nodes,
            Self::Triangle(nodes) => nodes,
            Self::Quad(nodes) => nodes,
        }
    }

    /// The corner nodes, for renumbering.
    #[inline]
    pub fn nodes_mut(&mut self) -> &mut [usize] {
        match self {
            Self::Point(nodes) => nodes,
            Self::Line(nodes) => nodes,
            Self::Triangle(nodes) => nodes,
            Self::Quad(nodes) => nodes,
        }
    }

    /// 0 for a point, 1 for a line and 2 for a cell.
    #[inline]
    pub fn dimension(&self) -> usize {
        match self {
            Self::Point(_) => 0,
            Self::Line(_) => 1,
            Self::Triangle(_) | Self::Quad(_) => 2,
        }
    }

    /// The edges around a cell; edge `k` starts at corner `k`. Points and lines have none.
    #[inline]
    pub fn edges(&self) -> impl ExactSizeIterator<Item = [usize; 2]> + Clone + use<> {
        let (ring, count) = match *self {
            Self::Point(_) | Self::Line(_) => ([0; 5], 0),
            Self::Triangle([a, b, c]) => ([a, b, c, a, a], 3),
            Self::Quad([a, b, c, d]) => ([a, b, c, d, a], 4),
        };
        (0..count).map(move |k| [ring[k], ring[k + 1]])
    }

    /// What messages call this kind of element.
    pub(crate) fn noun(&self) -> &'static str {
        match self {
            Self::Point(_) => "point",
            Self::Line(_) => "line",
            Self::Triangle(_) => "triangle",
            Self::Quad(_) => "quad",
        }
    }
}
