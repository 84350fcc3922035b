//! What the suite's cases and this package's tests share. It is not a stable API.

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
