use phonetree::formats::Tick;
use phonetree_cli::shared::Times;
use pyo3::prelude::*;

use crate::errors::{Result, warn};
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
    let (mut network, posed) = question.pose(py, network, Times::pose)?;
    let (times, mut network) = search.run(py, Interrupt::KeepsTheBest, move |search, announce| {
        Ok((Times::find(posed, &mut network, &search, announce)?, network))
    })?;
    warn(py, &mut network.notes)?;
    let tick = times.tick.unwrap_or(Tick::ROUND);
    let mut rows = Vec::new();
    for (source, (lower, upper)) in times.rows {
        rows.push((network.names.id(source).to_owned(), tick.times(lower), tick.times(upper)));
    }
    Ok(rows)
}
