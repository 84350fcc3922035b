//! Having Gmsh mesh a `.geo` script.

use std::path::Path;

use super::contents::Contents;
#[cfg(feature = "libgmsh")]
use super::library::generate;
#[cfg(not(feature = "libgmsh"))]
use super::program::generate;
use crate::error::summarise;
use crate::{Error, Position};

/// Meshes the script into a temporary file, and reads that.
pub(super) fn mesh(script: &Path) -> Result<Contents, Error> {
    // Gmsh takes a file that does not exist for an empty model.
    std::fs::File::open(script).map_err(super::unreadable)?;
    // An absolute path cannot be mistaken for an option.
    let script = std::path::absolute(script).map_err(super::unreadable)?;
    let folder = tempfile::tempdir().map_err(|error| {
        let cause = format!("there is no temporary folder for the mesh: {error}");
        Error::new(cause, "set TMPDIR to a folder that can be written")
    })?;
    let output = folder.path().join("mesh.msh");

    let log = generate(&script, &output)?;
    if let Some(message) = messages(&log, "Error").next() {
        return Err(script_error(message, &script));
    }
    if !output.exists() {
        let remedy = "check that the script defines a geometry and does not end with `Exit`";
        return Err(Error::new("Gmsh wrote no mesh", remedy));
    }
    // A position in the temporary file would mean nothing to the user.
    let mut contents =
        super::load(&output).map_err(|error| Error::new(error.cause(), error.remedy()))?;
    contents.warnings.extend(summarise(
        messages(&log, "Warning"),
        |message| format!("Gmsh warns: {message}"),
        "open the script in Gmsh to see whether it matters",
    ));
    Ok(contents)
}

/// The text of the log's lines that read `level : text`.
fn messages<'a>(log: &'a str, level: &'a str) -> impl Iterator<Item = &'a str> {
    let text = move |line: &'a str| line.strip_prefix(level)?.trim_start().strip_prefix(':');
    log.lines().filter_map(text).map(str::trim)
}

/// Gmsh begins a fault in the script with `'path', line N:`.
fn script_error(message: &str, script: &Path) -> Error {
    let located = || {
        let rest = message.strip_prefix(&format!("'{}', line ", script.display()))?;
        let (line, cause) = rest.split_once(':')?;
        Some((line.trim().parse().ok()?, cause.trim()))
    };
    let error = |cause| {
        Error::new(
            format!("Gmsh reports: {cause}"),
            "correct the script until `gmsh -2` meshes it",
        )
    };
    match located() {
        Some((line, cause)) => error(cause).at(Position::Line(line)),
        None => error(message),
    }
}
