//! The values given for a solution's keys, and one combination of them.

use std::cell::Cell;

use fissura_analytic::Error;
use fissura_text::units::{LENGTH, TIME, Units};

use super::key::too_many_rows;
use super::{Argument, Key, Kind, MOST_ROWS, Solution, SolutionError};
use crate::error::{Fault, suggest};

const UNIT_KEYS: [&str; 2] = ["units.length", "units.time"];

/// A key with its value, given or by default.
struct Input<'a> {
    key: &'a Key,
    numbers: Vec<f64>,
    word: Option<&'static str>,
    given: bool,
    used: Cell<bool>,
}

impl<'a> Input<'a> {
    fn read(key: &'a Key, argument: &Argument, given: bool, units: &Units) -> Result<Self, Fault> {
        let mut input = Self {
            key,
            numbers: Vec::new(),
            word: None,
            given,
            used: Cell::new(false),
        };
        let takes_words = key.kind == Kind::Choice;
        match argument {
            Argument::Text(text)
                if takes_words
                    || (!key.words.is_empty() && text.starts_with(char::is_alphabetic)) =>
            {
                let unknown = || {
                    Fault::new(
                        format!("`{text}` is not a choice"),
                        suggest(text, key.words),
                    )
                };
                input.word = Some(
                    key.words
                        .iter()
                        .find(|&word| word == text)
                        .ok_or_else(unknown)?,
                );
            }
            Argument::Text(text) => input.numbers = key.numbers(text, units)?,
            Argument::Numbers(_) if takes_words => {
                return Err(Fault::new(
                    "a number is not a choice",
                    suggest("", key.words),
                ));
            }
            Argument::Numbers(numbers) if numbers.is_empty() => {
                return Err(Fault::new("the list is empty", "give at least one number"));
            }
            Argument::Numbers(numbers) => input.numbers.clone_from(numbers),
        }
        for number in &mut input.numbers {
            if !(number.is_finite() && *number >= 0.0) {
                return Err(Fault::new(
                    format!("{number:?} is out of range"),
                    "give a finite number, 0 or more",
                ));
            }
            // This drops the sign of −0.
            *number += 0.0;
        }
        Ok(input)
    }

    /// How many rows it multiplies the table by.
    fn count(&self) -> usize {
        if self.key.kind == Kind::Series {
            1
        } else {
            self.numbers.len().max(1)
        }
    }
}

/// Every key that has a value, with the coordinates first.
pub(super) struct Inputs<'a> {
    solution: &'a Solution,
    inputs: Vec<Input<'a>>,
}

impl<'a> Inputs<'a> {
    pub fn read(solution: &'a Solution, arguments: &[(&str, Argument)]) -> Result<Self, Fault> {
        let known: Vec<&str> = solution
            .keys
            .iter()
            .map(|key| key.name.as_str())
            .chain(UNIT_KEYS)
            .collect();
        for (place, (name, _)) in arguments.iter().enumerate() {
            if !known.contains(name) {
                return Err(Fault::new(
                    format!("`{}` has no key `{name}`", solution.name),
                    suggest(name, &known),
                ));
            }
            if arguments[..place].iter().any(|earlier| earlier.0 == *name) {
                return Err(Fault::new(
                    format!("`{name}` is given twice"),
                    "give it once; a list is written `1,2,5`",
                ));
            }
        }
        let given = |name: &str| {
            arguments
                .iter()
                .find(|pair| pair.0 == name)
                .map(|pair| &pair.1)
        };
        let about = |name: &str, fault: Fault| {
            Fault::new(format!("`{name}`: {}", fault.cause), fault.remedy)
        };
        let [metres, seconds] =
            [(UNIT_KEYS[0], LENGTH), (UNIT_KEYS[1], TIME)].map(|(name, measure)| {
                match given(name) {
                    None => Ok(1.0),
                    Some(Argument::Text(unit)) => {
                        measure.size_of(unit).map_err(|fault| about(name, fault))
                    }
                    Some(_) => Err(Fault::new(format!("`{name}` is a number"), "name a unit")),
                }
            });
        let mut units = Units::default();
        (units.metres, units.seconds) = (metres?, seconds?);
        let mut inputs = Vec::new();
        for key in &solution.keys {
            let default = key.default.map(Argument::from);
            if let Some(argument) = given(&key.name).or(default.as_ref()) {
                let input = Input::read(key, argument, given(&key.name).is_some(), &units);
                inputs.push(input.map_err(|fault| about(&key.name, fault))?);
            }
        }
        inputs.sort_by_key(|input| input.key.kind != Kind::Coordinate);
        Ok(Self { solution, inputs })
    }

    pub fn rows(&self) -> Result<usize, Fault> {
        let rows = self
            .inputs
            .iter()
            .map(Input::count)
            .fold(1, usize::saturating_mul);
        if rows > MOST_ROWS {
            Err(too_many_rows())
        } else {
            Ok(rows)
        }
    }

    pub fn point(&self, mut row: usize) -> Point<'_> {
        let pick = |input: &Input| {
            let number = input.numbers.get(row % input.count()).copied();
            row /= input.count();
            number
        };
        let mut numbers: Vec<_> = self.inputs.iter().rev().map(pick).collect();
        numbers.reverse();
        Point {
            solution: self.solution,
            inputs: &self.inputs,
            numbers,
        }
    }

    /// Refuses a key that was given but never read.
    pub fn check_all_used(&self) -> Result<(), Fault> {
        match self
            .inputs
            .iter()
            .find(|input| input.given && !input.used.get())
        {
            Some(Input { key, .. }) => Err(Fault::new(
                format!("`{}` has no effect beside the other keys", key.name),
                format!(
                    "leave it out, or see `fissura analytic {} --help` for when it applies",
                    self.solution.name
                ),
            )),
            None => Ok(()),
        }
    }
}

/// The values for one row.
pub(super) struct Point<'a> {
    solution: &'a Solution,
    inputs: &'a [Input<'a>],
    numbers: Vec<Option<f64>>,
}

impl Point<'_> {
    fn find(&self, name: &str) -> Option<(&Input<'_>, Option<f64>)> {
        let place = self
            .inputs
            .iter()
            .position(|input| input.key.name == name)?;
        self.inputs[place].used.set(true);
        Some((&self.inputs[place], self.numbers[place]))
    }

    fn missing(&self, name: &str) -> SolutionError {
        let key = self.solution.keys.iter().find(|key| key.name == name);
        let remedy = key.map(|key| format!("add {name}=… ({}). {}", key.measure.name, key.about));
        Fault::new(
            format!("`{}` needs `{name}`", self.solution.name),
            remedy.unwrap_or_default(),
        )
        .into()
    }

    pub fn optional(&self, name: &str) -> Option<f64> {
        self.find(name)?.1
    }

    pub fn number(&self, name: &str) -> Result<f64, SolutionError> {
        self.optional(name).ok_or_else(|| self.missing(name))
    }

    pub fn word(&self, name: &str) -> Option<&'static str> {
        self.find(name)?.0.word
    }

    pub fn series(&self, name: &str) -> Result<&[f64], SolutionError> {
        Ok(&self.find(name).ok_or_else(|| self.missing(name))?.0.numbers)
    }

    /// The keys that have a column, and their values.
    pub fn coordinates(&self) -> impl Iterator<Item = (&str, f64)> {
        let cells = self.inputs.iter().zip(&self.numbers);
        cells
            .filter(|(input, _)| input.key.kind == Kind::Coordinate || input.count() > 1)
            .filter_map(|(input, number)| Some((input.key.name.as_str(), (*number)?)))
    }

    /// A closed form's result, with any error put in terms of the solution's keys.
    pub fn solved<T>(&self, result: Result<T, Error>) -> Result<T, SolutionError> {
        result.map_err(|error| match error {
            Error::OutOfRange { name, .. } => {
                let message = error.to_string().replacen(name, &self.key_for(name), 1);
                SolutionError::Input(message)
            }
            Error::NotConverged { .. } => SolutionError::Failed(error.to_string()),
            _ => SolutionError::Input(error.to_string()),
        })
    }

    fn key_for(&self, field: &str) -> String {
        let name = match field {
            "depth" => "into_wall".to_owned(),
            _ => field
                .replace("matrix_", "walls.")
                .replace("block_", "blocks."),
        };
        let names = || self.solution.keys.iter().map(|key| &key.name);
        let nested = || names().find(|key| key.rsplit('.').next() == Some(&name));
        names()
            .find(|&key| *key == name)
            .or_else(nested)
            .unwrap_or(&name)
            .clone()
    }
}
