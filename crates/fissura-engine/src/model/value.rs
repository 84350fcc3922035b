//! Inputs that may vary in space, in time or from solute to solute.

use std::fmt;
use std::sync::Arc;

use fissura_mesh::Point;

type Formula = Arc<dyn Fn(f64, f64, f64) -> f64 + Send + Sync>;

/// A quantity: a number, a time series, a function, or data of the mesh.
///
/// Any `f64` converts into one.
#[derive(Clone)]
pub struct Value(pub(crate) Form);

#[derive(Clone)]
pub(crate) enum Form {
    Constant(f64),
    Steps(Arc<[[f64; 2]]>),
    Linear(Arc<[[f64; 2]]>),
    OfPosition(Formula),
    OfPositionAndTime(Formula),
    Field { name: String, scale: f64 },
}

impl Value {
    /// `[time, value]` pairs. Each value holds until the next time; before the first it is 0.
    pub fn steps(points: impl Into<Vec<[f64; 2]>>) -> Self {
        Self(Form::Steps(points.into().into()))
    }

    /// `[time, value]` pairs joined by straight lines. The first and last values hold beyond them.
    pub fn linear(points: impl Into<Vec<[f64; 2]>>) -> Self {
        Self(Form::Linear(points.into().into()))
    }

    /// A function of `x` and `y`.
    pub fn of_position(function: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self(Form::OfPosition(Arc::new(move |x, y, _| function(x, y))))
    }

    /// A function of `x`, `y` and `t`. Steps cannot land on its jumps: give those as [`Value::steps`].
    pub fn of_position_and_time(
        function: impl Fn(f64, f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self(Form::OfPositionAndTime(Arc::new(function)))
    }

    /// The mesh's data of this name, one value for each element, times `scale`.
    pub fn field(name: impl Into<String>, scale: f64) -> Self {
        let name = name.into();
        Self(Form::Field { name, scale })
    }

    /// The number, if that is all it is.
    pub fn as_number(&self) -> Option<f64> {
        if let Form::Constant(number) = self.0 {
            Some(number)
        } else {
            None
        }
    }

    /// The value at a place and time. Mesh data belongs to elements, so here it is NaN.
    pub(crate) fn at(&self, [x, y]: Point, moment: Moment) -> f64 {
        let reached = |points: &[[f64; 2]]| points.partition_point(|p| p[0] <= moment.piece);
        match &self.0 {
            Form::Constant(value) => *value,
            Form::Steps(points) => points[..reached(points)].last().map_or(0.0, |p| p[1]),
            Form::Linear(points) => {
                let (past, future) = points.split_at(reached(points));
                match (past.last(), future.first()) {
                    (Some([t0, v0]), Some([t1, v1])) => {
                        v0 + (v1 - v0) * ((moment.time - t0) / (t1 - t0))
                    }
                    (Some([_, value]), None) | (None, Some([_, value])) => *value,
                    (None, None) => f64::NAN,
                }
            }
            Form::OfPosition(formula) | Form::OfPositionAndTime(formula) => {
                formula(x, y, moment.time)
            }
            Form::Field { .. } => f64::NAN,
        }
    }

    /// The points of a time series; none for other values.
    pub(crate) fn series(&self) -> &[[f64; 2]] {
        match &self.0 {
            Form::Steps(points) | Form::Linear(points) => points,
            _ => &[],
        }
    }

    /// The numbers that it is given by; none for a formula or a field.
    pub(crate) fn listed(&self) -> impl Iterator<Item = f64> {
        self.series()
            .iter()
            .map(|[_, value]| *value)
            .chain(self.as_number())
    }

    pub(crate) fn varies_in_time(&self) -> bool {
        matches!(
            self.0,
            Form::Steps(_) | Form::Linear(_) | Form::OfPositionAndTime(_)
        )
    }
}

impl From<f64> for Value {
    fn from(value: f64) -> Self {
        Self(Form::Constant(value))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Form::Constant(value) => write!(f, "{value}"),
            Form::Steps(points) => write!(f, "steps {points:?}"),
            Form::Linear(points) => write!(f, "linear {points:?}"),
            Form::OfPosition(_) => f.write_str("f(x, y)"),
            Form::OfPositionAndTime(_) => f.write_str("f(x, y, t)"),
            Form::Field { name, scale } => write!(f, "{scale} × field {name:?}"),
        }
    }
}

/// A time, and the side of a jump that it is seen from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    pub time: f64,
    /// A time within the same piece of every series. A step that ends on a jump passes its own
    /// start, and so still sees the old value at its end.
    pub piece: f64,
}

impl Moment {
    pub const START: Self = Self::after(0.0);

    /// Just after any jump at `time`.
    pub const fn after(time: f64) -> Self {
        Self { time, piece: time }
    }
}

/// A symmetric tensor: one value, `[xx, yy]` or `[xx, yy, xy]`.
#[derive(Clone, Debug)]
pub struct Tensor(pub(crate) Vec<Value>);

impl<V: Into<Value>> From<V> for Tensor {
    fn from(value: V) -> Self {
        Self(vec![value.into()])
    }
}

impl<V: Into<Value>> From<[V; 2]> for Tensor {
    fn from(values: [V; 2]) -> Self {
        Self(values.map(Into::into).into())
    }
}

impl<V: Into<Value>> From<[V; 3]> for Tensor {
    fn from(values: [V; 3]) -> Self {
        Self(values.map(Into::into).into())
    }
}

/// One value for all solutes, or one for each by name.
///
/// Anything that converts into the value itself converts into the first kind.
#[derive(Clone, Debug)]
pub struct PerSolute<T> {
    all: Option<T>,
    named: Vec<(String, T)>,
}

impl<T> PerSolute<T> {
    /// Values by solute name. A solute that is left out takes the key's default.
    pub fn named<S: Into<String>, V: Into<T>>(values: impl IntoIterator<Item = (S, V)>) -> Self {
        let named = values.into_iter().map(|(s, v)| (s.into(), v.into()));
        Self {
            all: None,
            named: named.collect(),
        }
    }

    fn all(value: T) -> Self {
        Self {
            all: Some(value),
            named: Vec::new(),
        }
    }

    pub(crate) fn get(&self, solute: &str) -> Option<&T> {
        let own = self.named.iter().find(|(name, _)| name == solute);
        own.map(|(_, value)| value).or(self.all.as_ref())
    }

    /// Every value given, with its solute if it names one.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (Option<&str>, &T)> {
        let named = self.named.iter().map(|(s, v)| (Some(s.as_str()), v));
        self.all.iter().map(|value| (None, value)).chain(named)
    }

    /// Takes the values that `newer` gives, and keeps the rest.
    pub(crate) fn update(&mut self, mut newer: Self) {
        if newer.all.is_none() {
            self.named.retain(|(name, _)| newer.get(name).is_none());
            newer.named.append(&mut self.named);
            newer.all = self.all.take();
        }
        *self = newer;
    }

    pub(crate) fn is_given(&self) -> bool {
        self.entries().next().is_some()
    }
}

impl<T> Default for PerSolute<T> {
    fn default() -> Self {
        Self {
            all: None,
            named: Vec::new(),
        }
    }
}

impl<V: Into<Value>> From<V> for PerSolute<Value> {
    fn from(value: V) -> Self {
        Self::all(value.into())
    }
}

impl<V: Into<Tensor>> From<V> for PerSolute<Tensor> {
    fn from(value: V) -> Self {
        Self::all(value.into())
    }
}
