//! `fissura._native`, the thin layer under the Python package in `python/fissura`.
//!
//! Only text, numbers and bytes cross it. `_native.pyi` there declares what it exports.

mod arrays;
mod case;
mod errors;
mod simulation;
mod threads;

use std::ffi::OsString;

use fissura::{Argument, Solution};
use pyo3::prelude::*;

/// Runs the command, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| fissura::command(arguments))
}

/// The name and the help of every closed form.
#[pyfunction]
fn solutions() -> Vec<(&'static str, String)> {
    let describe = |solution: &Solution| (solution.name(), solution.help());
    Solution::all().iter().map(describe).collect()
}

#[derive(FromPyObject)]
enum Given {
    Text(String),
    Numbers(Vec<f64>),
}

/// The columns of a closed form.
#[pyfunction]
fn evaluate(
    py: Python<'_>,
    name: &str,
    arguments: Vec<(String, Given)>,
) -> PyResult<Vec<(String, Vec<u8>)>> {
    let argument = |given: &Given| match given {
        Given::Text(text) => Argument::Text(text.clone()),
        Given::Numbers(numbers) => Argument::Numbers(numbers.clone()),
    };
    let arguments: Vec<_> = arguments
        .iter()
        .map(|(key, given)| (key.as_str(), argument(given)))
        .collect();
    let columns = py.detach(|| Solution::named(name)?.evaluate(&arguments));
    let pack = |(name, values): (String, Vec<f64>)| (name, arrays::pack_floats(&values));
    let columns = columns.map_err(errors::of_solution)?;
    Ok(columns.into_iter().map(pack).collect())
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<case::CaseText>()?;
    module.add_class::<simulation::Simulation>()?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(evaluate, module)?)?;
    module.add_function(wrap_pyfunction!(solutions, module)?)
}
