//! The one place that reads users' text files: cases, series, measurements and traces.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Diagnostic, Fault, encoding};

const MOST_BYTES: u64 = 1 << 30;

/// A file's text, with `\n` for every line end. Bytes that are not text are refused.
pub fn read(path: &Path) -> Result<String, Diagnostic> {
    let bytes = bytes(path)?;
    let text = encoding::decode(&bytes);
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\x1A');
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // A space that was copied from a web page may be of the kind that does not break.
    let text = text.replace('\u{A0}', " ");
    let Some(offset) = text.find('\0') else {
        return Ok(text);
    };
    let fault = if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        Fault::new(
            "this is a workbook or an archive, not text",
            "save the sheet as CSV, or unpack the archive",
        )
    } else {
        Fault::new(
            "this is not text, and its format is not known",
            "save the file as plain text, in UTF-8",
        )
    };
    Err(fault.at(path, Some(text[..offset].matches('\n').count() + 1)))
}

fn bytes(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let unreadable = |error| {
        Diagnostic::new(
            path,
            format!("cannot be read: {error}"),
            "check the file's name and folder",
        )
    };
    let file = File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    // A pipe or a device does not tell its length.
    let length = file.metadata().map_err(unreadable)?.len();
    if length <= MOST_BYTES {
        file.take(MOST_BYTES + 1)
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
    }
    if length.max(bytes.len() as u64) > MOST_BYTES {
        let cause = format!("it has more than the {MOST_BYTES} bytes that a text file may have");
        return Err(Diagnostic::new(
            path,
            cause,
            "check that this is the file that you meant",
        ));
    }
    Ok(bytes)
}
