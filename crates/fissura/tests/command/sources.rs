//! The source text of the workspace, for the tests that read it.

use std::fs;
use std::path::{Path, PathBuf};

/// None in a packaged crate, which has no siblings.
pub fn workspace() -> Option<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2)?;
    root.join("crates/fissura-engine")
        .is_dir()
        .then(|| root.to_owned())
}

/// The `src` folder of each crate.
pub fn crates(workspace: &Path) -> Vec<PathBuf> {
    let folders = [entries(&workspace.join("crates")), entries(workspace)].concat();
    let sources = folders.iter().map(|folder| folder.join("src"));
    sources.filter(|src| src.join("lib.rs").is_file()).collect()
}

/// Each Rust file under a folder, with its code less comments and unit tests.
pub fn code(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut files = Vec::new();
    for path in entries(folder) {
        if path.is_dir() {
            files.extend(code(&path));
        } else if path.extension().is_some_and(|end| end == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code: Vec<_> = lines.filter_map(|line| line.split("//").next()).collect();
            files.push((path, code.join("\n")));
        }
    }
    files
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}
