//! Gmsh as a program.

use std::path::Path;
use std::process::Command;

use crate::Error;

/// Meshes `script` into `output`, and returns Gmsh's errors and warnings, one to a line.
pub(super) fn generate(script: &Path, output: &Path) -> Result<String, Error> {
    let mut command = Command::new("gmsh");
    command
        .arg(script)
        .args(["-2", "-format", "msh41", "-bin", "-v", "2", "-o"])
        .arg(output);
    let finished = command.output().map_err(|error| {
        Error::new(
            format!("a .geo file needs the `gmsh` program, which cannot be started: {error}"),
            "install Gmsh (`apt install gmsh`, or from gmsh.info) on the PATH, or give a .msh file",
        )
    })?;
    let mut log = String::from_utf8_lossy(&finished.stderr).into_owned();
    if !finished.status.success() {
        // After a crash, or a failure to load, Gmsh has logged no error of its own.
        let last_words = log.lines().last().unwrap_or_default();
        log += &format!("\nError: it stopped with {} {last_words}", finished.status);
    }
    Ok(log)
}
