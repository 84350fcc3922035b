//! Gauss–Legendre quadrature on panels.

use std::f64::consts::PI;
use std::sync::LazyLock;

const ORDER: usize = 16;

/// Nodes on [−1, 1] with their weights, by Newton's method on the Legendre polynomial.
static RULE: LazyLock<[(f64, f64); ORDER]> = LazyLock::new(|| {
    std::array::from_fn(|k| {
        let guess = (PI * (k as f64 + 0.75) / (ORDER as f64 + 0.5)).cos();
        let node = (0..6).fold(guess, |x, _| {
            let (value, slope) = legendre(x);
            x - value / slope
        });
        (node, 2.0 / ((1.0 - node * node) * legendre(node).1.powi(2)))
    })
});

fn legendre(x: f64) -> (f64, f64) {
    let (lower, value) = (2..=ORDER).fold((1.0, x), |(lower, value), n| {
        let n = n as f64;
        (value, ((2.0 * n - 1.0) * x * value - (n - 1.0) * lower) / n)
    });
    (value, ORDER as f64 * (x * value - lower) / (x * x - 1.0))
}

/// Points and weights that integrate a function which is smooth between the `edges`. Those may
/// come in any order, and lie outside the interval.
pub(crate) fn points(
    from: f64,
    to: f64,
    edges: impl Iterator<Item = f64>,
) -> impl Iterator<Item = (f64, f64)> {
    let inside = edges.filter(|&edge| edge > from && edge < to);
    let mut edges: Vec<f64> = inside.chain([from, to]).collect();
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    (1..edges.len()).flat_map(move |end| {
        let (start, half) = (edges[end - 1], 0.5 * (edges[end] - edges[end - 1]));
        RULE.map(|(node, weight)| (start + half * (1.0 + node), half * weight))
    })
}
