//! Plane vectors, segments and boxes.

/// A position in the model's plane; the second coordinate is up.
pub type Point = [f64; 2];

pub(crate) fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

pub(crate) fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    let step = minus(a, b);
    dot(step, step).sqrt()
}

/// The distance below which positions near `point` cannot be told apart.
pub(crate) fn round_off(point: Point) -> f64 {
    4.0 * f64::EPSILON * point[0].abs().max(point[1].abs())
}

/// The point of a segment nearest to `point`: how far along it lies (0 to 1), and how far away.
pub(crate) fn project(point: Point, [start, end]: [Point; 2]) -> (f64, f64) {
    let (along, offset) = (minus(end, start), minus(point, start));
    let square = dot(along, along).max(f64::MIN_POSITIVE);
    let fraction = (dot(offset, along) / square).clamp(0.0, 1.0);
    (fraction, distance(offset, along.map(|x| x * fraction)))
}

/// A position for a message, without the round-off in its last digits.
pub(crate) fn describe(point: Point) -> String {
    let [x, y] = point.map(|x| format!("{x:.9e}").parse().unwrap_or(x));
    let text = |x: f64| match x == 0.0 || (1e-5..1e12).contains(&x.abs()) {
        true => format!("{x}"),
        false => format!("{x:e}"),
    };
    format!("({}, {})", text(x), text(y))
}

/// A box with sides along the axes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    pub const EMPTY: Self = Self {
        low: [f64::INFINITY; 2],
        high: [f64::NEG_INFINITY; 2],
    };

    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let boxes = points.into_iter().map(|low| Self { low, high: low });
        boxes.fold(Self::EMPTY, Self::union)
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            low: [0, 1].map(|axis| self.low[axis].min(other.low[axis])),
            high: [0, 1].map(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    pub fn grown(self, margin: f64) -> Self {
        Self {
            low: self.low.map(|x| x - margin),
            high: self.high.map(|x| x + margin),
        }
    }

    pub fn centre(&self) -> Point {
        [0, 1].map(|axis| 0.5 * (self.low[axis] + self.high[axis]))
    }

    pub fn diagonal(&self) -> f64 {
        distance(self.low, self.high)
    }

    pub fn touches(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.low[axis] <= other.high[axis] && other.low[axis] <= self.high[axis])
    }

    pub fn distance_to(&self, point: Point) -> f64 {
        let nearest = [0, 1].map(|axis| point[axis].max(self.low[axis]).min(self.high[axis]));
        distance(point, nearest)
    }
}
