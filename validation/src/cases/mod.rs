//! The families of cases, one to a file.

mod closed_forms;

use crate::report::Findings;
use crate::support::Outcome;

type Family = fn() -> Outcome<Findings>;

/// Each family under its heading, in the order of the report.
pub const FAMILIES: &[(&str, Family)] = &[("Closed forms", closed_forms::run)];
