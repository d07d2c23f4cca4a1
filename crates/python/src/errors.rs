//! Errors as the package's exceptions, and notes as its warnings.

use std::io;

use phonetree::diagnostics::text::printable;
use phonetree::diagnostics::{Cure, Diagnostic, Value};
use phonetree::{Failure, FailureKind, Input};
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;

const MODULE: &str = "phonetree._errors";

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Any error. It becomes an exception on its way out.
pub(crate) struct Error(anyhow::Error);

impl<E: Into<anyhow::Error>> From<E> for Error {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl From<Error> for PyErr {
    fn from(Error(error): Error) -> Self {
        let error = match error.downcast::<PyErr>() {
            Ok(exception) => return exception,
            Err(error) => error,
        };
        let kind = error.downcast_ref::<Failure>().map(|failure| failure.kind);
        if kind == Some(FailureKind::Cancelled) {
            return PyKeyboardInterrupt::new_err(());
        }
        let message = printable(&error.chain().map(words).collect::<Vec<_>>().join(": ")).into_owned();
        if let Some(cause) = error.downcast_ref::<io::Error>().filter(|cause| !is_refusal(cause)) {
            return io::Error::new(cause.kind(), message).into();
        }
        Python::attach(|py| {
            Ok(PyErr::from_value(py.import(MODULE)?.call_method1(class_name(kind), (message,))?))
        })
        .unwrap_or_else(|failure| failure)
    }
}

/// For a thread that has panicked.
pub(crate) fn bug() -> PyErr {
    PyRuntimeError::new_err("this is a bug in phonetree, please report it with the input")
}

/// Whether a writer has refused a format, which is the fault of an argument and not of the system.
fn is_refusal(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::InvalidInput && error.raw_os_error().is_none()
}

fn class_name(kind: Option<FailureKind>) -> &'static str {
    match kind {
        Some(FailureKind::Unreadable) => "ReadError",
        Some(FailureKind::UnknownVertex) => "UnknownNodeError",
        Some(FailureKind::LinkTimes) => "LinkTimeError",
        Some(FailureKind::Unreachable) => "UnreachableError",
        Some(FailureKind::WrongClass | FailureKind::Unsupported) => "NotApplicableError",
        Some(FailureKind::Invalid) => "InvalidScheduleError",
        Some(FailureKind::Unverified) => "UnverifiedError",
        Some(FailureKind::Bug) => "Error",
        _ => "ArgumentError",
    }
}

/// One link of an error's chain.
fn words(cause: &(dyn std::error::Error + 'static)) -> String {
    let Some(failure) = cause.downcast_ref::<Failure>() else { return cause.to_string() };
    let keyword = match failure.input {
        Some(Input::Targets) => "targets: ",
        Some(Input::Ranks) => "ranks: ",
        Some(Input::Node) => "node: ",
        Some(Input::Traffic) => "traffic: ",
        Some(Input::Cliques) => "cliques: ",
        _ => "",
    };
    format!("{keyword}{}", with_keywords(&failure.diagnostic))
}

/// The sentence, with each cure as a keyword argument.
pub(crate) fn with_keywords(diagnostic: &Diagnostic) -> String {
    diagnostic.worded(|Cure { setting, value, .. }| {
        let value = match value {
            Value::Switch(true) => "True".into(),
            Value::Switch(false) => "False".into(),
            Value::Name(name) => format!("\"{name}\""),
            Value::Pair([first, second]) => format!("({first}, {second})"),
            _ => String::new(),
        };
        format!("{}={value}", setting.name())
    })
}

pub(crate) fn warn(py: Python<'_>, note: &Diagnostic) -> PyResult<()> {
    py.import(MODULE)?.call_method1("warn", (with_keywords(note),)).map(drop)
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
