//! What can go wrong, in words that a user can act on.

use std::io;
use std::path::{Path, PathBuf};

pub use fissura_text::Diagnostic;
pub(crate) use fissura_text::{Fault, nearest, suggest};

/// Why a case could not be read or run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong. Nothing has been written.
    #[error("{}", .0.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))]
    Input(Vec<Diagnostic>),
    /// The solve failed. The results so far are kept, and marked as failed.
    #[error(transparent)]
    Solve(fissura_engine::Error),
    /// A file could not be written.
    #[error("cannot write {}: {source}", path.display())]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// The caller stopped the run. The results so far are kept, and marked as interrupted.
    #[error("the run was interrupted at time {time}")]
    Interrupted {
        /// The time that the run had reached.
        time: f64,
    },
    /// The threads that were asked for could not be started. Nothing has been written.
    #[error("cannot start the threads: {0}")]
    Threads(io::Error),
}

impl Error {
    /// For `map_err`: a failure to write `path`.
    #[doc(hidden)]
    pub fn writing(path: &Path) -> impl Fn(io::Error) -> Self + '_ {
        |source| Self::Write {
            path: path.to_owned(),
            source,
        }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(vec![diagnostic])
    }
}
