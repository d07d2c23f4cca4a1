use std::io::{self, Write};

use phonetree_diagnostics::text::printable;

use crate::view::View;

pub(crate) fn write(view: &View<'_>, out: &mut impl Write) -> io::Result<()> {
    let names = &view.network.names;
    let caption = view.network.captions();
    let id = |vertex| quoted(names.id(vertex));
    begin(&view.verdict, out)?;
    let mut is_source = vec![false; names.len()];
    for &source in &view.problem.sources {
        is_source[source] = view.problem.task != phonetree_schedule::Task::Gossip;
    }
    for vertex in view.network.graph.vertices() {
        let is_target = view.targets.is_some_and(|targets| targets.binary_search(&vertex).is_ok());
        let mark = if is_source[vertex] {
            ", peripheries=2"
        } else if is_target {
            ", penwidth=3"
        } else {
            ""
        };
        writeln!(out, "  {} [label={}{mark}];", id(vertex), label(&caption(vertex)))?;
    }
    for (place, (round, call)) in view.schedule.calls().enumerate() {
        let when =
            view.clock.as_ref().map_or_else(|| round.to_string(), |clock| clock.times(place).join(" to "));
        let cargo =
            view.cargo(&call).map(|cargo| format!(" (message {})", cargo.text(&caption))).unwrap_or_default();
        let direction = if view.is_exchange() { ", dir=both" } else { "" };
        let style = if call.via.is_empty() { "" } else { ", style=dashed" };
        writeln!(
            out,
            "  {} -> {} [label={}{direction}{style}];",
            id(call.from),
            id(call.to),
            label(&format!("{when}{cargo}"))
        )?;
    }
    writeln!(out, "}}")
}

pub(crate) fn begin(title: &str, out: &mut impl Write) -> io::Result<()> {
    writeln!(
        out,
        "digraph schedule {{\n  label={};\n  labelloc=t;\n  node [shape=box, style=rounded];",
        label(title)
    )
}

pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(&text.replace('\\', "\\\\")).replace('"', "\\\""))
}

/// Graphviz expands entities in labels.
pub(crate) fn label(text: &str) -> String {
    quoted(&text.replace('&', "&amp;"))
}
