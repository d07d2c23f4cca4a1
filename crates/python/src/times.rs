use std::sync::Arc;

use foldhash::HashMap;
use phonetree::formats::ReportFormat;
use phonetree::{Bounds, Vertex};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::errors::Result;
use crate::network::Network;
use crate::searching::Interrupt;
use crate::streams::Blocks;
use crate::{question, searching};

/// The ids of the sources, the bounds and times that occur, and for each source the place of its own among those.
type Rows<'py> = (Bound<'py, PyList>, Vec<(f64, f64)>, Vec<u32>);

/// The times, and if it is wanted the JSON with their proof.
#[pyfunction]
pub(crate) fn times<'py>(
    py: Python<'py>,
    network: &Network,
    question: question::Keywords,
    search: searching::Keywords,
    wants_json: bool,
) -> Result<(Rows<'py>, Option<Blocks>)> {
    let mut request = question.request(py, network)?;
    request.format = wants_json.then_some(ReportFormat::Json);
    let network = Arc::clone(&network.0);
    let times = search.run(py, request, Interrupt::KeepsTheBest, |request| Ok(request.times(network)?))?;
    let (mut distinct, mut known) = (Vec::new(), HashMap::default());
    let place = |&(_, bounds): &(Vertex, Bounds)| {
        *known.entry(bounds.in_ticks()).or_insert_with(|| {
            distinct.push((bounds.lower_bound(), bounds.time()));
            distinct.len() as u32 - 1
        })
    };
    let places = times.rows.iter().map(place).collect();
    let ids = PyList::new(py, times.rows.iter().map(|&(source, _)| times.network.names.id(source)))?;
    let rows = (ids, distinct, places);
    Ok((rows, wants_json.then(|| Blocks::of(move |out| times.write_json(out))).transpose()?))
}
