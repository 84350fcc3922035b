//! `fissura validate`.

use std::fs;
use std::path::Path;

use crate::Error;

use super::console::{note, print};
use super::{FAILED, Failure};

pub fn validate(out: Option<&Path>) -> Result<(), Failure> {
    let report = fissura_validation::run();
    print(&report.to_string())?;
    if let Some(out) = out {
        fs::create_dir_all(out).map_err(Error::writing(out))?;
        for (name, drawing) in report.plots() {
            let path = out.join(name);
            fs::write(&path, drawing).map_err(Error::writing(&path))?;
        }
        note(&format!("The plots are in {}", out.display()));
    }
    if report.passed() {
        Ok(())
    } else {
        Err(Failure::new(FAILED, "the validation failed"))
    }
}
