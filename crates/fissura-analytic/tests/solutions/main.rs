//! Each solution against its own Laplace transform, its limits and its differential equation.

mod blocks;
mod bounds;
mod columns;
mod houseworth;
mod laplace;
mod ogata_banks;
mod tang;
mod theis;

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

/// Every way to pick one value from each list.
fn combinations<const N: usize>(lists: [&[f64]; N]) -> impl Iterator<Item = [f64; N]> {
    let count: usize = lists.iter().map(|list| list.len()).product();
    (0..count).map(move |mut index| {
        lists.map(|list| {
            let value = list[index % list.len()];
            index /= list.len();
            value
        })
    })
}

/// Simpson's rule on 4,000 intervals.
fn integral(from: f64, to: f64, function: impl Fn(f64) -> f64) -> f64 {
    let step = (to - from) / 4000.0;
    let weight = |k: u32| match k {
        0 | 4000 => 1.0,
        _ => f64::from(2 + 2 * (k % 2)),
    };
    let terms = (0..=4000).map(|k| weight(k) * function(from + step * f64::from(k)));
    terms.sum::<f64>() * step / 3.0
}
