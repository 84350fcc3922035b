//! What a map says of its traces, as fields and groups of the mesh.

use std::collections::BTreeMap;

use super::Trace;
use crate::{Error, Mesh};

/// An attribute with more values than this is a measurement or a serial number, not a class.
const MOST_CLASSES: usize = 50;

/// The value of an attribute.
///
/// Numbers become a field of the attribute's name. Text and whole numbers also make a group for
/// each value, such as `set_2`, if the attribute has at most 50 values.
#[derive(Clone, Debug, PartialEq)]
pub enum Attribute {
    /// A measurement, or the number of a class.
    Number(f64),
    /// The name of a class.
    Text(String),
}

impl Attribute {
    fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Text(_) => None,
        }
    }

    fn class(&self) -> Option<String> {
        match self {
            Self::Number(number) => {
                (number.fract() == 0.0 && number.abs() < 1e4).then(|| number.to_string())
            }
            Self::Text(text) => Some(plain(text)),
        }
    }
}

/// Each trace's attribute `aperture`, or 0.
pub(super) fn apertures(traces: &[Trace]) -> Vec<f64> {
    let aperture = |trace: &Trace| {
        let mut attributes = trace.attributes.iter();
        let (_, value) =
            attributes.find(|(name, _)| name.to_lowercase().starts_with("aperture"))?;
        value.number()
    };
    (traces.iter().map(|trace| aperture(trace).unwrap_or(0.0))).collect()
}

/// `lines` are the index of an element and that of its trace.
pub(super) fn attach(
    mesh: &mut Mesh,
    lines: &[(usize, usize)],
    traces: &[Trace],
) -> Result<(), Error> {
    let mut columns = BTreeMap::<_, Vec<Option<&Attribute>>>::new();
    for (index, trace) in traces.iter().enumerate() {
        for (name, value) in &trace.attributes {
            let column = columns.entry(plain(name));
            column.or_insert_with(|| vec![None; traces.len()])[index] = Some(value);
        }
    }
    let mut groups = BTreeMap::<_, Vec<usize>>::new();
    for (name, column) in columns {
        let values = || (lines.iter()).filter_map(|&(line, trace)| Some((line, column[trace]?)));
        if values().any(|(_, value)| value.number().is_some()) {
            let mut field = vec![f64::NAN; mesh.elements().len()];
            values().for_each(|(line, value)| field[line] = value.number().unwrap_or(f64::NAN));
            mesh.add_field(&name, field)?;
        }
        let mut classes = BTreeMap::<_, Vec<usize>>::new();
        let is_class = values().all(|(line, value)| {
            let members = value.class().map(|class| classes.entry(class).or_default());
            members.map(|members| members.push(line)).is_some() && classes.len() <= MOST_CLASSES
        });
        for (class, members) in classes.into_iter().filter(|_| is_class) {
            let name = format!("{}_{class}", name.to_lowercase());
            groups.entry(name).or_default().extend(members);
        }
    }
    (groups.into_iter()).try_for_each(|(name, members)| mesh.add_group(name, members))
}

/// A name that a Gmsh file can hold.
fn plain(name: &str) -> String {
    let safe = |c: char| if c == '"' || c.is_control() { '_' } else { c };
    name.chars().map(safe).take(60).collect()
}
