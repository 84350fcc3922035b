//! Mistakes in the input, in words that a user can act on.

use std::fmt;
use std::path::{Path, PathBuf};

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
    #[doc(hidden)]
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
pub struct Fault {
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
}

impl Fault {
    /// What is wrong, and what to do about it.
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            cause: cause.into(),
            remedy: remedy.into(),
        }
    }

    /// Places it in a file.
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

/// A mistake in a file, as a mistake in the key that names the file.
impl From<Diagnostic> for Fault {
    fn from(mut diagnostic: Diagnostic) -> Self {
        let remedy = std::mem::take(&mut diagnostic.remedy);
        Self::new(diagnostic.to_string(), remedy)
    }
}

/// The known word that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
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
pub fn suggest(word: &str, known: &[&str]) -> String {
    match nearest(word, known.iter().copied()) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => format!("use one of: {}", known.join(", ")),
    }
}
