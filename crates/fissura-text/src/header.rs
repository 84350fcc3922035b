//! Finds a table's header among its titles, and the units in its headings.

use crate::units::{Measure, Units, is_unit, split_number};
use crate::{Fault, Row};

/// Takes the titles and the header off the top of a table, and returns the header.
pub(crate) fn take(rows: &mut Vec<Row>) -> Option<Row> {
    let is_number = |cell: &String| split_number(cell).is_some();
    let numbers = |row: &Row| row.cells.iter().filter(|cell| is_number(cell)).count();
    let is_data = |row: &Row| numbers(row) > 1 || row.cells.first().is_some_and(is_number);
    let top = &rows[..rows.iter().position(is_data).unwrap_or(rows.len())];
    // Only a line of words ends the titles, so that a slip in the first row is not taken for one.
    let start = top.iter().rposition(|row| numbers(row) == 0)? + 1;
    let mut lines: Vec<Row> = rows.drain(..start).collect();
    if lines.iter().any(|line| line.cells.len() > 1) {
        lines.retain(|line| line.cells.len() > 1);
    }
    let last = lines.pop()?;
    let mut header = lines
        .pop()
        .and_then(|names| with_units(names, &last))
        .unwrap_or(last);
    // R gives the column of row numbers no heading.
    let is_numbered = |(number, row): (usize, &Row)| {
        row.cells.len() == header.cells.len() + 1 && row.cells[0] == number.to_string()
    };
    if rows.len() > 1 && header.cells.len() > 1 && (1..).zip(&*rows).all(is_numbered) {
        header.cells.insert(0, String::new());
    }
    Some(header)
}

/// The names with the units of the line below them, if that is a line of units.
fn with_units(mut names: Row, below: &Row) -> Option<Row> {
    let bare = |cell: &String| cell.trim_matches(['(', ')', '[', ']', '-']).to_owned();
    let first = bare(below.cells.first()?);
    // A heading `t` is time, not tonnes.
    let has_units = first.is_empty() || (first != "t" && is_unit(&first));
    if !has_units || names.cells.len() < below.cells.len() {
        return None;
    }
    for (name, unit) in names.cells.iter_mut().zip(below.cells.iter().map(bare)) {
        if !unit.is_empty() && !name.contains(['(', '[']) {
            *name += &format!(" ({unit})");
        }
    }
    Some(names)
}

/// Headings of several words in a table that spaces separate: `Elapsed time (h)  Water level`.
pub(crate) fn regroup(line: &str, count: usize) -> Option<Vec<String>> {
    let line = line.trim_start_matches('#');
    let ways: [Vec<&str>; 2] = [
        line.split("  ").collect(),
        line.split_inclusive([')', ']']).collect(),
    ];
    let tidied = ways.map(|cells| {
        cells
            .iter()
            .map(|cell| cell.trim().to_owned())
            .filter(|cell| !cell.is_empty())
            .collect::<Vec<_>>()
    });
    tidied.into_iter().find(|cells| cells.len() == count)
}

/// What turns numbers under this heading into these units; none if it names no unit.
///
/// It knows `time (d)`, `head [ft]`, `time_h`, `Time..h.`, `TIME IN DAYS` and `hours`. A unit in
/// brackets must be one of the measure.
pub fn factor(heading: &str, units: Units, measure: Measure) -> Result<Option<f64>, Fault> {
    if !measure.takes_units() {
        return Ok(None);
    }
    let factor = |unit: &str| {
        units.factor(unit, measure).or_else(|fault| {
            units
                .factor(&unit.to_lowercase(), measure)
                .map_err(|_| fault)
        })
    };
    let bracketed = heading
        .split_once(['(', '['])
        .and_then(|(_, rest)| rest.rsplit_once([')', ']']));
    match bracketed {
        Some(("-", _)) => Ok(None),
        Some((unit, _)) => factor(unit).map(Some),
        None => {
            let heading = heading.trim_end_matches('.');
            let starts = heading
                .match_indices(['_', '/', ' ', '.'])
                .map(|(offset, _)| offset + 1);
            let endings = [0].into_iter().chain(starts).map(|start| &heading[start..]);
            // These are words more often than inches or years.
            let is_word =
                |ending: &str| ending.starts_with("in ") || ["", "in", "a", "y"].contains(&ending);
            Ok(endings
                .filter(|ending| !is_word(&ending.to_lowercase()))
                .find_map(|ending| factor(ending).ok()))
        }
    }
}
