//! `phonetree._native`. It knows vertices by id; the package around it knows the caller's node objects.
#![cfg(feature = "extension")]

mod answer;
mod assign;
mod check;
mod errors;
mod network;
mod question;
mod searching;
mod streams;
mod times;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command, and returns its exit status.
#[pyfunction]
fn run(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| phonetree_cli::run(words))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<answer::Answer>()?;
    module.add_class::<check::Finding>()?;
    module.add_class::<check::SavedSchedule>()?;
    module.add_class::<network::Network>()?;
    module.add_function(wrap_pyfunction!(answer::format_for, module)?)?;
    module.add_function(wrap_pyfunction!(answer::solve, module)?)?;
    module.add_function(wrap_pyfunction!(assign::assign, module)?)?;
    module.add_function(wrap_pyfunction!(assign::assign_file, module)?)?;
    module.add_function(wrap_pyfunction!(check::check, module)?)?;
    module.add_function(wrap_pyfunction!(network::names_receiver_first, module)?)?;
    module.add_function(wrap_pyfunction!(network::generate, module)?)?;
    module.add_function(wrap_pyfunction!(network::cluster, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(times::times, module)?)
}
