//! Gmsh's numbers for element types.

use super::cursor::Cursor;
use crate::{Element, Error};

/// For each shape, its types from first to tenth order, each with its number of nodes.
#[rustfmt::skip]
const TYPES: [(Element, &[(i64, u64)]); 4] = [
    (Element::Triangle([0; 3]), &[
        (2, 3), (9, 6), (20, 9), (21, 10), (22, 12), (23, 15), (24, 15), (25, 21), (42, 28),
        (43, 36), (44, 45), (45, 55), (46, 66), (52, 18), (53, 21), (54, 24), (55, 27), (56, 30),
    ]),
    (Element::Quad([0; 4]), &[
        (3, 4), (10, 9), (16, 8), (36, 16), (37, 25), (38, 36), (39, 12), (40, 16), (41, 20),
        (47, 49), (48, 64), (49, 81), (50, 100), (51, 121), (57, 24), (58, 28), (59, 32),
        (60, 36), (61, 40),
    ]),
    (Element::Line([0; 2]), &[
        (1, 2), (8, 3), (26, 4), (27, 5), (28, 6), (62, 7), (63, 8), (64, 9), (65, 10), (66, 11),
    ]),
    (Element::Point([0; 1]), &[(15, 1)]),
];

/// An element type. At any order, Gmsh lists the corners first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kind {
    /// An element of this shape, with its nodes yet to be filled in.
    pub blank: Element,
    pub node_count: u64,
}

impl Kind {
    pub fn read(cursor: &mut Cursor) -> Result<Self, Error> {
        let code = cursor.int()?;
        for (blank, types) in TYPES {
            if let Some(&(_, node_count)) = types.iter().find(|(known, _)| *known == code) {
                return Ok(Self { blank, node_count });
            }
        }
        Err(match code {
            4..=7 | 11..=14 | 17..=19 | 29..=33 | 71..=75 | 79..=83 | 90..=132 | 137 => cursor
                .error(
                    format!("the mesh is three-dimensional: it has volume elements (type {code})"),
                    "mesh a plane section or a map with `gmsh -2`",
                ),
            _ => cursor.error(
                format!("element type {code} is not a point, line, triangle or quad"),
                "save the mesh again with only those",
            ),
        })
    }
}
