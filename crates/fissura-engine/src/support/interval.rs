//! The least and greatest of some values.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const EMPTY: Self = Self {
        low: f64::INFINITY,
        high: f64::NEG_INFINITY,
    };

    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        values.into_iter().fold(Self::EMPTY, Self::with)
    }

    pub fn of_slice(values: &[f64]) -> Self {
        let [low, high] = fissura_time::extremes(values);
        Self { low, high }
    }

    #[must_use]
    pub fn with(self, value: f64) -> Self {
        self.join(Self {
            low: value,
            high: value,
        })
    }

    #[must_use]
    pub fn join(self, other: Self) -> Self {
        // Plain comparisons vectorise, where `min` and `max` must look for NaN.
        Self {
            low: if other.low < self.low {
                other.low
            } else {
                self.low
            },
            high: if other.high > self.high {
                other.high
            } else {
                self.high
            },
        }
    }

    pub fn width(self) -> f64 {
        (self.high - self.low).max(0.0)
    }

    pub fn magnitude(self) -> f64 {
        self.high.max(-self.low).max(0.0)
    }

    /// The distance from a value to the nearer end; negative outside.
    pub fn room(self, value: f64) -> f64 {
        (self.high - value).min(value - self.low)
    }

    /// How far `other` reaches outside this interval.
    pub fn overshoot(self, other: Self) -> f64 {
        (other.high - self.high).max(self.low - other.low).max(0.0)
    }
}
