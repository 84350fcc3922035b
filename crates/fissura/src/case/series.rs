//! Files of time and value: inputs that vary, and measurements.

use std::path::Path;

use fissura_text::units::{Measure, TIME, Units, is_unit, split_number};
use fissura_text::{Row, Sheet};

use crate::error::{Diagnostic, Fault};

const LAYOUT: &str = "give two columns: time, then value";

/// `factor` converts the values, in place of a unit in their heading.
pub(super) fn read(
    path: &Path,
    units: Units,
    measure: Measure,
    factor: Option<f64>,
) -> Result<Vec<[f64; 2]>, Diagnostic> {
    let sheet = Sheet::read(path)?;
    if sheet.rows.is_empty() {
        return Err(Diagnostic::new(path, "it holds no numbers", LAYOUT));
    }
    let (is_indexed, columns) = columns(&sheet);
    let heading_factor = |column, measure| {
        let line = sheet.header.as_ref().map(|row| row.line);
        sheet
            .factor(column, units, measure)
            .map(|factor| factor.unwrap_or(1.0))
            .map_err(|fault| fault.at(path, line))
    };
    let time_factor = heading_factor(columns[0], TIME)?;
    let value_factor = factor.map_or_else(|| heading_factor(columns[1], measure), Ok)?;
    let mut points: Vec<[f64; 2]> = Vec::new();
    for row in &sheet.rows {
        let here = |fault: Fault| fault.at(path, Some(row.line));
        let [time, value] = cells(row, usize::from(is_indexed), columns).map_err(here)?;
        let time = units.quantity(time, TIME, time_factor).map_err(here)?;
        if let Some([previous, _]) = points.last().filter(|point| time < point[0]) {
            let cause = format!("time {time} comes after time {previous}");
            return Err(here(Fault::new(cause, "sort the rows by time")));
        }
        points.push([
            time,
            units.quantity(value, measure, value_factor).map_err(here)?,
        ]);
    }
    Ok(points)
}

/// Whether the rows are numbered, as pandas and R save them; and the columns of time and value.
fn columns(sheet: &Sheet) -> (bool, [usize; 2]) {
    let headings = sheet.header.as_ref().map_or(&[][..], |row| &row.cells);
    let first = usize::from(matches!(headings, [index, _, _, ..] if index.is_empty()));
    // A lone "t" may be temperature, and a title may have the word anywhere.
    let is_time = |heading: &str| {
        let name = heading
            .split(['(', '[', '_', '.', '/'])
            .next()
            .unwrap_or_default();
        name.trim().eq_ignore_ascii_case("time")
    };
    let is_swapped = matches!(&headings[first..], [value, time] if is_time(time) && !is_time(value) && !value.eq_ignore_ascii_case("elapsed"));
    (
        first == 1,
        if is_swapped {
            [first + 1, first]
        } else {
            [first, first + 1]
        },
    )
}

/// Remarks may follow the two cells, but a third number or a unit may be what is meant.
fn cells(row: &Row, first: usize, columns: [usize; 2]) -> Result<[&str; 2], Fault> {
    let is_number = |cell: &String| {
        is_unit(cell) || split_number(cell).is_some_and(|(_, rest)| rest.is_empty())
    };
    match row.cells.get(first + 2..) {
        Some(further) if !further.iter().any(is_number) => {
            Ok(columns.map(|column| row.cells[column].as_str()))
        }
        _ => Err(Fault::new(
            format!("this row has {} cell(s)", row.cells.len()),
            LAYOUT,
        )),
    }
}
