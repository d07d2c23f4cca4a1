use anyhow::Context;
use phonetree::Failure;
use phonetree::flow::{EdgeSchedule, Offer, edge_schedule};
use phonetree::formats::{ReadOptions, read_assignment};
use phonetree::graph::Names;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::errors::{Result, warn};
use crate::network;
use crate::searching::interruptible;

/// A server, a customer and a weight.
type Row = (u32, u32, u64);
/// The fields of `_assign.Turn`, a list for each. Servers and customers are numbers.
type Turns = [Vec<u64>; 5];

fn turns(schedule: &EdgeSchedule) -> Turns {
    let mut columns = Turns::default();
    for (round, call) in schedule.turns() {
        let fields = [call.server.into(), call.customer.into(), round, call.weight, round + call.weight];
        columns.iter_mut().zip(fields).for_each(|(column, field)| column.push(field));
    }
    columns
}

#[pyfunction]
pub(crate) fn assign(py: Python<'_>, customers: usize, rows: Vec<Row>) -> Result<Turns> {
    let offers: Vec<Offer> =
        rows.into_iter().map(|(server, customer, weight)| Offer::new(server, customer, weight)).collect();
    interruptible(py, move || Ok(turns(&edge_schedule(customers, &offers)?)))
}

/// The same for the offers of a file, with the names of its servers and of its customers.
#[pyfunction]
pub(crate) fn assign_file<'py>(
    py: Python<'py>,
    content: Vec<u8>,
    name: String,
    encoding: Option<String>,
) -> Result<(Bound<'py, PyList>, Bound<'py, PyList>, Turns)> {
    let mut options = ReadOptions::default();
    options.encoding = network::encoding(encoding)?;
    let (input, turns) = interruptible(py, move || {
        let input = read_assignment(content, &options).map_err(Failure::from).context(name)?;
        let schedule = phonetree::assign(&input)?;
        Ok((input, turns(&schedule)))
    })?;
    for note in &input.notes {
        warn(py, note)?;
    }
    let list = |names: &Names| PyList::new(py, (0..names.len() as u32).map(|own| names.id(own.into())));
    Ok((list(&input.servers)?, list(&input.customers)?, turns))
}
