//! What is wrong with a mesh, where, and what to do about it.

use std::fmt;
use std::path::{Path, PathBuf};

/// A place in a mesh file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Position {
    /// A line of a text file, counted from 1.
    Line(usize),
    /// An offset into a binary file, counted from 0.
    Byte(usize),
}

/// A mesh that cannot be read or used. It is displayed as `file, line N: cause; remedy`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

// Boxed, so that the reader's `Result`s of single numbers stay in registers.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    path: Option<PathBuf>,
    position: Option<Position>,
    cause: String,
    remedy: String,
}

impl Error {
    #[cold]
    pub(crate) fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self(Box::new(Details {
            path: None,
            position: None,
            cause: cause.into(),
            remedy: remedy.into(),
        }))
    }

    pub(crate) fn at(mut self, position: Position) -> Self {
        self.0.position = Some(position);
        self
    }

    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.0.path.get_or_insert_with(|| path.to_owned());
        self
    }

    /// The file at fault, if the mesh came from one.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The place in the file, if the fault has one.
    pub fn position(&self) -> Option<Position> {
        self.0.position
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// What to do about it.
    pub fn remedy(&self) -> &str {
        &self.0.remedy
    }
}

impl fmt::Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(out, "line {line}"),
            Self::Byte(offset) => write!(out, "byte {offset}"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.path(), self.position()) {
            (Some(path), Some(position)) => write!(out, "{}, {position}: ", path.display())?,
            (Some(path), None) => write!(out, "{}: ", path.display())?,
            (None, Some(position)) => write!(out, "{position}: ")?,
            (None, None) => {}
        }
        write!(out, "{}; {}", self.cause(), self.remedy())
    }
}

impl std::error::Error for Error {}

/// The first of several like faults, to be told once: "the first (and 3 more like it); remedy".
pub(crate) fn summarise<T>(
    faults: impl IntoIterator<Item = T>,
    describe: impl FnOnce(T) -> String,
    remedy: &str,
) -> Option<String> {
    let mut faults = faults.into_iter();
    let first = describe(faults.next()?);
    Some(match faults.count() {
        0 => format!("{first}; {remedy}"),
        more => format!("{first} (and {more} more like it); {remedy}"),
    })
}

#[cfg(feature = "trace-files")]
impl From<Error> for fissura_text::Fault {
    fn from(error: Error) -> Self {
        Self::new(error.cause(), error.remedy())
    }
}
