//! Readers for maps of fracture traces and for the outlines of domains.

mod columns;
mod geojson;
mod shapefile;
mod table;

use std::path::Path;

use fissura_text::Diagnostic;
use fissura_text::units::Units;

use super::{Attribute, Trace};

pub use columns::is_id;

/// The features of a file. A polygon's rings are the parts of its trace.
#[derive(Default)]
pub struct Map {
    /// In the order of the file.
    pub traces: Vec<Trace>,
    /// Where the file could be read in another way.
    pub guesses: Vec<Guess>,
    /// Whether nothing told the vertices of one line from those of the next.
    pub is_one_chain: bool,
    system: System,
}

/// A choice that a reader made for the user, with the message that says so.
pub enum Guess {
    /// A line that starts with `#` and a digit is a comment, and no id.
    Comment(String),
    /// Every column of a table with no header holds a coordinate.
    Coordinates(String),
}

/// What a file says of its coordinates.
#[derive(Clone, Copy, Default)]
enum System {
    Projected,
    Geographic,
    /// Nothing, in a format whose default is longitude and latitude.
    Presumed,
    #[default]
    Unknown,
}

impl Map {
    /// The format is told by the content. `projected` skips the test for longitude and latitude.
    pub fn read(path: &Path, units: Units, projected: bool) -> Result<Self, Diagnostic> {
        let map = if shapefile::is_one(path) {
            shapefile::read(path)?
        } else {
            let text = fissura_text::read(path)?;
            if text.trim_start().starts_with('{') {
                geojson::read(&text, path)?
            } else {
                table::read(&text, path, units)?
            }
        };
        if map.traces.iter().all(|trace| trace.points().count() < 2) {
            let remedy = "give lines or polygons of two or more points";
            return Err(Diagnostic::new(path, "it holds no lines", remedy));
        }
        if !projected && map.is_in_degrees() {
            return Err(Diagnostic::new(
                path,
                "its coordinates are longitude and latitude, by the look of them",
                "export it in a projected system such as UTM; if they are lengths after all, \
                 set `mesh.projected = true`",
            ));
        }
        Ok(map)
    }

    /// An outcrop in degrees is a speck far from the origin, and a local grid starts near it.
    fn is_in_degrees(&self) -> bool {
        let [(west, east), (south, north)] = [0, 1].map(|axis| {
            let values = self.traces.iter().flat_map(Trace::points);
            values.fold((f64::MAX, f64::MIN), |(low, high), point| {
                (low.min(point[axis]), high.max(point[axis]))
            })
        });
        let (longitude, latitude) = (east.max(-west), north.max(-south));
        let (offset, extent) = (longitude.max(latitude), (east - west).max(north - south));
        let is_on_globe = offset <= 360.0 && longitude.min(latitude) <= 90.0;
        is_on_globe
            && match self.system {
                System::Projected => false,
                System::Geographic => true,
                System::Presumed => extent < 5.0 && offset > 5.0 * extent,
                System::Unknown => extent < 0.5 && offset > 100.0 * extent,
            }
    }
}

impl System {
    /// From a name such as `urn:ogc:def:crs:EPSG::4326`. EPSG numbers geographic systems from 4000.
    fn named(name: &str) -> Self {
        let name = name.to_uppercase();
        let code = name.rsplit([':', '/', '=']).next().unwrap_or_default();
        match code.parse() {
            Ok(4001..5000 | 6318 | 6668 | 7844) => Self::Geographic,
            Ok(1..) => Self::Projected,
            _ if code.starts_with("CRS") => Self::Geographic,
            _ => Self::Presumed,
        }
    }
}

/// A cell as an attribute: a number if it reads as one, and nothing if it is blank.
fn attribute(text: &str) -> Option<Attribute> {
    let text = text.trim();
    match text.parse::<f64>() {
        Ok(number) => number.is_finite().then_some(Attribute::Number(number)),
        Err(_) => (!text.is_empty()).then(|| Attribute::Text(text.to_owned())),
    }
}
