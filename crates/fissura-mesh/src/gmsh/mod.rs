//! Gmsh files.

use std::path::Path;

use crate::{Error, Mesh};

/// Reads a `.msh` file, or has Gmsh mesh a `.geo` file.
pub fn read(path: impl AsRef<Path>) -> Result<Mesh, Error> {
    let _ = path;
    parse(&[])
}

/// Reads the contents of a `.msh` file.
pub fn parse(_bytes: &[u8]) -> Result<Mesh, Error> {
    Err(Error::new(
        "Gmsh files cannot be read yet",
        "use a rectangle",
    ))
}
