//! Readers for maps of fracture traces and for the outlines of domains.

mod columns;
mod geojson;
mod shapefile;
mod table;

use std::path::Path;

use fissura_mesh::traces::{Attribute, Fate, Report, Snap, Trace};

use crate::error::Diagnostic;
use crate::text;
use crate::units::Units;

pub(crate) use columns::is_id;

/// The features of a file. A polygon's rings are the parts of its trace.
#[derive(Default)]
pub(crate) struct Map {
    pub traces: Vec<Trace>,
    pub warnings: Vec<String>,
    /// Whether nothing told the vertices of one line from those of the next.
    pub is_one_chain: bool,
    system: System,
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
            let text = text::read(path)?;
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

/// The traces of a case, and what meshing did to them.
#[derive(Debug)]
pub(crate) struct Meshed {
    pub traces: Vec<Trace>,
    pub report: Report,
    /// Those of the readers.
    pub warnings: Vec<String>,
}

impl Meshed {
    pub fn warnings(&self) -> Vec<String> {
        let report = &self.report;
        let mut warnings = self.warnings.clone();
        if let Some(widest) = (report.snaps.iter()).max_by(|a, b| a.gap.total_cmp(&b.gap)) {
            warnings.push(format!(
                "snapping changed the network's connectivity in {} place(s); the widest gap closed \
                 is {}. A run lists them in snaps.csv; a smaller `mesh.snap` keeps gaps open",
                report.snaps.len(),
                describe(widest),
            ));
        }
        let lost = (report.traces.iter())
            .filter(|trace| trace.fate == Fate::Empty && trace.mapped_length > 0.0)
            .count();
        if lost > 0 {
            warnings.push(format!(
                "{lost} trace(s) were too short for the snap distance of {:.1e}, and were dropped",
                report.snap_distance
            ));
        }
        warnings
    }
}

fn describe(snap: &Snap) -> String {
    let other = (snap.other).map_or("the domain's edge".to_owned(), |other| {
        format!("trace {}", other + 1)
    });
    let [x, y] = snap.at.map(crate::units::rounded);
    let (gap, trace) = (snap.gap, snap.trace + 1);
    format!("{gap:.1e} between trace {trace} and {other}, at ({x}, {y})")
}
