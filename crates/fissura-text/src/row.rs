//! One line of a table.

/// A line of a table, split into cells.
pub struct Row {
    /// Its line in the file, counted from 1.
    pub line: usize,
    /// Its cells, trimmed and without quotes.
    pub cells: Vec<String>,
}
