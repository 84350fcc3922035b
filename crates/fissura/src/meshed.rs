//! A mesh that was made from traces, and the doubts about it.

use fissura_engine::Warning;
use fissura_mesh::traces::files::{Guess, Map};
use fissura_mesh::traces::{Fate, Mesher, Report, Snap, Trace};
use fissura_text::units::rounded;

/// The traces of a case, and what meshing did to them.
#[derive(Debug)]
pub(crate) struct Meshed {
    pub traces: Vec<Trace>,
    pub report: Report,
    pub mesher: Mesher,
    /// Those of the readers.
    pub warnings: Vec<Warning>,
}

impl Meshed {
    pub fn warnings(&self) -> Vec<Warning> {
        let report = &self.report;
        let mut warnings = self.warnings.clone();
        if let Some(widest) = (report.snaps.iter()).max_by(|a, b| a.gap.total_cmp(&b.gap)) {
            let message = format!(
                "snapping changed the network's connectivity in {} place(s); the widest gap closed \
                 is {}. A run lists them in snaps.csv; a smaller `mesh.snap` keeps gaps open",
                report.snaps.len(),
                describe(widest),
            );
            warnings.push(Warning::new("traces-snapped", message));
        }
        if let Some(widest) = (report.open_gaps.iter()).max_by(|a, b| a.gap.total_cmp(&b.gap)) {
            let message = format!(
                "{} tip(s) stop just short of another line, so no water passes there; the widest \
                 such gap is {}. If they should abut, give a `mesh.snap` above that",
                report.open_gaps.len(),
                describe(widest),
            );
            warnings.push(Warning::new("traces-apart", message));
        }
        let lost = (report.traces.iter())
            .filter(|trace| trace.fate == Fate::Empty && trace.mapped_length > 0.0)
            .count();
        if lost > 0 {
            let message = format!(
                "{lost} trace(s) were too short for the snap distance of {:.1e}, and were dropped",
                report.snap_distance
            );
            warnings.push(Warning::new("traces-dropped", message));
        }
        warnings
    }
}

/// The doubts about how a map of fractures was read.
pub(crate) fn reading_warnings(map: &Map) -> Vec<Warning> {
    let warning = |guess: &Guess| match guess {
        Guess::Comment(message) => Warning::new("trace-id-as-comment", message.clone()),
        Guess::Coordinates(message) => Warning::new("trace-columns-guessed", message.clone()),
    };
    let mut warnings: Vec<_> = map.guesses.iter().map(warning).collect();
    // An outline is meant to be one line; a map of fractures seldom is.
    if map.is_one_chain {
        let message =
            "the table of traces has no `id` column, so its points were joined into one line";
        warnings.push(Warning::new("trace-ids-missing", message));
    }
    warnings
}

fn describe(snap: &Snap) -> String {
    let other = (snap.other).map_or("the domain's edge".to_owned(), |other| {
        format!("trace {}", other + 1)
    });
    let [x, y] = snap.at.map(rounded);
    let (gap, trace) = (snap.gap, snap.trace + 1);
    format!("{gap:.1e} between trace {trace} and {other}, at ({x}, {y})")
}
