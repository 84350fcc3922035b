//! What can go wrong, in words that a user can act on.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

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
}

impl Error {
    /// For `map_err`: a failure to write `path`.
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

/// One mistake in the input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The file that holds it.
    pub file: PathBuf,
    /// Its line, counted from 1. An override has none.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
}

impl Diagnostic {
    /// A mistake in a file as a whole.
    pub fn new(file: &Path, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Fault::new(cause, remedy).at(file, None)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.file.display())?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        write!(f, ": {}", self.cause)?;
        if !self.remedy.is_empty() {
            write!(f, "\n  help: {}", self.remedy)?;
        }
        Ok(())
    }
}

/// A mistake whose place the finder does not know.
#[derive(Debug)]
pub(crate) struct Fault {
    pub cause: String,
    pub remedy: String,
}

impl Fault {
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            cause: cause.into(),
            remedy: remedy.into(),
        }
    }

    pub fn at(self, file: &Path, line: Option<usize>) -> Diagnostic {
        let Self { cause, remedy } = self;
        Diagnostic {
            file: file.to_owned(),
            line,
            cause,
            remedy,
        }
    }
}

impl From<fissura_mesh::Error> for Fault {
    fn from(error: fissura_mesh::Error) -> Self {
        Self::new(error.cause(), error.remedy())
    }
}

/// A mistake in a file, as a mistake in the key that names the file.
impl From<Diagnostic> for Fault {
    fn from(mut diagnostic: Diagnostic) -> Self {
        let remedy = std::mem::take(&mut diagnostic.remedy);
        Self::new(diagnostic.to_string(), remedy)
    }
}

/// The known word that `word` is most likely a misspelling of.
pub(crate) fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let nested = word.len().min(candidate.len()) > 3
            && (word.contains(&candidate) || candidate.contains(&word));
        strsim::normalized_damerau_levenshtein(&word, &candidate) + if nested { 0.3 } else { 0.0 }
    };
    known
        .into_iter()
        .map(|candidate| (likeness(candidate), candidate))
        .filter(|(likeness, _)| *likeness >= 0.5)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, candidate)| candidate)
}

/// The remedy for a word that is not among the known ones.
pub(crate) fn suggest(word: &str, known: &[&str]) -> String {
    match nearest(word, known.iter().copied()) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => format!("use one of: {}", known.join(", ")),
    }
}
