//! The closed forms by name, with keys and units as in a case.

mod blocks;
mod columns;
mod key;
mod point;
mod release;
mod wells;

use std::fmt::Write;

use crate::error::{Fault, suggest};
use key::{Key, Kind};
use point::{Inputs, Point};

/// The most rows that one evaluation makes.
const MOST_ROWS: usize = 1_000_000;

/// The results at one point, each with its column's name.
type Row = Result<Vec<(&'static str, f64)>, SolutionError>;

/// A solution of [`analytic`](crate::analytic) that is evaluated from named values.
///
/// ```
/// use fissura::{Argument, Solution};
///
/// let columns = Solution::named("ogata-banks")?.evaluate(&[
///     ("velocity", "0.5 m/d".into()),
///     ("dispersivity", "10 cm".into()),
///     ("time", "4 d".into()),
///     ("x", Argument::Numbers(vec![1.0, 2.0, 3.0])),
/// ])?;
/// let (name, values) = &columns[2];
/// assert_eq!(name, "concentration");
/// assert!((values[1] - 0.5616).abs() < 1e-4);
/// # Ok::<(), fissura::SolutionError>(())
/// ```
#[derive(Debug)]
pub struct Solution {
    name: &'static str,
    about: &'static str,
    keys: Vec<Key>,
    row: fn(&Point) -> Row,
}

/// What is given for one key of a [`Solution`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Argument {
    /// As on the command line: a word, a quantity, or a list or range of quantities.
    Text(String),
    /// Bare numbers.
    Numbers(Vec<f64>),
}

impl From<&str> for Argument {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// Why a [`Solution`] gave no values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolutionError {
    /// The input is wrong. The text gives the cause and a remedy.
    #[error("{0}")]
    Input(String),
    /// The input is valid, but the value could not be computed.
    #[error("{0}")]
    Failed(String),
}

impl From<Fault> for SolutionError {
    fn from(Fault { cause, remedy }: Fault) -> Self {
        Self::Input(format!("{cause}\n  help: {remedy}"))
    }
}

impl Solution {
    /// Every solution.
    pub fn all() -> Vec<Self> {
        vec![
            columns::ogata_banks(),
            columns::tang(),
            columns::sudicky_frind(),
            columns::mobile_immobile(),
            blocks::uptake(),
            blocks::beta(),
            blocks::size(),
            release::arrivals(),
            release::concentrations(),
            wells::theis(),
        ]
    }

    /// The solution of this name.
    ///
    /// # Errors
    ///
    /// If there is none.
    pub fn named(name: &str) -> Result<Self, SolutionError> {
        let all = Self::all();
        let names: Vec<_> = all.iter().map(Self::name).collect();
        let unknown = || {
            Fault::new(
                format!("there is no solution `{name}`"),
                suggest(name, &names),
            )
        };
        Ok(all
            .into_iter()
            .find(|solution| solution.name == name)
            .ok_or_else(unknown)?)
    }

    /// Its name, such as `ogata-banks`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it is, and each key with its unit, meaning and default.
    pub fn help(&self) -> String {
        let mut text = format!("{}: {}\n", self.name, self.about);
        for key in &self.keys {
            // Writing to a string cannot fail.
            let _ = writeln!(text, "  {key}");
        }
        text
    }

    /// Named columns, with a row for every combination of the values given.
    ///
    /// Time and position come first, then any other key that has several values, then the results.
    /// The last of the keys varies fastest. The keys `units.length` and `units.time` say what bare
    /// numbers and all results mean; the default is metres and seconds.
    ///
    /// # Errors
    ///
    /// If a key is unknown, missing, out of its range or without effect, or a value cannot be
    /// computed.
    pub fn evaluate(
        &self,
        arguments: &[(&str, Argument)],
    ) -> Result<Vec<(String, Vec<f64>)>, SolutionError> {
        let inputs = Inputs::read(self, arguments)?;
        let mut columns: Vec<(String, Vec<f64>)> = Vec::new();
        for index in 0..inputs.rows()? {
            let point = inputs.point(index);
            let results = (self.row)(&point)?;
            let is_result = |name: &str| results.iter().any(|result| result.0 == name);
            let cells = point
                .coordinates()
                .filter(|cell| !is_result(cell.0))
                .chain(results.iter().copied());
            for (place, (name, value)) in cells.enumerate() {
                match columns.get_mut(place) {
                    Some((_, values)) => values.push(value),
                    None => columns.push((name.to_owned(), vec![value])),
                }
            }
            inputs.check_all_used()?;
        }
        Ok(columns)
    }
}
