use std::io::BufReader;
use std::sync::Arc;

use anyhow::Context;
use phonetree::formats;
use phonetree::{Failure, FailureKind, Input, Request};
use pyo3::prelude::*;

use crate::answer::ProofTexts;
use crate::errors::{Result, with_keywords};
use crate::network::{Network, purpose_name};
use crate::searching::{self, Interrupt, interruptible};
use crate::streams::{BLOCK, PythonFile};

/// The fields of `_check.Settings`.
#[derive(FromPyObject)]
pub(crate) struct Settings {
    name: String,
    time_limit: f64,
    directed: bool,
    undirected: bool,
    reachable_only: bool,
    dimacs: bool,
    lrat: bool,
}

/// What is known of a valid schedule, and what its file is called.
#[pyclass(frozen, module = "phonetree._native")]
pub(crate) struct Finding(phonetree::Finding, String);

/// A schedule file, until it is checked.
#[pyclass(module = "phonetree._native")]
pub(crate) struct SavedSchedule(Option<formats::SavedSchedule>);

const USED_UP: &str = "the schedule has been checked already";

#[pymethods]
impl SavedSchedule {
    #[new]
    fn new(py: Python<'_>, file: Py<PyAny>) -> PyResult<Self> {
        let source = BufReader::with_capacity(BLOCK, PythonFile(file));
        Ok(Self(Some(py.detach(|| formats::SavedSchedule::read(source))?)))
    }

    /// The purpose and the edition by which its graph is read.
    fn reading(&self) -> Result<(&'static str, u8)> {
        let header = self.0.as_ref().context(USED_UP)?.header();
        Ok((purpose_name(header.purpose), header.edition as u8))
    }
}

#[pyfunction]
pub(crate) fn check(
    py: Python<'_>,
    network: &Network,
    file: &mut SavedSchedule,
    settings: Settings,
) -> Result<Finding> {
    let Settings { name, time_limit, directed, undirected, reachable_only, dimacs, lrat } = settings;
    let mut request = Request::default();
    request.reachable_only = reachable_only;
    request.undirected = undirected;
    request.dimacs = dimacs;
    request.lrat = lrat;
    let (network, file) = (Arc::clone(&network.0), file.0.take().context(USED_UP)?);
    searching::Keywords::limited_to(Some(time_limit)).run(py, request, Interrupt::Raises, move |request| {
        let finding = request.check_network(network, file).with_context(|| name.clone())?;
        if directed && !finding.is_directed() {
            let what =
                "it ignores the graph's directions; without directed=True it is checked as it was solved";
            return Err(Failure::new(FailureKind::Invalid, Input::Schedule, what)).context(name);
        }
        Ok(Finding(finding, name))
    })
}

#[pymethods]
impl Finding {
    fn text(&self) -> String {
        with_keywords(&self.0.text())
    }

    fn json(&self) -> String {
        self.0.json()
    }

    /// The length and the bound, in the user's unit.
    fn times(&self) -> (f64, Option<f64>) {
        (self.0.time(), self.0.lower_bound())
    }

    fn proof_files(this: Py<Self>, py: Python<'_>) -> Result<ProofTexts> {
        interruptible(py, move || Ok(this.get().0.proof_files()?.into()))
    }

    fn require_verified(&self) -> Result<()> {
        Ok(self.0.require_verified().context(self.1.clone())?)
    }
}
