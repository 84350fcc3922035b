//! Tables of numbers, with any separator, decimal mark, title and header.

use std::borrow::Cow;
use std::path::Path;

use crate::units::{Measure, Units};
use crate::{Diagnostic, Fault, Row, file, header};

/// The most line ends in the cells of one row.
const MOST_WRAPPED: usize = 20;

/// A table of numbers, as a spreadsheet or a person saves it.
pub struct Sheet {
    /// The last line of words above the numbers.
    pub header: Option<Row>,
    /// The other lines, with a point as their decimal mark.
    pub rows: Vec<Row>,
}

impl Sheet {
    /// Reads cells separated by semicolons, tabs, bars, commas or spaces. Blank lines and `#`
    /// comments are skipped, and so are titles above the first number.
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        Self::parse(&file::read(path)?, path)
    }

    /// As [`Sheet::read`], for the text of the file at `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self, Diagnostic> {
        let text = text.replace('−', "-").replace('（', "(").replace('）', ")");
        let records = records(&text);
        let numbered = records.iter().map(|(line, text)| (*line, text.trim()));
        let (comments, lines): (Vec<_>, Vec<_>) = numbered.partition(|(_, line)| is_comment(line));
        let separator = separator(&lines);
        let mut rows: Vec<_> = lines
            .iter()
            .map(|&(line, text)| Row {
                line,
                cells: split(text, separator),
            })
            .filter(|row| !row.cells.is_empty())
            .collect();
        let header = header::take(&mut rows);
        // NumPy and gnuplot files have their header in a comment.
        let mut header = header.or_else(|| {
            let first = rows.first()?;
            let &(line, text) = comments.iter().rfind(|(line, _)| *line < first.line)?;
            let cells = split(text.trim_start_matches('#'), separator);
            (cells.len() == first.cells.len()).then_some(Row { line, cells })
        });
        if let (Some(header), Some(first), None) = (&mut header, rows.first(), separator)
            && header.cells.len() > first.cells.len()
        {
            let text = records.iter().find(|(line, _)| *line == header.line);
            let cells = text.and_then(|(_, text)| header::regroup(text, first.cells.len()));
            header.cells = cells.unwrap_or(std::mem::take(&mut header.cells));
        }
        normalise_decimal_marks(&mut rows, path)?;
        Ok(Self { header, rows })
    }

    /// What turns a column's numbers into these units, if its heading names one.
    pub fn factor(
        &self,
        column: usize,
        units: Units,
        measure: Measure,
    ) -> Result<Option<f64>, Fault> {
        let heading = self.header.as_ref().and_then(|row| row.cells.get(column));
        heading.map_or(Ok(None), |heading| header::factor(heading, units, measure))
    }
}

/// The lines with their numbers. A cell in quotes may run over a few of them.
fn records(text: &str) -> Vec<(usize, Cow<'_, str>)> {
    let lines: Vec<&str> = text.lines().collect();
    let is_open = |line: &&str| line.matches('"').count() % 2 == 1;
    // A lone quote within a cell is an inch mark or a slip, and opens nothing.
    let opens = |line: &&str| {
        is_open(line)
            && line.rsplit_once('"').is_some_and(|(before, _)| {
                before.is_empty() || before.ends_with([',', ';', '|', '\t'])
            })
    };
    let (mut records, mut index) = (Vec::new(), 0);
    while let Some(line) = lines.get(index) {
        let mut further = lines[index + 1..].iter().take(MOST_WRAPPED);
        let count = opens(line)
            .then(|| further.position(is_open))
            .flatten()
            .map_or(1, |last| last + 2);
        let text = if count == 1 {
            Cow::from(*line)
        } else {
            lines[index..index + count].join(" ").into()
        };
        records.push((index + 1, text));
        index += count;
    }
    records
}

/// None for spaces, which may stand between numbers that have decimal commas.
fn separator(lines: &[(usize, &str)]) -> Option<u8> {
    let (_, last) = lines
        .iter()
        .rfind(|(_, line)| line.contains(|c: char| c.is_ascii_digit()))?;
    let mark = b";\t|,"
        .iter()
        .copied()
        .find(|&mark| last.contains(char::from(mark)))?;
    let is_spaced = |line: &str| {
        let is_number = |word: &str| {
            !word.ends_with(',')
                && !word.starts_with(',')
                && word.replace(',', ".").parse::<f64>().is_ok()
        };
        line.split_whitespace()
            .filter(|word| is_number(word))
            .count()
            > 1
            && !line.contains('.')
    };
    let mut data = lines
        .iter()
        .filter(|(_, line)| !leading_number(line).is_empty())
        .peekable();
    let has_spaces = mark == b',' && data.peek().is_some() && data.all(|(_, line)| is_spaced(line));
    (!has_spaces).then_some(mark)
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
    // Building a reader costs far more than reading one line.
    if let Some(separator) =
        separator.filter(|_| !line.is_empty() && !line.contains(['"', '\r', '\u{feff}']))
    {
        cells.extend(
            line.split(char::from(separator))
                .map(|cell| cell.trim().to_owned()),
        );
    } else if let Some(separator) = separator {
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
                Some(quoted) if quoted.starts_with('"') && !quoted[1..].contains('"') => {
                    *quoted += &format!(" {word}")
                }
                Some(heading) if word.starts_with(['(', '[']) => *heading += word,
                _ => cells.push(word.to_owned()),
            }
        }
        for cell in &mut cells {
            *cell = cell.trim_matches('"').to_owned();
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
