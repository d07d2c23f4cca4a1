use std::io::{self, Write};

use phonetree_graph::Vertex;

use super::View;

pub(super) fn write(view: &View<'_>, out: &mut impl Write) -> io::Result<()> {
    let names = &view.network.names;
    let mut table = csv::Writer::from_writer(out);
    // Unwrapped, so that the caller can still tell a closed pipe.
    let mut row = |cells: Vec<String>| match table
        .write_record(cells.into_iter().map(defused))
        .map_err(csv::Error::into_kind)
    {
        Err(csv::ErrorKind::Io(error)) => Err(error),
        outcome => outcome.map_err(|kind| io::Error::other(format!("{kind:?}"))),
    };
    let id = |vertex: Vertex| names.id(vertex);
    let header = if view.clock.is_some() {
        "start,from,to,from_label,to_label,arrival"
    } else {
        "round,from,to,from_label,to_label,via,message"
    };
    row(header.split(',').map(String::from).collect())?;
    for (place, (round, call)) in view.schedule.calls().enumerate() {
        let mut cells = vec![round.to_string()];
        cells.extend(
            [id(call.from), id(call.to), names.label(call.from), names.label(call.to)].map(String::from),
        );
        if let Some(clock) = &view.clock {
            let [start, arrival] = clock.times(place);
            cells[0] = start;
            cells.push(arrival);
        } else {
            cells.push(call.via.iter().map(|&relay| id(relay)).collect::<Vec<_>>().join(" > "));
            cells.push(view.cargo(&call).map(|cargo| cargo.text(id)).unwrap_or_default());
        }
        row(cells)?;
    }
    table.flush()
}

/// A spreadsheet runs a cell that begins like a formula; an apostrophe in front keeps it text.
fn defused(cell: String) -> String {
    let is_formula = cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{cell}") } else { cell }
}
