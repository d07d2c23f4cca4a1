use std::io::{self, Write};

use phonetree_graph::Vertex;

use super::Report;

pub(super) fn write(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    let names = &report.network.names;
    let mut table = csv::Writer::from_writer(out);
    // Unwrapped, so that the caller can still tell a closed pipe.
    let mut row =
        |cells: [String; 7]| match table.write_record(cells.map(defused)).map_err(csv::Error::into_kind) {
            Err(csv::ErrorKind::Io(error)) => Err(error),
            outcome => outcome.map_err(|kind| io::Error::other(format!("{kind:?}"))),
        };
    row(["round", "from", "to", "from_label", "to_label", "via", "message"].map(String::from))?;
    let id = |vertex: Vertex| names.id(vertex);
    for (round, call) in report.solution.schedule.calls() {
        let via = call.via.iter().map(|&relay| id(relay)).collect::<Vec<_>>().join(" > ");
        let message = report.cargo(&call).map(|cargo| cargo.text(id)).unwrap_or_default();
        row([
            round.to_string(),
            id(call.from).into(),
            id(call.to).into(),
            names.label(call.from).into(),
            names.label(call.to).into(),
            via,
            message,
        ])?;
    }
    table.flush()
}

/// A spreadsheet runs a cell that begins like a formula; an apostrophe in front keeps it text.
fn defused(cell: String) -> String {
    let is_formula = cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{cell}") } else { cell }
}
