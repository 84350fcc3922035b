//! CSV files whose first column is time.

use std::fmt::Write;
use std::fs::File;
use std::path::PathBuf;

use super::Folder;
use crate::error::Error;

pub(super) struct Table {
    path: PathBuf,
    writer: csv::Writer<File>,
    cell: String,
}

impl Table {
    /// `columns` are those after `time`.
    pub fn create(
        folder: &mut Folder,
        name: &str,
        columns: impl Iterator<Item = impl AsRef<str>>,
    ) -> Result<Self, Error> {
        let (path, file) = folder.create(name)?;
        let mut writer = csv::Writer::from_writer(file);
        let header = ["time".to_owned()]
            .into_iter()
            .chain(columns.map(|column| as_text(column.as_ref())));
        writer
            .write_record(header)
            .map_err(|error| Error::writing(&path)(error.into()))?;
        Ok(Self {
            path,
            writer,
            cell: String::new(),
        })
    }

    /// Writes the shortest digits that read back exactly. NaN, for no value, is an empty cell.
    pub fn row(&mut self, time: f64, values: impl Iterator<Item = f64>) -> Result<(), Error> {
        let written = [time].into_iter().chain(values).try_for_each(|value| {
            self.cell.clear();
            if !value.is_nan() {
                // Adding zero drops the sign of −0. Writing to a string cannot fail.
                let _ = write!(self.cell, "{:?}", value + 0.0);
            }
            self.writer.write_field(&self.cell)
        });
        let ended = written.and_then(|()| self.writer.write_record(None::<&[u8]>));
        ended.map_err(|error| Error::writing(&self.path)(error.into()))
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        self.writer.flush().map_err(Error::writing(&self.path))
    }
}

/// A leading apostrophe keeps a spreadsheet from running a name as a formula.
pub(super) fn as_text(name: &str) -> String {
    let guard = if name.trim_start().starts_with(['=', '+', '-', '@']) {
        "'"
    } else {
        ""
    };
    format!("{guard}{name}")
}
