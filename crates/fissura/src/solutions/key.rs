//! A key of a solution, and the lists and ranges that it takes.

use std::fmt;

use fissura_text::units::{Measure, RATIO, TIME, Units, rounded, split_number};

use super::MOST_ROWS;
use crate::error::Fault;

/// What a key's numbers are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Each number makes rows of its own, and a column if there are several.
    Parameter,
    /// Time or position, which always has a column.
    Coordinate,
    /// All the numbers go into each row.
    Series,
    /// It takes words only.
    Choice,
}

#[derive(Debug)]
pub(super) struct Key {
    pub name: String,
    pub kind: Kind,
    pub measure: Measure,
    pub words: &'static [&'static str],
    pub default: Option<&'static str>,
    pub about: &'static str,
}

impl Key {
    pub fn new(name: impl Into<String>, measure: Measure, about: &'static str) -> Self {
        Self {
            name: name.into(),
            kind: Kind::Parameter,
            measure,
            words: &[],
            default: None,
            about,
        }
    }

    pub fn choice(
        name: impl Into<String>,
        words: &'static [&'static str],
        about: &'static str,
    ) -> Self {
        Self::new(name, RATIO, about)
            .kind(Kind::Choice)
            .or_words(words)
    }

    pub fn kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    pub fn or_words(self, words: &'static [&'static str]) -> Self {
        Self { words, ..self }
    }

    pub fn default(self, text: &'static str) -> Self {
        Self {
            default: Some(text),
            ..self
        }
    }

    /// Reads `1,2,5`, `FROM:TO:COUNT` and `FROM:TO:COUNT:log`. A number without a unit takes that
    /// of the last number that has one, so that `1,2,4 d` is three times in days.
    pub fn numbers(&self, text: &str, units: &Units) -> Result<Vec<f64>, Fault> {
        let parts = text.rsplit([',', ':']).filter_map(split_number);
        let bare = match parts.map(|(_, unit)| unit).find(|unit| !unit.is_empty()) {
            Some(unit) => units.factor(unit, self.measure)?,
            None => 1.0,
        };
        let quantity = |text| units.quantity(text, self.measure, bare);
        let mut numbers = Vec::new();
        for item in text.split(',') {
            match item.split(':').map(str::trim).collect::<Vec<_>>()[..] {
                [single] => numbers.push(quantity(single)?),
                [from, to, count] => {
                    numbers.extend(range(quantity(from)?, quantity(to)?, count, false)?)
                }
                [from, to, count, "log"] => {
                    numbers.extend(range(quantity(from)?, quantity(to)?, count, true)?)
                }
                _ => return Err(Fault::new(format!("`{item}` is not a range"), RANGES)),
            }
            if numbers.len() > MOST_ROWS {
                return Err(too_many_rows());
            }
        }
        Ok(numbers)
    }
}

const RANGES: &str =
    "write FROM:TO:COUNT, such as `0:2.5:11`, or FROM:TO:COUNT:log with both ends above 0";

pub(super) fn too_many_rows() -> Fault {
    Fault::new(
        format!("these values make more than {MOST_ROWS} rows"),
        "ask for fewer at a time",
    )
}

fn range(from: f64, to: f64, count: &str, logarithmic: bool) -> Result<Vec<f64>, Fault> {
    let Some((count, _)) =
        split_number(count).filter(|&(count, _)| count >= 2.0 && count.fract() == 0.0)
    else {
        return Err(Fault::new(
            format!("the count `{count}` is not a whole number of 2 or more"),
            RANGES,
        ));
    };
    if count > MOST_ROWS as f64 {
        return Err(too_many_rows());
    }
    if logarithmic && from.min(to) <= 0.0 {
        return Err(Fault::new("a logarithmic range cannot reach 0", RANGES));
    }
    let between = (1..count as u32 - 1).map(|k| {
        let share = f64::from(k) / (count - 1.0);
        let value = if logarithmic {
            10_f64.powf(from.log10() + share * (to.log10() - from.log10()))
        } else {
            from + share * (to - from)
        };
        rounded(value)
    });
    Ok([from].into_iter().chain(between).chain([to]).collect())
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = if self.kind == Kind::Choice {
            "word"
        } else {
            self.measure.name
        };
        write!(f, "{:26} {unit:13} {}", self.name, self.about)?;
        if !self.words.is_empty() {
            let lead = if self.kind == Kind::Choice {
                "One of"
            } else {
                "A number, or"
            };
            write!(f, " {lead}: {}.", self.words.join(", "))?;
        }
        self.default
            .map_or(Ok(()), |default| write!(f, " Default {default}."))
    }
}

/// The key that nearly every solution has.
pub(super) fn time() -> Key {
    Key::new("time", TIME, "Since the start.").kind(Kind::Coordinate)
}
