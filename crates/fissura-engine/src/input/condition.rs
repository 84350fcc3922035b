//! A boundary or source in its checked form.

use fissura_mesh::Point;
use fissura_time::Stop;

use crate::budget::TermKind;
use crate::error::{Error, Failure, Key, Place};
use crate::model::{Form, Moment, PoreSystem, Value};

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

/// How a boundary's flow depends on the pressure there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Law {
    /// The supply, as far as it keeps the pressure head between this and 0.
    Rain {
        driest: f64,
    },
    Seepage,
    FreeDrainage,
}

/// What one boundary or source does. Supplies are per unit of each port's measure.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub kind: TermKind,
    pub name: String,
    pub head: Option<Input>,
    /// Whether `head` is a pressure head, to which the elevation is added.
    pub head_is_pressure: bool,
    pub supply: Option<Input>,
    pub law: Option<Law>,
    pub into: Option<PoreSystem>,
    pub solutes: Vec<SoluteCondition>,
    /// Whether a front of solute or heat may start here.
    pub is_inlet: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct SoluteCondition {
    pub fixed: Option<Input>,
    /// The concentration of entering water.
    pub carried: Option<Input>,
    pub supply: Option<Input>,
    pub release: Option<Input>,
}

impl SoluteCondition {
    pub fn inputs(&self) -> impl Iterator<Item = &Input> {
        [&self.fixed, &self.carried, &self.supply]
            .into_iter()
            .flatten()
    }
}

impl Condition {
    pub fn key(&self) -> Key {
        Key::new(self.kind.label(), &self.name)
    }

    pub fn moves_water(&self) -> bool {
        self.head.is_some() || self.supply.is_some() || self.law.is_some()
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Input> {
        let solutes = self.solutes.iter().flat_map(SoluteCondition::inputs);
        self.head.iter().chain(&self.supply).chain(solutes)
    }
}
