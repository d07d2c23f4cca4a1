use std::sync::Arc;

use pyo3::prelude::*;

use crate::errors::Result;
use crate::network::Network;
use crate::searching::Interrupt;
use crate::{question, searching};

/// Each source's id, bound and time.
#[pyfunction]
pub(crate) fn times(
    py: Python<'_>,
    network: &Network,
    question: question::Keywords,
    search: searching::Keywords,
) -> Result<Vec<(String, f64, f64)>> {
    let request = question.request(py, network)?;
    let network = Arc::clone(&network.0);
    let times = search.run(py, request, Interrupt::KeepsTheBest, |request| Ok(request.times(network)?))?;
    let mut rows = Vec::new();
    for (source, bounds) in times.rows {
        rows.push((times.network.names.id(source).to_owned(), bounds.lower_bound(), bounds.time()));
    }
    Ok(rows)
}
