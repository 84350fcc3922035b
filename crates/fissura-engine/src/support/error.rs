//! What can go wrong: the input, or the solve.

use std::fmt;

use fissura_mesh::Point;

/// Why a model could not be solved.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model is wrong. Every problem found is listed.
    #[error("{}", .0.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n"))]
    Input(Vec<Problem>),
    /// The equations could not be solved.
    #[error(transparent)]
    Solve(#[from] Failure),
    /// The engine broke one of its own rules.
    #[error("{0}. This is a fault in fissura, and not in the model; please report it.")]
    Internal(String),
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::Input(vec![problem])
    }
}

/// One fault in a model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {cause}. {remedy}", key.join("."))]
#[non_exhaustive]
pub struct Problem {
    /// Where it is, as the path of a key in a case file: `["rock", "till", "porosity"]`.
    pub key: Vec<String>,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
}

impl Problem {
    /// A mistake at this key, for a caller that has checks of its own.
    #[doc(hidden)]
    pub fn new(key: &[&str], cause: &str, remedy: &str) -> Self {
        Self {
            key: key.iter().map(|&part| part.to_owned()).collect(),
            cause: cause.to_owned(),
            remedy: remedy.to_owned(),
        }
    }
}

/// A solve that failed.
#[derive(Clone, Debug, thiserror::Error)]
#[error("at time {}, near {}: {cause}", Rounded(*time), Place(*place))]
#[non_exhaustive]
pub struct Failure {
    /// The model's time.
    pub time: f64,
    /// Where the trouble is worst.
    pub place: Point,
    /// What happened, and what may help.
    pub cause: String,
}

/// The path of a key in a case file.
#[derive(Clone, Debug)]
pub(crate) struct Key(Vec<String>);

impl Key {
    pub fn new(table: &str, name: &str) -> Self {
        Self(vec![table.to_owned(), name.to_owned()])
    }

    pub fn top(table: &str) -> Self {
        Self(vec![table.to_owned()])
    }

    pub fn and(&self, part: &str) -> Self {
        let mut longer = self.clone();
        longer.0.push(part.to_owned());
        longer
    }

    /// The table that holds the key, and the key's own name.
    pub fn split_last(&self) -> (Self, &str) {
        let (name, table) = self
            .0
            .split_last()
            .map_or(("", &[][..]), |(n, t)| (n.as_str(), t));
        (Self(table.to_vec()), name)
    }

    pub fn problem(&self, cause: impl Into<String>, remedy: impl Into<String>) -> Problem {
        Problem {
            key: self.0.clone(),
            cause: cause.into(),
            remedy: remedy.into(),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join("."))
    }
}

/// The problems found so far, the first for each key.
#[derive(Debug, Default)]
pub(crate) struct Problems(Vec<Problem>);

impl Problems {
    pub fn add(&mut self, key: &Key, cause: impl Into<String>, remedy: impl Into<String>) {
        if !self.mentions(key) {
            self.0.push(key.problem(cause, remedy));
        }
    }

    pub fn mentions(&self, key: &Key) -> bool {
        self.0.iter().any(|problem| problem.key == key.0)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn into_result(self) -> Result<(), Error> {
        if self.0.is_empty() {
            Ok(())
        } else {
            Err(Error::Input(self.0))
        }
    }
}

/// A number as messages show it.
pub(crate) struct Rounded(pub f64);

impl fmt::Display for Rounded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(4).saturating_sub(1);
        let value: f64 = format!("{:.digits$e}", self.0).parse().unwrap_or(self.0);
        if value == 0.0 || (1e-3..1e8).contains(&value.abs()) {
            write!(f, "{value}")
        } else {
            write!(f, "{value:e}")
        }
    }
}

/// A position as messages show it, with enough digits for map coordinates.
pub(crate) struct Place(pub Point);

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y] = self.0.map(|value| {
            let digits = if value.abs() < 1e3 { 5 } else { 9 };
            format!("{:.digits$}", Rounded(value))
        });
        write!(f, "({x}, {y})")
    }
}
