//! Other people's results. `FISSURA_PUBLIC_DATA` names the folder that holds them.

mod closed_forms;
mod craflush;
mod dual_porosity;
mod flemisch;
mod richards;
mod wexler;

use std::path::PathBuf;

use crate::common::{Outcome, table};

/// CXTFIT's two columns: the Peclet number, R, β, ω and the pulse's length in pore volumes.
const CXTFIT: [(&str, [f64; 5]); 2] = [
    ("tritium", [37.5 * 30.0 / 15.57, 1.0, 0.8227, 0.8705, 3.102]),
    ("boron", [38.5 * 30.0 / 15.5, 3.9, 0.578, 0.6999, 6.494]),
];

fn path(name: &str) -> Outcome<PathBuf> {
    let folder = std::env::var_os("FISSURA_PUBLIC_DATA")
        .ok_or("set FISSURA_PUBLIC_DATA to the folder of public data")?;
    Ok(PathBuf::from(folder).join(name))
}

fn rows(name: &str) -> Outcome<Vec<Vec<f64>>> {
    table(&std::fs::read_to_string(path(name)?)?)
}

/// Prints an error, given as a fraction, and fails if it is over its limit.
#[track_caller]
fn judge(name: &str, error: f64, limit: f64) {
    println!("{name}: {:.3}% (limit {}%)", 100.0 * error, 100.0 * limit);
    assert!(error <= limit, "{name} is over its limit");
}
