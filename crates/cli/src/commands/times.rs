use std::io::Write;

use anyhow::{Result, bail, ensure};
use clap::Args;
use phonetree::formats::{Network, Tick};
use phonetree::schedule::timed::{TimedModel, TimedProblem};
use phonetree::{Model, Search, Vertex, optimize, timed_broadcast_times};
use serde_json::json;

use super::links::{LinkFlags, Rules};
use crate::files::{self, GraphFile, Output};
use crate::flags::TableOutput;
use crate::searching::SearchFlags;

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    graph: GraphFile,
    #[command(flatten)]
    links: LinkFlags,
    #[command(flatten)]
    table: TableOutput,
    #[command(flatten)]
    search: SearchFlags,
}

/// A lower bound, and the length of a schedule.
type Range = (u64, u64);

struct Table {
    /// The vertices that can reach every target, in order. There is at least one.
    rows: Vec<(Vertex, Range)>,
    /// In the postal model.
    tick: Option<Tick>,
    /// The targets, directions and times.
    details: String,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let file = &arguments.graph;
    let output = arguments.table.output.as_deref();
    files::check_output(output, &file.path)?;
    let model = match arguments.links.rules()? {
        Rules::Plain(Model::Telephone) => None,
        Rules::Timed(model) => Some(model),
        Rules::Plain(model) => bail!("`times` has the telephone and postal models, and not {model}"),
    };
    let mut network = file.read(model.is_some())?;
    if file.reachable_only && model.is_none() {
        network.keep_reachable(&[network.sources.first().copied().unwrap_or_default()]);
        file.tell_notes(&mut network);
    }
    let session = arguments.search.start()?;
    session.catch_interrupts()?;
    let table = match model {
        Some(model) => timed_table(arguments, model, &mut network, &session.search)?,
        None => {
            let times = optimize::broadcast_times(&network.graph, &session.search)
                .map_err(|error| file.explain(&network, error))?;
            let row = |vertex: Vertex| (vertex, (times.lower[vertex].into(), times.upper[vertex].into()));
            Table { rows: network.graph.vertices().map(row).collect(), tick: None, details: String::new() }
        }
    };
    files::write_to(output, |out| {
        if arguments.table.is_json() {
            write_json(&network, &table, out)
        } else {
            write_text(&network, &table, files::is_terminal(output), out)
        }
    })
}

fn timed_table(
    arguments: &Arguments,
    model: TimedModel,
    network: &mut Network,
    search: &Search,
) -> Result<Table> {
    let file = &arguments.graph;
    let problem = TimedProblem::broadcast(model, [network.sources.first().copied().unwrap_or_default()]);
    let (wired, problem) = arguments.links.wire(file, network, problem)?;
    let times = timed_broadcast_times(&wired.wiring, &problem, search)
        .map_err(|error| file.explain(network, error))?;
    let rows: Vec<(Vertex, Range)> =
        network.graph.vertices().filter_map(|vertex| Some((vertex, times[vertex]?))).collect();
    ensure!(
        !rows.is_empty(),
        "{}: no vertex can reach all targets; name fewer, or pass --reachable-only",
        file.name()
    );
    if rows.len() < times.len() {
        network.notes.push(format!(
            "left out {} of {} sources, which cannot reach all targets",
            times.len() - rows.len(),
            times.len()
        ));
        file.tell_notes(network);
    }
    Ok(Table {
        rows,
        tick: (model == TimedModel::Postal).then_some(wired.tick),
        details: wired.describe(&problem),
    })
}

impl Table {
    /// Combines the lower ends of all rows, and the upper ones.
    fn extreme(&self, pick: fn(u64, u64) -> u64) -> Range {
        self.rows
            .iter()
            .map(|&(_, range)| range)
            .reduce(|a, b| (pick(a.0, b.0), pick(a.1, b.1)))
            .unwrap_or_default()
    }

    fn best_sources(&self) -> Vec<Vertex> {
        let (_, shortest) = self.extreme(u64::min);
        self.rows.iter().filter(|(_, range)| range.1 == shortest).map(|&(vertex, _)| vertex).collect()
    }
}

fn write_text(network: &Network, table: &Table, is_shortened: bool, out: &mut Output<'_>) -> Result<()> {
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
    writeln!(out, "best: {}{unit}, from {names}{more}", range(table.extreme(u64::min)))?;
    writeln!(out, "worst: b(G) = {}{unit}", range(table.extreme(u64::max)))?;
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

fn write_json(network: &Network, table: &Table, out: &mut Output<'_>) -> Result<()> {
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
        range(table.extreme(u64::min)),
        range(table.extreme(u64::max))
    )?;
    for (place, &(vertex, times)) in table.rows.iter().enumerate() {
        let mut row = range(times);
        row["vertex"] = network.names.id(vertex).into();
        write!(out, "{}\n    {row}", if place == 0 { "" } else { "," })?;
    }
    Ok(writeln!(out, "\n  ]\n}}")?)
}
