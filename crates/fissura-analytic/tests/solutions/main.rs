//! Each solution against its own Laplace transform, its limits and its differential equation.

mod laplace;
mod ogata_banks;
mod tang;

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
