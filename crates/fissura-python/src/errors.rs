//! Rust's errors as the package's exceptions, with the command's messages.

use fissura::{Error, SolutionError};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::{PyErr, import_exception};

import_exception!(fissura.errors, InputError);
import_exception!(fissura.errors, SolveError);
import_exception!(fissura.errors, WriteError);

pub fn input(message: impl ToString) -> PyErr {
    InputError::new_err(message.to_string())
}

pub fn of_case(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Input(_) => input(message),
        Error::Write { .. } => WriteError::new_err(message),
        Error::Interrupted { .. } => PyKeyboardInterrupt::new_err(message),
        _ => SolveError::new_err(message),
    }
}

pub fn of_engine(error: fissura::engine::Error) -> PyErr {
    match error {
        fissura::engine::Error::Input(_) => input(error),
        _ => SolveError::new_err(error.to_string()),
    }
}

pub fn of_solution(error: SolutionError) -> PyErr {
    match error {
        SolutionError::Input(_) => input(error),
        _ => SolveError::new_err(error.to_string()),
    }
}
