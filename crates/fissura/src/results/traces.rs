//! What became of each trace of a map, and each gap that was closed. Traces count from 1.

use fissura_mesh::traces::files::is_id;
use fissura_mesh::traces::{Attribute, Fate, Report, Trace};
use serde_json::{Value as Json, json};

use super::Folder;
use super::table::as_text;
use crate::error::Error;
use crate::meshed::Meshed;

pub(super) const FILES: [&str; 2] = ["traces.csv", "snaps.csv"];

pub(super) fn write(folder: &mut Folder, meshed: &Meshed) -> Result<(), Error> {
    let Meshed { traces, report, .. } = meshed;
    let number = |index: usize| (index + 1).to_string();
    let outcomes = traces.iter().zip(&report.traces).enumerate();
    let outcomes = outcomes.map(|(index, (trace, outcome))| {
        [
            number(index),
            id(trace).unwrap_or_default(),
            outcome.fate.label().to_owned(),
            format!("{:?}", outcome.mapped_length),
            format!("{:?}", outcome.meshed_length),
            outcome.merged_into.map(number).unwrap_or_default(),
            geometry(trace),
        ]
    });
    let header = "trace,id,fate,mapped_length,meshed_length,merged_into,wkt";
    write_rows(folder, FILES[0], header, outcomes)?;

    let snaps = report.snaps.iter().map(|snap| {
        let [x, y, gap] = [snap.at[0], snap.at[1], snap.gap].map(|value| format!("{value:?}"));
        let other = snap.other.map_or("edge".to_owned(), number);
        [number(snap.trace), other, x, y, gap]
    });
    write_rows(folder, FILES[1], "trace,joined_to,x,y,gap", snaps)
}

pub(super) fn summary(report: &Report) -> Json {
    let mut summary = json!({ "read": report.traces.len() });
    for &fate in Fate::ALL {
        summary[fate.label()] = json!(report.count(fate));
    }
    summary["snaps"] = json!(report.snaps.len());
    summary["snap_distance"] = json!(report.snap_distance);
    summary
}

fn write_rows<const N: usize>(
    folder: &mut Folder,
    name: &str,
    header: &str,
    mut rows: impl Iterator<Item = [String; N]>,
) -> Result<(), Error> {
    folder.replace(name, |file| {
        let mut writer = csv::Writer::from_writer(file);
        let written = (writer.write_record(header.split(',')))
            .and_then(|()| rows.try_for_each(|row| writer.write_record(row)));
        written.map_err(Into::into).and_then(|()| writer.flush())
    })
}

fn id(trace: &Trace) -> Option<String> {
    let (_, id) = trace.attributes.iter().find(|(name, _)| is_id(name))?;
    Some(match id {
        Attribute::Number(number) => number.to_string(),
        Attribute::Text(text) => as_text(text),
    })
}

/// The trace as it was mapped, in WKT.
fn geometry(trace: &Trace) -> String {
    let lines = trace.parts.iter().filter(|part| !part.is_empty());
    let lines = lines.map(|part| {
        let points: Vec<_> = part.iter().map(|[x, y]| format!("{x} {y}")).collect();
        format!("({})", points.join(", "))
    });
    match &lines.collect::<Vec<_>>()[..] {
        [] => "LINESTRING EMPTY".to_owned(),
        [line] => format!("LINESTRING {line}"),
        lines => format!("MULTILINESTRING ({})", lines.join(", ")),
    }
}
