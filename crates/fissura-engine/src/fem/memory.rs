//! Refuses a grid that cannot fit in memory.

use crate::model::Model;
use crate::support::{Error, Key, Rounded};

/// The factors, the matrices and the grid take at least this much, whatever the mesh.
pub(crate) fn check_memory(model: &Model, unknowns: usize) -> Result<(), Error> {
    let (unknowns, species) = (unknowns as f64, model.species().count() as f64);
    let needed = unknowns * (25.0 * unknowns.log2() + 500.0 + 200.0 * species);
    let Some(memory) = model.memory.filter(|memory| needed > *memory) else {
        return Ok(());
    };
    let [needed, memory] = [needed, memory].map(|bytes| Rounded(bytes / 1e9));
    let cause = format!(
        "its {unknowns} unknowns need at least {needed:.2} GB of memory, and there are {memory:.2} GB"
    );
    let remedy =
        "Use larger cells. Where rock is impermeable, `walls` on a mesh of lines need far less.";
    Err(Key::top("mesh").problem(cause, remedy).into())
}
