use std::sync::Arc;

use anyhow::Context;
use phonetree::{Failure, FailureKind, Input, Request};
use pyo3::prelude::*;

use crate::answer::ProofTexts;
use crate::errors::{Result, with_keywords};
use crate::network::Network;
use crate::question::directions_matter;
use crate::searching::{self, Interrupt, interruptible};

/// The fields of `_check.Settings`.
#[derive(FromPyObject)]
pub(crate) struct Settings {
    name: String,
    time_limit: f64,
    directed: Option<bool>,
    reachable_only: bool,
    dimacs: bool,
    lrat: bool,
}

/// What is known of a valid schedule, and what its file is called.
#[pyclass(frozen, module = "phonetree._native")]
pub(crate) struct Finding(phonetree::Finding, String);

#[pyfunction]
pub(crate) fn check(py: Python<'_>, network: &Network, file: Vec<u8>, settings: Settings) -> Result<Finding> {
    let Settings { name, time_limit, directed, reachable_only, dimacs, lrat } = settings;
    let mut request = Request::default();
    request.reachable_only = reachable_only;
    request.dimacs = dimacs;
    request.lrat = lrat;
    let network = Arc::clone(&network.0);
    searching::Keywords::limited_to(Some(time_limit)).run(py, request, Interrupt::Raises, move |request| {
        let finding = request.check_network(network, file).with_context(|| name.clone())?;
        if !finding.is_directed()
            && directed.unwrap_or_else(|| directions_matter(finding.network(), finding.model()))
        {
            let what = "it ignores the graph's directions; directed=False lets the links work both ways";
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
        interruptible(py, move |_| Ok(this.get().0.proof_files()?.into()))
    }

    fn require_verified(&self) -> Result<()> {
        Ok(self.0.require_verified().context(self.1.clone())?)
    }
}
