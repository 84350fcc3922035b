//! Saves a run's state, or restores it. Each part lists its values once, for both directions.
//!
//! The format is a sequence of little-endian `f64`: its version, then each value, with its length
//! before each list. A change to what any part lists needs a new version, and a way to read the old.

use crate::span::Span;

pub(crate) const VERSION: f64 = 1.0;

pub(crate) enum Archive<'a> {
    Saving(Vec<u8>),
    /// What is left to read; none once something has not fitted.
    Restoring(Option<&'a [u8]>),
}

impl Archive<'_> {
    pub fn is_restoring(&self) -> bool {
        matches!(self, Self::Restoring(_))
    }

    pub fn refuse(&mut self) {
        if let Self::Restoring(rest) = self {
            *rest = None;
        }
    }

    pub fn number(&mut self, value: &mut f64) {
        match self {
            Self::Saving(bytes) => bytes.extend(value.to_le_bytes()),
            Self::Restoring(rest) => {
                let split = rest.and_then(<[u8]>::split_first_chunk);
                *value = split.map_or(*value, |(first, _)| f64::from_le_bytes(*first));
                *rest = split.map(|(_, rest)| rest);
            }
        }
    }

    /// A value that must be found as it is.
    pub fn constant(&mut self, value: f64) {
        let mut found = value;
        self.number(&mut found);
        if found != value {
            self.refuse();
        }
    }

    /// A count of at most `most`.
    pub fn count(&mut self, count: &mut usize, most: usize) {
        let mut value = *count as f64;
        self.number(&mut value);
        if (0.0..=most as f64).contains(&value) {
            *count = value as usize
        } else {
            self.refuse()
        }
    }

    pub fn tally(&mut self, count: &mut usize) {
        self.count(count, usize::MAX / 2);
    }

    pub fn span(&mut self, span: &mut Span) {
        self.number(&mut span.low);
        self.number(&mut span.high);
    }

    /// A list whose length the model decides.
    pub fn values(&mut self, values: &mut [f64]) {
        self.constant(values.len() as f64);
        values.iter_mut().for_each(|value| self.number(value));
    }

    /// A list of at most `most` values.
    pub fn list(&mut self, values: &mut Vec<f64>, most: usize) {
        let mut length = values.len();
        self.count(&mut length, most);
        values.resize(length, 0.0);
        values.iter_mut().for_each(|value| self.number(value));
    }
}
