//! The straight pieces of the traces and of the outline, as mapped, near the origin.

use super::{Domain, Trace};
use crate::Point;
use crate::geometry::{Bounds, cross, distance, minus};

/// What a segment is a piece of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    Trace(usize),
    Outline { is_hole: bool },
}

pub(super) struct Segments {
    /// What was taken off every coordinate, so that arithmetic does not lose digits.
    pub origin: Point,
    /// The outline's come first; a trace's follow each other in order.
    pub list: Vec<([Point; 2], Source)>,
}

impl Segments {
    /// Leaves out what lies more than `margin` outside the rectangle around the domain.
    pub fn new(traces: &[Trace], domain: &Domain, margin: f64) -> Self {
        let bounds = domain.bounds();
        // This far out, the subtraction is exact (Sterbenz's lemma), so mapped vertices stay put.
        let is_far = |x: f64| x.abs() > 4.0 * bounds.diagonal();
        let origin = bounds.low.map(|x| if is_far(x) { x } else { 0.0 });
        let local = |ends: [Point; 2]| ends.map(|end| minus(end, origin));
        let window = Bounds::around(local([bounds.low, bounds.high])).grown(margin);

        let mut list = Vec::new();
        for ring in &domain.rings {
            let is_hole = ring.is_hole;
            list.extend((ring.sides()).map(|side| (local(side), Source::Outline { is_hole })));
        }
        for (index, trace) in traces.iter().enumerate() {
            let pairs = trace.parts.iter().flat_map(|part| part.windows(2));
            let inside = pairs.filter_map(|pair| clip(local([pair[0], pair[1]]), &window));
            list.extend(inside.map(|ends| (ends, Source::Trace(index))));
        }
        Self { origin, list }
    }

    pub fn length(&self) -> f64 {
        self.list.iter().map(|&([a, b], _)| distance(a, b)).sum()
    }
}

/// The point a fraction of the way along a segment. It stays exactly on a level or upright one.
pub(super) fn along([a, b]: [Point; 2], fraction: f64) -> Point {
    [0, 1].map(|axis| a[axis] + fraction * (b[axis] - a[axis]))
}

/// The part of a segment within a box (Liang and Barsky's method).
pub(super) fn clip([a, b]: [Point; 2], window: &Bounds) -> Option<[Point; 2]> {
    if !window.touches(&Bounds::around([a, b])) {
        return None;
    }
    let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
    for axis in (0..2).filter(|&axis| a[axis] != b[axis]) {
        let [low, high] =
            [window.low, window.high].map(|side| (side[axis] - a[axis]) / (b[axis] - a[axis]));
        enters = enters.max(low.min(high));
        leaves = leaves.min(low.max(high));
    }
    let end = if leaves < 1.0 {
        along([a, b], leaves)
    } else {
        b
    };
    (enters < leaves).then(|| [along([a, b], enters), end])
}

/// How far along the first segment the second passes from one side of it to the other.
pub(super) fn crossing(first: [Point; 2], second: [Point; 2]) -> Option<f64> {
    let straddle = |ends: [Point; 2], [a, b]: [Point; 2]| {
        let [start, end] = ends.map(|point| cross(minus(b, a), minus(point, a)));
        (start * end < 0.0).then(|| start / (start - end))
    };
    straddle(second, first).and(straddle(first, second))
}
