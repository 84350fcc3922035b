//! The measured tritium curve of CXTFIT's figure 7.9, for a test and a benchmark.

use std::error::Error;
use std::ops::ControlFlow;
use std::path::Path;
use std::{env, fs};

/// CXTFIT's D in cm²/d, β and ω.
pub const CXTFIT: [f64; 3] = [15.57, 0.8227, 0.8705];

/// Our D, β and ω from the case's start with these changes, and the number of runs.
pub fn fit(changes: &[&str]) -> Result<([f64; 3], usize), Box<dyn Error>> {
    let public = env::var_os("FISSURA_PUBLIC_DATA")
        .ok_or("set FISSURA_PUBLIC_DATA to the folder of public data")?;
    let table = fs::read_to_string(Path::new(&public).join("transport-cxtfit/tritium.csv"))?;
    let rows = table
        .lines()
        .filter_map(|row| Some(row.rsplit_once(',')?.0));
    let folder = tempfile::tempdir()?;
    fs::write(
        folder.path().join("measured.csv"),
        rows.collect::<Vec<_>>().join("\n"),
    )?;
    let file = folder.path().join("case.toml");
    fs::write(&file, include_str!("case.toml"))?;
    let changes: Result<Vec<_>, _> = changes.iter().map(|change| change.parse()).collect();
    let case = fissura::Case::load_with(file, &changes?)?;
    let fit = fissura::fit(&case, |_| ControlFlow::Continue(()))?;
    let [dispersivity, mobile, rate] = [0, 1, 2].map(|index| fit.parameters()[index].value);
    // The column is 30 cm long, and its water moves at 37.5 cm/d.
    Ok((
        [dispersivity * 30.0 * 37.5, mobile / 0.4, rate / 0.4],
        fit.runs(),
    ))
}
