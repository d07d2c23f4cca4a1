//! Errors as the package's exceptions, and notes as its warnings.

use std::io;

use phonetree::Error;
use phonetree::formats::{LookupError, ReadError, ScheduleError, WiringError, printable};
use phonetree_cli::shared::{Rejected, Unsolved};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

const MODULE: &str = "phonetree._errors";

pub(crate) type Result<T> = std::result::Result<T, Failure>;

/// Any error. It becomes an exception on its way out.
pub(crate) struct Failure(anyhow::Error);

impl<E: Into<anyhow::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl From<Failure> for PyErr {
    fn from(Failure(error): Failure) -> Self {
        let error = match error.downcast::<PyErr>() {
            Ok(exception) => return exception,
            Err(error) => error,
        };
        if error.downcast_ref::<Unsolved>().is_some_and(|unsolved| unsolved.cause == Error::Cancelled) {
            return PyKeyboardInterrupt::new_err(());
        }
        let message = printable(&format!("{error:#}")).into_owned();
        if let Some(cause) = error.downcast_ref::<io::Error>() {
            return io::Error::new(cause.kind(), message).into();
        }
        Python::attach(|py| {
            let exception = py.import(MODULE)?.call_method1("exception", (class_name(&error), message))?;
            Ok(PyErr::from_value(exception))
        })
        .unwrap_or_else(|failure| failure)
    }
}

fn class_name(error: &anyhow::Error) -> &'static str {
    if let Some(unsolved) = error.downcast_ref::<Unsolved>() {
        return match unsolved.cause {
            _ if unsolved.is_unreachable() => "UnreachableError",
            Error::Class(_) | Error::Unsupported { .. } => "NotApplicableError",
            Error::Wiring(_) => "LinkTimeError",
            Error::Bug(_) => "Error",
            _ => "ArgumentError",
        };
    }
    match error.downcast_ref::<Rejected>() {
        Some(Rejected::Invalid(_)) => "InvalidScheduleError",
        Some(Rejected::Unverified(_)) => "UnverifiedError",
        None if error.is::<LookupError>() => "UnknownNodeError",
        None if error.is::<WiringError>() => "LinkTimeError",
        None if error.is::<ReadError>() || error.is::<ScheduleError>() => "ReadError",
        None => "ArgumentError",
    }
}

/// Empties `notes` into warnings.
pub(crate) fn warn(py: Python<'_>, notes: &mut Vec<String>) -> PyResult<()> {
    for note in notes.drain(..) {
        py.import(MODULE)?.call_method1("warn", (note,))?;
    }
    Ok(())
}

/// The one of `all` that is called `chosen`.
pub(crate) fn one_of<T: Copy>(
    keyword: &str,
    chosen: &str,
    all: &[T],
    name: fn(T) -> &'static str,
) -> Result<T> {
    let spelled = chosen.replace('_', "-");
    if let Some(&value) = all.iter().find(|&&value| name(value) == spelled) {
        return Ok(value);
    }
    let names: Vec<&str> = all.iter().map(|&value| name(value)).collect();
    Err(anyhow::anyhow!("there is no {keyword} {chosen:?}; choose from {}", names.join(", ")).into())
}
