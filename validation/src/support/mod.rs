//! What the suite's cases and this package's tests share. It is not a stable API.

mod grid;
mod network;
mod results;
mod soil;

pub use grid::{Cells, Grid};
pub use network::{network, network_mesh};
pub use results::{
    History, breakthroughs, by_steps, field, finish, first_grid, misclosure, relative_sum, sample,
    scheme,
};
pub use soil::{
    Soil, cloudburst, column, cracked_soil, depth_of, dual_column, in_time, water_misclosure,
};

/// A result, or whatever stopped a case.
pub type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The largest magnitude. It is NaN if any value is, which `f64::max` would hide, or if there is none.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .map(f64::abs)
        .max_by(f64::total_cmp)
        .unwrap_or(f64::NAN)
}

/// The ends of `count` equal intervals.
pub fn evenly(from: f64, to: f64, count: usize) -> Vec<f64> {
    let between = (0..count).map(|k| from + (to - from) * k as f64 / count as f64);
    between.chain([to]).collect()
}

/// The numbers of a CSV text, below its header.
pub fn table(text: &str) -> Outcome<Vec<Vec<f64>>> {
    let row = |line: &str| {
        line.split(',')
            .map(|cell| Ok(cell.trim().parse()?))
            .collect()
    };
    text.lines().skip(1).map(row).collect()
}

/// The root of the mean square.
pub fn root_mean_square(values: impl IntoIterator<Item = f64>) -> f64 {
    let squares: Vec<f64> = values.into_iter().map(|value| value * value).collect();
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}

/// Grid lines from 0 to `length`, whose spacing starts at about `first` and grows by `ratio`.
pub fn graded(first: f64, ratio: f64, length: f64) -> Vec<f64> {
    let count = ((length / first * (ratio - 1.0)).ln_1p() / ratio.ln()).ceil() as i32;
    (0..=count)
        .map(|k| length * ((ratio.powi(k) - 1.0) / (ratio.powi(count) - 1.0)))
        .collect()
}
