//! Tables of numbers, with any separator, decimal mark, title and header.

use std::path::Path;

use crate::error::{Diagnostic, Fault};
use crate::units::{Measure, Units, is_unit, split_number};

/// A line of a table.
pub(crate) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

/// A table of numbers, as a spreadsheet or a person saves it.
pub(crate) struct Sheet {
    /// The last line of words above the numbers.
    pub header: Option<Row>,
    /// The other lines, with a point as their decimal mark.
    pub rows: Vec<Row>,
}

impl Sheet {
    /// Reads cells separated by semicolons, tabs, bars, commas or spaces. Blank lines and `#`
    /// comments are skipped, and so are titles above the first number.
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        Self::parse(&super::read(path)?, path)
    }

    /// As [`Sheet::read`], for the text of the file at `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self, Diagnostic> {
        let text = text.replace('−', "-").replace('（', "(").replace('）', ")");
        let numbered = (1..).zip(text.lines().map(str::trim));
        let (comments, lines): (Vec<_>, Vec<_>) = numbered.partition(|(_, line)| is_comment(line));
        let last = lines
            .iter()
            .rfind(|(_, line)| line.contains(|c: char| c.is_ascii_digit()));
        let separator = b";\t|,"
            .iter()
            .copied()
            .find(|&mark| last.is_some_and(|(_, line)| line.contains(char::from(mark))));
        let mut rows: Vec<_> = lines
            .iter()
            .map(|&(line, text)| Row {
                line,
                cells: split(text, separator),
            })
            .filter(|row| !row.cells.is_empty())
            .collect();
        // One number makes a line data, so that a slip in the first row is not taken for a header.
        let is_data = |row: &Row| row.cells.iter().any(|cell| split_number(cell).is_some());
        let start = rows.iter().position(is_data).unwrap_or(rows.len());
        let header = header(rows.drain(..start).collect());
        // NumPy and gnuplot files have their header in a comment.
        let header = header.or_else(|| {
            let first = rows.first()?;
            let &(line, text) = comments.iter().rfind(|(line, _)| *line < first.line)?;
            let cells = split(text.trim_start_matches('#'), separator);
            (cells.len() == first.cells.len()).then_some(Row { line, cells })
        });
        normalise_decimal_marks(&mut rows, path)?;
        Ok(Self { header, rows })
    }

    /// What turns a column's numbers into these units, by a heading such as `time (d)`, `head [ft]`,
    /// `time_h` or `TIME IN DAYS`. A unit in brackets must be one of the measure.
    pub fn factor(&self, column: usize, units: Units, measure: Measure) -> Result<f64, Fault> {
        let heading = self.header.as_ref().and_then(|row| row.cells.get(column));
        let Some(heading) = heading.filter(|_| measure.takes_units()) else {
            return Ok(1.0);
        };
        let factor = |unit: &str| {
            units.factor(unit, measure).or_else(|fault| {
                units
                    .factor(&unit.to_lowercase(), measure)
                    .map_err(|_| fault)
            })
        };
        match heading
            .strip_suffix([')', ']'])
            .and_then(|heading| heading.split_once(['(', '[']))
        {
            Some((_, "-")) => Ok(1.0),
            Some((_, unit)) => factor(unit),
            None => {
                let endings = heading
                    .match_indices(['_', '/', ' '])
                    .map(|(offset, _)| &heading[offset + 1..]);
                // These are words more often than inches or years.
                let is_word =
                    |ending: &str| ending.starts_with("in ") || ["in", "a"].contains(&ending);
                Ok(endings
                    .filter(|ending| !is_word(&ending.to_lowercase()))
                    .find_map(|ending| factor(ending).ok())
                    .unwrap_or(1.0))
            }
        }
    }
}

/// The last of these lines or, if that holds units, the one before it with those units.
fn header(mut lines: Vec<Row>) -> Option<Row> {
    let last = lines.pop()?;
    let bare = |cell: &'_ String| cell.trim_matches(['(', ')', '[', ']', '-']).to_owned();
    let first = last.cells.first().map(bare).unwrap_or_default();
    // A heading `t` is time, not tonnes.
    let has_units = first.is_empty() || (first != "t" && is_unit(&first));
    let Some(mut names) = lines
        .pop()
        .filter(|names| has_units && names.cells.len() >= last.cells.len().max(2))
    else {
        return Some(last);
    };
    for (name, unit) in names.cells.iter_mut().zip(last.cells.iter().map(bare)) {
        if !unit.is_empty() && !name.ends_with([')', ']']) {
            *name += &format!(" ({unit})");
        }
    }
    Some(names)
}

/// A spreadsheet's `#N/A`, `#DIV/0!` or `####` is a bad cell, and must not hide its row.
fn is_comment(line: &str) -> bool {
    let word = line
        .split([',', ';', '|', '\t', ' '])
        .next()
        .unwrap_or_default();
    let is_error = word.contains(['!', '?', '/']) && !word.contains(char::is_lowercase);
    let is_overflow =
        word.ends_with("###") && line[word.len()..].starts_with([',', ';', '|', '\t']);
    line.starts_with('#') && !is_error && !is_overflow
}

fn split(line: &str, separator: Option<u8>) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    if let Some(separator) = separator {
        let mut reader = csv::ReaderBuilder::new();
        reader
            .has_headers(false)
            .delimiter(separator)
            .buffer_capacity(256);
        let record = reader
            .from_reader(line.as_bytes())
            .into_records()
            .flatten()
            .next()
            .unwrap_or_default();
        cells.extend(
            record
                .iter()
                .map(|cell| cell.trim().trim_matches('"').to_owned()),
        );
    } else {
        for word in line.split_whitespace() {
            match cells.last_mut() {
                Some(heading) if word.starts_with(['(', '[']) => *heading += word,
                _ => cells.push(word.to_owned()),
            }
        }
    }
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

/// Turns decimal commas into points, unless a mark could as well be grouping thousands.
fn normalise_decimal_marks(rows: &mut [Row], path: &Path) -> Result<(), Diagnostic> {
    let cells = || {
        rows.iter().flat_map(|row| {
            row.cells
                .iter()
                .map(|cell| (row.line, leading_number(cell)))
        })
    };
    let with_comma = || cells().filter(|(_, cell)| cell.contains(','));
    let Some((line, cell)) = with_comma().next() else {
        return Ok(());
    };
    let could_group = |cell: &str| {
        let (whole, fraction) = cell
            .trim_start_matches('-')
            .split_once(',')
            .unwrap_or_default();
        whole.len() <= 3
            && !whole.starts_with('0')
            && fraction.chars().take_while(char::is_ascii_digit).count() == 3
    };
    if with_comma().all(|(_, cell)| could_group(cell))
        || cells().any(|(_, cell)| cell.contains('.'))
    {
        let cause = format!("the comma in `{cell}` could mark decimals or thousands");
        return Err(Fault::new(
            cause,
            "write decimals with a point, and thousands with no mark",
        )
        .at(path, Some(line)));
    }
    for cell in rows.iter_mut().flat_map(|row| &mut row.cells) {
        let number = leading_number(cell);
        *cell = number.replace(',', ".") + &cell[number.len()..];
    }
    Ok(())
}

/// The digits and marks that a cell starts with. The commas and points of a remark are no part of it.
fn leading_number(cell: &str) -> &str {
    let end = cell.find(|c: char| !c.is_ascii_digit() && !"+-.,".contains(c));
    cell[..end.unwrap_or(cell.len())].trim_end_matches(|c: char| !c.is_ascii_digit())
}
