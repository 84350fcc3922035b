//! Whether an element has a shape that can be integrated.

use crate::Element;
use crate::geometry::{Point, cross, minus};

/// The verdict on one element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// A point, a line of some length, or a convex anticlockwise cell.
    Sound,
    /// A convex cell whose nodes run the other way.
    Clockwise,
    /// No length or no area, to round-off.
    Flat,
    /// A quad with two corners in one place.
    Collapsed,
    /// A quad whose edges cross.
    BowTie,
    /// A quad whose angle at this corner exceeds 180°, so that its bilinear map folds.
    Reflex(usize),
}

impl Shape {
    pub fn of(element: &Element, points: &[Point]) -> Self {
        let has_no_length = |[a, b]: [usize; 2]| coincide(points[a], points[b]);
        match *element {
            Element::Point(_) => Self::Sound,
            Element::Line(nodes) if has_no_length(nodes) => Self::Flat,
            Element::Line(_) => Self::Sound,
            Element::Triangle(_) if element.edges().any(has_no_length) => Self::Flat,
            Element::Quad(_) if element.edges().any(has_no_length) => Self::Collapsed,
            Element::Triangle(nodes) => match turn(nodes.map(|node| points[node])) {
                1 => Self::Sound,
                -1 => Self::Clockwise,
                _ => Self::Flat,
            },
            Element::Quad(nodes) => Self::of_quad(nodes.map(|node| points[node])),
        }
    }

    fn of_quad(corners: [Point; 4]) -> Self {
        let turns = [0, 1, 2, 3].map(|k| turn([k + 3, k, k + 1].map(|k| corners[k % 4])));
        let count = |sign| turns.iter().filter(|&&turn| turn == sign).count();
        let corner = |sign| turns.iter().take_while(|&&turn| turn != sign).count();
        match (count(1), count(-1)) {
            // One straight corner does no harm: the Jacobian is positive everywhere else.
            (3 | 4, 0) => Self::Sound,
            (0, 3 | 4) => Self::Clockwise,
            (3, 1) => Self::Reflex(corner(-1)),
            (1, 3) => Self::Reflex(corner(1)),
            (_, 0) | (0, _) => Self::Flat,
            _ => Self::BowTie,
        }
    }
}

/// Equal to round-off, or so close that the square of their distance could underflow.
fn coincide(a: Point, b: Point) -> bool {
    (0..2).all(|axis| (a[axis] - b[axis]).abs() <= 4.0 * f64::EPSILON * a[axis].abs() + 1e-100)
}

/// 1 for a left turn, -1 for a right turn, and 0 if rounding the coordinates could decide it.
pub(crate) fn turn([a, b, c]: [Point; 3]) -> i8 {
    let (first, second) = (minus(b, a), minus(c, b));
    // Each axis has its own round-off, so that a thin layer along an axis is not called flat.
    let noise = |axis: usize| {
        let size = a[axis].abs().max(b[axis].abs()).max(c[axis].abs());
        4.0 * f64::EPSILON * size * (first[1 - axis].abs() + second[1 - axis].abs())
    };
    let (area, noise) = (cross(first, second), noise(0) + noise(1));
    i8::from(area > noise) - i8::from(area < -noise)
}
