//! The formats that list every call.

use std::io::{self, Write};

use phonetree_graph::Vertex;

use super::AllPortReport;
use crate::csv::write_table;
use crate::dot::{self, label, quoted};
use crate::text::write_lines;

pub(super) fn write_text(report: &AllPortReport<'_>, out: &mut impl Write) -> io::Result<()> {
    for line in [Some(report.verdict()), Some(report.question()), report.achievement(), report.limit()]
        .iter()
        .flatten()
    {
        writeln!(out, "{line}")?;
    }
    let schedule = &report.answer.solution.schedule;
    let caption = report.network.captions();
    let words = |place: usize| {
        let call = schedule.call(place);
        let relays: Vec<_> = call.via.iter().map(|&relay| caption(relay)).collect();
        let via = if relays.is_empty() { String::new() } else { format!(" (via {})", relays.join(", ")) };
        format!("{} -> {}{via}, chunk {}", caption(call.from), caption(call.to), call.chunk)
    };
    write_lines(
        schedule.call_count(),
        report.is_shortened,
        |place| report.times(schedule.call(place)),
        words,
        out,
    )
}

pub(super) fn write_csv(report: &AllPortReport<'_>, out: &mut impl Write) -> io::Result<()> {
    let names = &report.network.names;
    let rows = report.answer.solution.schedule.calls().map(|call| {
        let [start, arrival] = report.times(call);
        let [from, to] = [call.from, call.to].map(|end| names.id(end).to_owned());
        let [from_label, to_label] = [call.from, call.to].map(|end| names.label(end).to_owned());
        let via = call.via.iter().map(|&relay| names.id(relay)).collect::<Vec<_>>().join(" > ");
        [start, from, to, from_label, to_label, arrival, via, call.chunk.to_string()]
    });
    write_table(["start", "from", "to", "from_label", "to_label", "arrival", "via", "chunk"], rows, out)
}

/// The ranks, and an edge for each call. One through switches is dashed.
pub(super) fn write_dot(report: &AllPortReport<'_>, out: &mut impl Write) -> io::Result<()> {
    let posed = &report.answer.posed;
    let caption = report.network.captions();
    let id = |vertex: Vertex| quoted(report.network.names.id(vertex));
    dot::begin(&report.verdict(), out)?;
    for &rank in posed.fabric.ranks() {
        let is_root = posed.collective.task.has_sources() && rank == posed.collective.root;
        writeln!(
            out,
            "  {} [label={}{}];",
            id(rank),
            label(&caption(rank)),
            if is_root { ", peripheries=2" } else { "" }
        )?;
    }
    for call in report.answer.solution.schedule.calls() {
        let words = label(&format!("{} (chunk {})", report.times(call).join(" to "), call.chunk));
        let style = if call.via.is_empty() { "" } else { ", style=dashed" };
        writeln!(out, "  {} -> {} [label={words}{style}];", id(call.from), id(call.to))?;
    }
    writeln!(out, "}}")
}
