use std::io::Write;

use anyhow::Result;
use clap::Args;
use phonetree::Vertex;
use phonetree::formats::Network;
use phonetree::optimize::{BroadcastTimes, broadcast_times};
use serde_json::json;

use crate::files::{self, GraphFile, Output};
use crate::flags::TableOutput;
use crate::searching::SearchFlags;

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    graph: GraphFile,
    #[command(flatten)]
    table: TableOutput,
    #[command(flatten)]
    search: SearchFlags,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let file = &arguments.graph;
    let output = arguments.table.output.as_deref();
    files::check_output(output, &file.path)?;
    let mut network = file.read()?;
    if file.reachable_only {
        network.keep_reachable(&[network.sources.first().copied().unwrap_or_default()]);
        file.tell_notes(&mut network);
    }
    let session = arguments.search.start()?;
    session.catch_interrupts()?;
    let times =
        broadcast_times(&network.graph, &session.search).map_err(|error| file.explain(&network, error))?;
    files::write_to(output, |out| {
        if arguments.table.is_json() {
            write_json(&network, &times, out)
        } else {
            write_text(&network, &times, files::is_terminal(output), out)
        }
    })
}

fn write_text(
    network: &Network,
    times: &BroadcastTimes,
    is_shortened: bool,
    out: &mut Output<'_>,
) -> Result<()> {
    const MOST_SOURCES: usize = 10;
    const MOST_ROWS: usize = 40;
    let range = |(lower, upper): (u32, u32)| {
        if lower == upper { upper.to_string() } else { format!("{lower}..{upper}") }
    };
    let caption = network.captions();
    let best = times.best_sources();
    let names = best.iter().take(MOST_SOURCES).map(|&source| caption(source)).collect::<Vec<_>>().join(", ");
    let more = if best.len() > MOST_SOURCES {
        format!(" and {} more", best.len() - MOST_SOURCES)
    } else {
        String::new()
    };
    writeln!(out, "best: {} rounds, from {names}{more}", range(times.best()))?;
    writeln!(out, "worst: b(G) = {} rounds\n\n  rounds  source", range(times.worst()))?;
    let mut order: Vec<Vertex> = network.graph.vertices().collect();
    order.sort_by_key(|&vertex| (times.upper[vertex], times.lower[vertex]));
    let shown = if is_shortened { order.len().min(MOST_ROWS) } else { order.len() };
    for &vertex in &order[..shown] {
        writeln!(out, "{:>8}  {}", range((times.lower[vertex], times.upper[vertex])), caption(vertex))?;
    }
    if shown < order.len() {
        writeln!(out, "... and {} more; use -o FILE or a pipe for all", order.len() - shown)?;
    }
    Ok(())
}

fn write_json(network: &Network, times: &BroadcastTimes, out: &mut Output<'_>) -> Result<()> {
    let range = |(lower, upper): (u32, u32)| json!({ "rounds": upper, "lower_bound": lower, "optimal": lower == upper });
    let sources: Vec<&str> =
        times.best_sources().into_iter().map(|source| network.names.id(source)).collect();
    write!(
        out,
        "{{\n  \"best_sources\": {},\n  \"best\": {},\n  \"worst\": {},\n  \"times\": [",
        json!(sources),
        range(times.best()),
        range(times.worst())
    )?;
    for vertex in network.graph.vertices() {
        let mut row = range((times.lower[vertex], times.upper[vertex]));
        row["vertex"] = network.names.id(vertex).into();
        write!(out, "{}\n    {row}", if vertex.index() == 0 { "" } else { "," })?;
    }
    Ok(writeln!(out, "\n  ]\n}}")?)
}
