//! The forms of values that vary: formulas, series, mesh data, tensors and values by solute.

use fissura_engine::{PerSolute, Tensor, Value};
use fissura_text::heading_factor;
use fissura_text::units::{Measure, TIME};
use serde_json::{Value as Json, json};

use super::document::{Item, Node};
use super::form::{About, Form, all, file, read_quantity, text};
use super::reader::Reader;
use super::series;
use crate::error::{Fault, suggest};
use crate::expression::Expression;

/// The keys of a value that is written as a table. It has exactly one of them, and may have `unit`.
pub(super) const KINDS: [&str; 4] = ["expr", "field", "steps", "linear"];

/// A value that may vary in space.
pub(super) fn spatial(measure: Measure) -> Form<Value> {
    value(measure, false)
}

/// A value that may vary in space and time.
pub(super) fn timed(measure: Measure) -> Form<Value> {
    value(measure, true)
}

fn value(measure: Measure, in_time: bool) -> Form<Value> {
    let (shape, definition) = if in_time {
        ("timed value", "#/$defs/timed")
    } else {
        ("value", "#/$defs/value")
    };
    let about = About {
        measure: Some(measure),
        ..About::new(shape, json!({ "$ref": definition }))
    };
    Form::new(about, move |node, reader| match node.item {
        Item::Table(_) => read_table(node, reader, measure, in_time),
        _ => read_quantity(node, reader, measure, 1.0).map(Value::from),
    })
}

/// The schemas that the two forms refer to.
pub(super) fn definitions() -> Json {
    let quantity = json!({ "type": ["number", "string"] });
    let point = json!({ "type": "array", "items": quantity, "minItems": 2, "maxItems": 2 });
    let tables = KINDS.map(|kind| {
        let content = match kind {
            "steps" | "linear" => json!({ "type": ["array", "string"], "items": point }),
            _ => json!({ "type": "string" }),
        };
        let properties = json!({ kind: content, "unit": { "type": "string" } });
        json!({ "type": "object", "properties": properties, "required": [kind], "additionalProperties": false })
    });
    json!({
        "value": { "anyOf": [quantity, tables[0], tables[1]] },
        "timed": { "anyOf": [quantity, tables[0], tables[2], tables[3]] },
    })
}

fn read_table(node: &Node, reader: &mut Reader, measure: Measure, in_time: bool) -> Option<Value> {
    let entries: Vec<_> = node
        .entries()
        .iter()
        .filter(|(key, _)| key != "unit")
        .collect();
    if let Some((key, child)) = entries
        .iter()
        .find(|(key, _)| !KINDS.contains(&key.as_str()))
    {
        let known = [&KINDS[..], &["unit"]].concat();
        return reader.accept(
            child,
            Err(Fault::new(
                format!("unknown key `{key}`"),
                suggest(key, &known),
            )),
        );
    }
    let [(kind, content)] = entries[..] else {
        return reader.accept(
            node,
            Err(Fault::new(
                "a value takes one form",
                format!("give exactly one of: {}", KINDS.join(", ")),
            )),
        );
    };
    let unit = text("a unit").then(move |unit, reader| reader.units.factor(&unit, measure));
    let factor = match node.get("unit") {
        Some(node) => Some(unit.read(node, reader)?),
        None => None,
    };
    let scale = factor.unwrap_or(1.0);
    match kind.as_str() {
        "expr" => text("a formula in quotes")
            .then(move |text, _| formula(&text, scale, in_time))
            .read(content, reader),
        "field" => {
            let name = text("a name").read(content, reader)?;
            let named = heading_factor(&name, reader.units, measure)
                .ok()
                .flatten()
                .filter(|_| name.contains(['(', '[', '_', ' ']));
            Some(Value::field(name, factor.or(named).unwrap_or(1.0)))
        }
        _ if !in_time => reader.accept(content, Err(fixed_in_time())),
        "steps" => series(content, reader, measure, factor).map(Value::steps),
        _ => series(content, reader, measure, factor).map(Value::linear),
    }
}

fn fixed_in_time() -> Fault {
    Fault::new(
        "it cannot vary in time",
        "give a number, or a formula in x and y",
    )
}

fn formula(text: &str, scale: f64, in_time: bool) -> Result<Value, Fault> {
    let formula = Expression::parse(text)?;
    match (formula.uses_time(), in_time) {
        (true, true) => Ok(Value::of_position_and_time(move |x, y, t| {
            scale * formula.evaluate(x, y, t)
        })),
        (true, false) => Err(fixed_in_time()),
        _ if formula.is_constant() => Ok(Value::from(scale * formula.evaluate(0.0, 0.0, 0.0))),
        _ => Ok(Value::of_position(move |x, y| {
            scale * formula.evaluate(x, y, 0.0)
        })),
    }
}

/// `factor` converts from the value's `unit`, if it has one.
fn series(
    node: &Node,
    reader: &mut Reader,
    measure: Measure,
    factor: Option<f64>,
) -> Option<Vec<[f64; 2]>> {
    match &node.item {
        Item::Text(_) => {
            let path = file().read(node, reader)?;
            series::read(&path, reader.units, measure, factor)
                .map_err(|mistake| reader.record(mistake))
                .ok()
        }
        Item::List(points) => all(points.iter().map(|point| match &point.item {
            Item::List(pair) if pair.len() == 2 => {
                let time = read_quantity(&pair[0], reader, TIME, 1.0);
                let value = read_quantity(&pair[1], reader, measure, factor.unwrap_or(1.0));
                Some([time?, value?])
            }
            _ => reader.mismatch(point, "each point as `[time, value]`"),
        })),
        _ => reader.mismatch(node, "`[[time, value], …]` or the name of a CSV file"),
    }
}

/// One value, or the components of a symmetric tensor.
pub(super) fn tensor(measure: Measure) -> Form<Tensor> {
    let components = spatial(measure)
        .list("`[xx, yy]` or `[xx, yy, xy]`", 2..=3)
        .map(|values| {
            <[Value; 3]>::try_from(values).map_or_else(
                |pair| Tensor::from([pair[0].clone(), pair[1].clone()]),
                Tensor::from,
            )
        });
    spatial(measure)
        .map(Tensor::from)
        .or(|item| matches!(item, Item::List(_)), components)
}

/// One value for all solutes, or a table of them by name.
pub(super) fn per_solute<T: 'static>(form: Form<T>) -> Form<PerSolute<T>>
where
    PerSolute<T>: From<T>,
{
    let one = &form.about.schema;
    let schema = json!({ "anyOf": [one, { "type": "object", "additionalProperties": one }] });
    let about = form
        .about
        .reshaped(format!("{}; by solute", form.about.shape), schema);
    Form::new(about, move |node, reader| {
        let is_kind = |(key, _): &(String, Node)| {
            KINDS.contains(&key.as_str()) && !reader.solutes.contains(&key.as_str())
        };
        if node.entries().is_empty() || node.entries().iter().any(is_kind) {
            return form.read(node, reader).map(PerSolute::from);
        }
        reader.expect_table(node)?;
        let by_name = node.entries().iter().map(|(name, child)| {
            reader.within(name, |reader| {
                if !reader.solutes.contains(&name.as_str()) {
                    let remedy = suggest(name, &[&reader.solutes[..], &KINDS].concat());
                    return reader.accept(
                        child,
                        Err(Fault::new(
                            format!("the case has no solute `{name}`"),
                            remedy,
                        )),
                    );
                }
                Some((name, form.read(child, reader)?))
            })
        });
        Some(PerSolute::named(by_name.flatten()))
    })
}
