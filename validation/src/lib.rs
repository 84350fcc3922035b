//! The validation suite of fissura: each case, its reference and its tolerance.
//!
//! ```no_run
//! let report = fissura_validation::run();
//! println!("{report}");
//! assert!(report.passed());
//! ```
//!
//! The suite uses only the public API of the engine. To add a family of cases, write a file in
//! `cases/` and list it in `cases/mod.rs`.

mod cases;
mod check;
mod plot;
mod report;
#[doc(hidden)]
pub mod support;

use rayon::prelude::*;

pub use check::Check;
pub use report::Report;

/// Runs every case, in parallel. A case that cannot be solved is a failed check in the report.
pub fn run() -> Report {
    Report::new(
        cases::FAMILIES
            .par_iter()
            .map(|&(title, family)| (title, family()))
            .collect(),
    )
}
