//! Other people's results. `FISSURA_PUBLIC_DATA` names the folder that holds them.

mod closed_forms;
mod flemisch;
mod wexler;

use std::path::PathBuf;

use crate::common::{Outcome, table};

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
