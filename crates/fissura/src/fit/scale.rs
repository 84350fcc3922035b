//! The coordinate in which a parameter is sought. One unit of it is a large but sensible step.

use crate::case::Parameter;

/// A range spans at least this many units, so that steps stay small beside a narrow one.
const FEWEST_UNITS: f64 = 2.0;

#[derive(Clone, Debug)]
pub(super) struct Scale {
    bounds: [f64; 2],
    /// The coordinate goes as ln(value + shift). With none it goes as the value.
    shift: Option<f64>,
    unit: f64,
    /// The position of the upper bound. That of the lower is 0.
    pub span: f64,
}

impl Scale {
    pub fn new(parameter: &Parameter) -> Self {
        let ([low, high], start) = (parameter.bounds, parameter.slot.value);
        let shift = if low == 0.0 {
            // A logarithm would never reach 0, so the scale turns linear well below the start.
            Some(0.1 * if start > 0.0 { start } else { 0.1 * high })
        } else {
            (low > 0.0).then_some(0.0)
        };
        let (length, unit) = match shift {
            Some(shift) => {
                let length = (high + shift).ln() - (low + shift).ln();
                (length, (length / FEWEST_UNITS).min(1.0))
            }
            None => (high - low, (high - low) / 5.0),
        };
        Self {
            bounds: [low, high],
            shift,
            unit,
            span: length / unit,
        }
    }

    pub fn position(&self, value: f64) -> f64 {
        let [low, high] = self.bounds;
        if value >= high {
            return self.span;
        }
        let length = self.shift.map_or(value - low, |shift| {
            (value + shift).ln() - (low + shift).ln()
        });
        length / self.unit
    }

    pub fn value(&self, position: f64) -> f64 {
        let ([low, high], length) = (self.bounds, position * self.unit);
        if position >= self.span {
            return high;
        }
        let rise = self
            .shift
            .map_or(length, |shift| (low + shift) * length.exp_m1());
        (low + rise).min(high)
    }

    /// The change of the value for each unit of position.
    pub fn slope(&self, position: f64) -> f64 {
        self.unit * self.shift.map_or(1.0, |shift| self.value(position) + shift)
    }

    pub fn clamp(&self, position: f64) -> f64 {
        position.clamp(0.0, self.span)
    }

    pub fn is_at_bound(&self, position: f64) -> bool {
        position.min(self.span - position) < 1e-4
    }
}
