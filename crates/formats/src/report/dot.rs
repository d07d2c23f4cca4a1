use std::io::{self, Write};

use super::Report;
use crate::error::printable;

pub(super) fn write(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    let names = &report.network.names;
    let caption = report.network.captions();
    let id = |vertex| quoted(names.id(vertex));
    writeln!(
        out,
        "digraph schedule {{\n  label={};\n  labelloc=t;\n  node [shape=box, style=rounded];",
        label(&report.verdict())
    )?;
    let mut is_source = vec![false; names.len()];
    for &source in &report.problem.sources {
        is_source[source] = report.problem.task != phonetree_schedule::Task::Gossip;
    }
    for vertex in report.network.graph.vertices() {
        writeln!(
            out,
            "  {} [label={}{}];",
            id(vertex),
            label(&caption(vertex)),
            if is_source[vertex] { ", peripheries=2" } else { "" }
        )?;
    }
    for (round, call) in report.solution.schedule.calls() {
        let cargo = report
            .cargo(&call)
            .map(|cargo| format!(" (message {})", cargo.text(&caption)))
            .unwrap_or_default();
        let direction = if report.is_exchange() { ", dir=both" } else { "" };
        let style = if call.via.is_empty() { "" } else { ", style=dashed" };
        writeln!(
            out,
            "  {} -> {} [label={}{direction}{style}];",
            id(call.from),
            id(call.to),
            label(&format!("{round}{cargo}"))
        )?;
    }
    writeln!(out, "}}")
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(&text.replace('\\', "\\\\")).replace('"', "\\\""))
}

/// Graphviz expands entities in labels.
fn label(text: &str) -> String {
    quoted(&text.replace('&', "&amp;"))
}
