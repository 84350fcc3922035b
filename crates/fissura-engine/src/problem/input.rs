//! The value of a condition, in space and time.

use fissura_mesh::Point;
use fissura_time::Stop;

use crate::model::{Form, Moment, Value};
use crate::support::{Error, Failure, Key, Place};

/// A value that knows its key, to say where it came from if it ever fails.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub key: Key,
    pub value: Value,
    /// Turns energy into the engine's unit of heat; 1 for all else.
    pub(super) scale: f64,
}

impl Input {
    pub fn new(key: Key, value: Value) -> Self {
        Self {
            key,
            value,
            scale: 1.0,
        }
    }

    pub fn at(&self, place: Point, moment: Moment) -> Result<f64, Error> {
        let value = self.value.at(place, moment);
        if value.is_finite() {
            Ok(value * self.scale)
        } else if moment.time == 0.0 {
            let cause = format!("it is {value} at {}", Place(place));
            Err(self
                .key
                .problem(cause, "Give an expression that is finite there.")
                .into())
        } else {
            let cause = format!(
                "`{}` is {value}. Give an expression that stays finite.",
                self.key
            );
            Err(Failure {
                time: moment.time,
                place,
                cause,
            }
            .into())
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.value.0, Form::Constant(value) if value == 0.0)
    }

    /// The times at which it jumps or bends.
    pub fn stops(&self) -> impl Iterator<Item = Stop> {
        let (points, is_steps) = (self.value.series(), matches!(self.value.0, Form::Steps(_)));
        points
            .iter()
            .enumerate()
            .filter_map(move |(index, &[time, value])| {
                let before = index.checked_sub(1).map(|index| points[index]);
                let jump = match before {
                    None => is_steps && value != 0.0,
                    Some([earlier, old]) => (is_steps || earlier == time) && value != old,
                };
                (jump || !is_steps).then_some(Stop { time, jump })
            })
    }
}
