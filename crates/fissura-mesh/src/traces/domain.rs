//! The ground that is meshed, and which points lie in it.

use super::check_coordinates;
use crate::box_tree::BoxTree;
use crate::geometry::{Bounds, cross, distance, minus};
use crate::{Error, Point};

/// A rectangle, or polygons with holes.
#[derive(Clone, Debug)]
pub struct Domain {
    pub(super) rings: Vec<Ring>,
}

#[derive(Clone, Debug)]
pub(super) struct Ring {
    corners: Vec<Point>,
    pub is_hole: bool,
}

impl Domain {
    /// The rectangle `[xmin, ymin, xmax, ymax]`.
    ///
    /// # Errors
    /// If it is inside out, or not finite.
    pub fn rectangle([left, bottom, right, top]: [f64; 4]) -> Result<Self, Error> {
        if !(left < right && bottom < top) {
            let remedy = "the order is [xmin, ymin, xmax, ymax]";
            return Err(Error::new("the domain is flat or inside out", remedy));
        }
        let corners = [[left, bottom], [right, bottom], [right, top], [left, top]];
        Self::polygon(vec![corners.to_vec()])
    }

    /// The ground within these rings, which may run either way. A ring inside another is a hole.
    ///
    /// # Errors
    /// If there is no ring, one has no area, or a coordinate is not finite.
    pub fn polygon(rings: Vec<Vec<Point>>) -> Result<Self, Error> {
        check_coordinates(rings.iter().flatten().copied())?;
        let ring = |corners| Ring {
            corners,
            is_hole: false,
        };
        let mut rings: Vec<_> = rings.into_iter().map(ring).collect();
        if rings.is_empty() || rings.iter().any(|ring| ring.area() == 0.0) {
            return Err(Error::new(
                "an outline of the domain encloses no area",
                "give polygons, each with three or more corners in order around it",
            ));
        }
        let rims: Vec<_> = (rings.iter())
            .map(|ring| Rim::new(ring.sides().collect()))
            .collect();
        for (index, ring) in rings.iter_mut().enumerate() {
            let Some(inner) = rims[index].inner_point() else {
                continue;
            };
            let encloses = |(other, rim): &(usize, &Rim)| {
                *other != index && rim.spans(&rims[index]) && rim.contains(inner)
            };
            ring.is_hole = rims.iter().enumerate().filter(encloses).count() % 2 == 1;
        }
        Ok(Self { rings })
    }

    /// Its area, less the holes.
    pub fn area(&self) -> f64 {
        let signed = |ring: &Ring| ring.area() * if ring.is_hole { -1.0 } else { 1.0 };
        self.rings.iter().map(signed).sum()
    }

    pub(super) fn bounds(&self) -> Bounds {
        Bounds::around(self.rings.iter().flat_map(|ring| &ring.corners).copied())
    }
}

impl Ring {
    pub fn sides(&self) -> impl Iterator<Item = [Point; 2]> {
        let next = self.corners.iter().cycle().skip(1);
        self.corners.iter().zip(next).map(|(&a, &b)| [a, b])
    }

    fn area(&self) -> f64 {
        let fan = |[a, b]: [Point; 2]| cross(minus(a, self.corners[0]), minus(b, self.corners[0]));
        0.5 * self.sides().map(fan).sum::<f64>().abs()
    }
}

/// Closed outlines, as sides in any order. A point is inside if a ray from it cuts an odd number.
pub(super) struct Rim {
    sides: Vec<[Point; 2]>,
    tree: BoxTree,
    pub bounds: Bounds,
}

impl Rim {
    pub fn new(sides: Vec<[Point; 2]>) -> Self {
        let bounds = Bounds::around(sides.iter().flatten().copied());
        Self {
            tree: BoxTree::new(sides.len(), bounds, |side| Bounds::around(sides[side])),
            sides,
            bounds,
        }
    }

    pub fn contains(&self, [x, y]: Point) -> bool {
        let mut is_inside = false;
        self.cut(y, |cut| is_inside ^= cut > x);
        is_inside
    }

    /// Where the level `y` enters and leaves, in turn, from left to right.
    pub fn cuts(&self, y: f64) -> Vec<f64> {
        let mut cuts = Vec::new();
        self.cut(y, |x| cuts.push(x));
        cuts.sort_by(f64::total_cmp);
        cuts
    }

    /// A vector across a piece of the rim, pointing out.
    pub fn outward(&self, [a, b]: [Point; 2]) -> Point {
        let normal = [b[1] - a[1], a[0] - b[0]];
        let step = 1e-11 * self.bounds.diagonal() / distance(a, b);
        let beside = [0, 1].map(|axis| 0.5 * (a[axis] + b[axis]) + step * normal[axis]);
        normal.map(|x| if self.contains(beside) { -x } else { x })
    }

    fn inner_point(&self) -> Option<Point> {
        let y = self.bounds.centre()[1];
        let cuts = self.cuts(y);
        Some([0.5 * (cuts.first()? + cuts.get(1)?), y])
    }

    fn spans(&self, other: &Self) -> bool {
        let corners = [other.bounds.low, other.bounds.high];
        (corners.iter()).all(|&corner| self.bounds.distance_to(corner) == 0.0)
    }

    fn cut(&self, y: f64, mut visit: impl FnMut(f64)) {
        let level = Bounds::around([[f64::MIN, y], [f64::MAX, y]]);
        self.tree.near(&level, |side| {
            let [a, b] = self.sides[side];
            if (a[1] > y) != (b[1] > y) {
                visit(a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]));
            }
        });
    }
}
