//! Esri shapefiles: shapes in the `.shp`, attributes in the `.dbf`, the system in the `.prj`.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use fissura_text::Diagnostic;
use shapefile::dbase::{self, FieldValue};
use shapefile::{Shape, ShapeReader};

use super::{Map, System, attribute};
use crate::Point;
use crate::traces::{Attribute, Trace};

pub(super) fn is_one(path: &Path) -> bool {
    (path.extension()).is_some_and(|extension| extension.eq_ignore_ascii_case("shp"))
}

pub(super) fn read(path: &Path) -> Result<Map, Diagnostic> {
    let bytes = std::fs::read(path).map_err(damaged(path))?;
    let shapes = ShapeReader::new(std::io::Cursor::new(bytes)).and_then(ShapeReader::read);
    let trace = |shape| Trace {
        parts: parts(shape),
        attributes: Vec::new(),
    };
    let mut map = Map {
        traces: (shapes.map_err(damaged(path))?.iter().map(trace)).collect(),
        ..Map::default()
    };
    if let Some(table) = companion(path, "dbf") {
        add_attributes(&mut map.traces, &table)?;
    }
    if let Some(projection) = companion(path, "prj") {
        let projection = fissura_text::read(&projection)?.trim().to_uppercase();
        map.system = match projection.contains("PROJC") {
            true => System::Projected,
            false if projection.contains("GEO") => System::Geographic,
            false => System::Unknown,
        };
    }
    Ok(map)
}

fn damaged<E: Display>(path: &Path) -> impl Fn(E) -> Diagnostic {
    move |error| {
        let cause = format!("it cannot be read as part of a shapefile: {error}");
        Diagnostic::new(path, cause, "export the layer again")
    }
}

fn companion(path: &Path, extension: &str) -> Option<PathBuf> {
    let names = [extension.to_owned(), extension.to_uppercase()];
    (names.into_iter().map(|name| path.with_extension(name))).find(|path| path.is_file())
}

fn parts(shape: &Shape) -> Vec<Vec<Point>> {
    // The plain, measured and three-dimensional shapes share no trait for their points.
    macro_rules! flat {
        ($parts:expr) => {
            ($parts.iter())
                .map(|part| {
                    AsRef::<[_]>::as_ref(part)
                        .iter()
                        .map(|at| [at.x, at.y])
                        .collect()
                })
                .collect()
        };
    }
    match shape {
        Shape::Polyline(line) => flat!(line.parts()),
        Shape::PolylineM(line) => flat!(line.parts()),
        Shape::PolylineZ(line) => flat!(line.parts()),
        Shape::Polygon(polygon) => flat!(polygon.rings()),
        Shape::PolygonM(polygon) => flat!(polygon.rings()),
        Shape::PolygonZ(polygon) => flat!(polygon.rings()),
        _ => Vec::new(),
    }
}

fn add_attributes(traces: &mut [Trace], path: &Path) -> Result<(), Diagnostic> {
    let builder = dbase::ReaderBuilder::new().with_encoding(dbase::UnicodeLossy);
    let records = builder.open(path).and_then(|mut reader| reader.read());
    let records = records.map_err(damaged(path))?;
    if records.len() != traces.len() {
        let (rows, shapes) = (records.len(), traces.len());
        return Err(damaged(path)(format!(
            "it has {rows} rows for {shapes} shapes"
        )));
    }
    let value = |value| match value {
        FieldValue::Character(text) => attribute(&text?),
        FieldValue::Numeric(number) => number.map(Attribute::Number),
        // By way of its digits, so that 0.1 stays 0.1.
        FieldValue::Float(number) => attribute(&number?.to_string()),
        FieldValue::Logical(flag) => attribute(&flag?.to_string()),
        FieldValue::Integer(number) => Some(Attribute::Number(number.into())),
        FieldValue::Double(number) => Some(Attribute::Number(number)),
        _ => None,
    };
    for (trace, record) in traces.iter_mut().zip(records) {
        let cells = record.into_iter();
        (trace.attributes).extend(cells.filter_map(|(name, cell)| Some((name, value(cell)?))));
        trace.attributes.sort_by(|a, b| a.0.cmp(&b.0));
    }
    Ok(())
}
