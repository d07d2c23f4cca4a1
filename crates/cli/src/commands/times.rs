use std::io::Write;

use anyhow::{Context, Result};
use clap::Args;
use phonetree::formats::{Network, Tick, write_table};
use serde_json::json;

use super::question::RuleFlags;
use crate::files::{self, GraphFile, Output};
use crate::flags::{TableFormat, TableOutput};
use crate::interrupt;
use crate::searching::SearchFlags;
use crate::shared::{Range, Times};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    graph: GraphFile,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    table: TableOutput,
    #[command(flatten)]
    search: SearchFlags,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let file = &arguments.graph;
    let output = arguments.table.output.as_deref();
    let format = arguments.table.prepare(&file.path)?;
    let mut network = file.read(arguments.rules.rules()?.is_timed())?;
    let question = arguments.rules.broadcast(file, &network)?;
    let posed = Times::pose(question, &mut network).map_err(|error| file.blame(error))?;
    file.tell_notes(&mut network);
    let session = arguments.search.start()?;
    interrupt::expect_search();
    let table = Times::find(posed, &mut network, &session.search, &|tick| session.count_in(tick))
        .with_context(|| file.name())?;
    interrupt::expect_result();
    session.clear_progress();
    file.tell_notes(&mut network);
    files::write_to(output, |out| match format {
        TableFormat::Text => write_text(&network, &table, files::is_terminal(output), out),
        TableFormat::Json => write_json(&network, &table, out),
        TableFormat::Csv => write_csv(&network, &table, out),
    })?;
    if interrupt::is_requested() {
        crate::tell(format_args!("note: interrupted; these are the bounds so far"));
    } else if let Some(advice) = table.advice() {
        crate::tell(format_args!("note: {advice}"));
    }
    Ok(())
}

fn write_text(network: &Network, table: &Times, is_shortened: bool, out: &mut Output<'_>) -> Result<()> {
    const MOST_SOURCES: usize = 10;
    const MOST_ROWS: usize = 40;
    let tick = table.tick.unwrap_or(Tick::ROUND);
    let range = |(lower, upper): Range| {
        if lower == upper { tick.show(upper) } else { format!("{}..{}", tick.show(lower), tick.show(upper)) }
    };
    let (unit, heading) = if table.tick.is_some() { ("", "time") } else { (" rounds", "rounds") };
    let caption = network.captions();
    let best = table.best_sources();
    let names = best.iter().take(MOST_SOURCES).map(|&source| caption(source)).collect::<Vec<_>>().join(", ");
    let more = if best.len() > MOST_SOURCES {
        format!(" and {} more", best.len() - MOST_SOURCES)
    } else {
        String::new()
    };
    writeln!(out, "best: {}{unit}, from {names}{more}", range(table.best()))?;
    writeln!(out, "worst: b(G) = {}{unit}", range(table.worst()))?;
    if !table.details.is_empty() {
        writeln!(out, "broadcast{}", table.details)?;
    }
    writeln!(out, "\n{heading:>8}  source")?;
    let mut order = table.rows.clone();
    order.sort_by_key(|&(_, (lower, upper))| (upper, lower));
    let shown = if is_shortened { order.len().min(MOST_ROWS) } else { order.len() };
    for &(vertex, times) in &order[..shown] {
        writeln!(out, "{:>8}  {}", range(times), caption(vertex))?;
    }
    if shown < order.len() {
        writeln!(out, "... and {} more; use -o FILE or a pipe for all", order.len() - shown)?;
    }
    Ok(())
}

fn write_json(network: &Network, table: &Times, out: &mut Output<'_>) -> Result<()> {
    let range =
        |(lower, upper): Range| json!({ "rounds": upper, "lower_bound": lower, "optimal": lower == upper });
    let sources: Vec<&str> =
        table.best_sources().into_iter().map(|source| network.names.id(source)).collect();
    write!(out, "{{")?;
    if let Some(tick) = table.tick {
        write!(out, "\n  \"tick\": {},", json!(tick.length()))?;
    }
    write!(
        out,
        "\n  \"best_sources\": {},\n  \"best\": {},\n  \"worst\": {},\n  \"times\": [",
        json!(sources),
        range(table.best()),
        range(table.worst())
    )?;
    for (place, &(vertex, times)) in table.rows.iter().enumerate() {
        let mut row = range(times);
        row["vertex"] = network.names.id(vertex).into();
        write!(out, "{}\n    {row}", if place == 0 { "" } else { "," })?;
    }
    Ok(writeln!(out, "\n  ]\n}}")?)
}

fn write_csv(network: &Network, table: &Times, out: &mut Output<'_>) -> Result<()> {
    let tick = table.tick.unwrap_or(Tick::ROUND);
    let header =
        ["vertex", "label", if table.tick.is_some() { "time" } else { "rounds" }, "lower_bound", "optimal"];
    let names = &network.names;
    let rows = table.rows.iter().map(|&(vertex, (lower, upper))| {
        [
            names.id(vertex).into(),
            names.label(vertex).into(),
            tick.show(upper),
            tick.show(lower),
            (lower == upper).to_string(),
        ]
    });
    Ok(write_table(header, rows, out)?)
}
