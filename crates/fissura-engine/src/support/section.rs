//! One part of a run's state, as named lists. Checkpoints are made of these.
//!
//! A *hint* is what a controller has learnt. With its hints a run goes on to the same bits as an
//! unbroken one. Without them it is as accurate, so a later release may drop or ignore any.

use std::collections::BTreeMap;

use super::error::{Error, Key};
use super::interval::Interval;

const HINT: &str = "hint.";

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Entry {
    Numbers(Vec<f64>),
    Indices(Vec<u32>),
    Text(String),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Section(pub BTreeMap<String, Entry>);

impl Section {
    pub fn put(&mut self, name: &str, numbers: &[f64]) {
        self.0
            .insert(name.to_owned(), Entry::Numbers(numbers.to_vec()));
    }

    /// Matrices have 32-bit indices, so every index fits.
    pub fn put_indices(&mut self, name: &str, indices: impl IntoIterator<Item = usize>) {
        let narrow = indices.into_iter().map(|index| index as u32);
        self.0
            .insert(name.to_owned(), Entry::Indices(narrow.collect()));
    }

    pub fn put_text(&mut self, name: &str, text: &str) {
        self.0.insert(name.to_owned(), Entry::Text(text.to_owned()));
    }

    pub fn put_hint(&mut self, name: &str, numbers: &[f64]) {
        self.put(&format!("{HINT}{name}"), numbers);
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn numbers(&self, name: &str) -> Result<&[f64], Error> {
        match self.0.get(name) {
            Some(Entry::Numbers(numbers)) => Ok(numbers),
            _ => Err(unfit_checkpoint()),
        }
    }

    /// A list that must have this length.
    pub fn array<const N: usize>(&self, name: &str) -> Result<[f64; N], Error> {
        self.numbers(name)?
            .try_into()
            .map_err(|_| unfit_checkpoint())
    }

    pub fn interval(&self, name: &str) -> Result<Interval, Error> {
        self.array(name).map(|[low, high]| Interval { low, high })
    }

    /// Reads a list whose length the grid decides.
    pub fn fill(&self, name: &str, values: &mut [f64]) -> Result<(), Error> {
        let numbers = self.numbers(name)?;
        if numbers.len() != values.len() {
            return Err(unfit_checkpoint());
        }
        values.copy_from_slice(numbers);
        Ok(())
    }

    /// Indices that must all be below `count`.
    pub fn indices(&self, name: &str, count: usize) -> Result<Vec<usize>, Error> {
        match self.0.get(name) {
            Some(Entry::Indices(indices)) if indices.iter().all(|&i| (i as usize) < count) => {
                Ok(indices.iter().map(|&index| index as usize).collect())
            }
            _ => Err(unfit_checkpoint()),
        }
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        match self.0.get(name)? {
            Entry::Text(text) => Some(text),
            Entry::Numbers(_) | Entry::Indices(_) => None,
        }
    }

    pub fn hint_list(&self, name: &str) -> Option<&[f64]> {
        self.numbers(&format!("{HINT}{name}")).ok()
    }

    pub fn hint<const N: usize>(&self, name: &str) -> Option<[f64; N]> {
        self.hint_list(name)?.try_into().ok()
    }

    /// Counts of work, which start again from 0 if they are missing.
    pub fn counts<const N: usize>(&self, name: &str) -> [usize; N] {
        self.hint(name)
            .map_or([0; N], |counts| counts.map(|count| count as u32 as usize))
    }

    #[cfg(test)]
    pub fn drop_hints(&mut self) {
        self.0.retain(|name, _| !name.starts_with(HINT));
    }
}

pub(crate) fn unfit_checkpoint() -> Error {
    let cause = "the checkpoint is damaged, is of another model, or was made by a later version";
    Key::top("time")
        .problem(cause, "Start the run afresh.")
        .into()
}
