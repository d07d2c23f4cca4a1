use std::io::Write;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use clap::Args;
use phonetree::formats::{Network, write_table};
use phonetree::{Algorithm, Error, Options, Problem, Solution};
use serde_json::json;

use super::question::QuestionFlags;
use crate::files::{self, GraphFile, Output};
use crate::flags::{TableFormat, TableOutput};
use crate::interrupt;
use crate::searching::SearchFlags;
use crate::shared::{Posed, Unsolved};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    graph: GraphFile,
    #[command(flatten)]
    question: QuestionFlags,
    #[command(flatten)]
    table: TableOutput,
    #[command(flatten)]
    search: SearchFlags,
}

/// Vertices times edges: a search from every vertex past this takes many seconds.
const MOST_ECCENTRICITY_WORK: usize = 1_000_000_000;

struct Row {
    algorithm: Algorithm,
    rounds: u32,
    guarantee: Option<u64>,
    lower_bound: u32,
    seconds: f64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let file = &arguments.graph;
    let output = arguments.table.output.as_deref();
    let format = arguments.table.prepare(&file.path)?;
    ensure!(
        !arguments.question.rules.rules()?.is_timed(),
        "`compare` runs the algorithms for equal links and all vertices; for times, directions or targets use `solve`"
    );
    let mut network = file.read(false)?;
    let (Posed::Plain(problem), _) = arguments.question.pose(file, &mut network)? else {
        unreachable!("timed rules have been refused")
    };
    let session = arguments.search.start()?;
    let mut options = arguments.question.options(&network, &session.search)?;
    let network = Arc::new(network);
    let graph = &network.graph;
    let caption = network.captions();
    let mut rows = Vec::new();
    let mut skipped = Vec::new();
    interrupt::expect_search();
    // The table is worth having, however few its rows.
    interrupt::expect_result();
    // `auto` goes last, since it alone can stop early and still give a result. `exact` is `auto` without an end.
    let others = Algorithm::ALL
        .iter()
        .copied()
        .filter(|algorithm| !matches!(algorithm, Algorithm::Auto | Algorithm::Exact));
    for algorithm in others.chain([Algorithm::Auto]) {
        if matches!(algorithm, Algorithm::SwEccentricity | Algorithm::SwCombined)
            && graph.vertex_count() * graph.edge_count() > MOST_ECCENTRICITY_WORK
        {
            skipped.push((algorithm, "too slow on a graph this large; `solve` will run it".to_owned()));
            continue;
        }
        options.algorithm = algorithm;
        let started = Instant::now();
        match solve_unless_interrupted(&network, &problem, &options) {
            Ok(solution) => rows.push(Row {
                algorithm,
                rounds: solution.rounds(),
                guarantee: solution.guarantee.map(|guarantee| guarantee.rounds_at_most),
                lower_bound: solution.lower_bound.rounds,
                seconds: started.elapsed().as_secs_f64(),
            }),
            Err(Error::Class(reason)) => {
                skipped.push((algorithm, reason.describe(&|vertex| caption(vertex).into_owned())))
            }
            Err(Error::Unsupported { .. }) => {}
            Err(Error::Cancelled) => skipped.push((algorithm, "interrupted".to_owned())),
            Err(error) => return Err(file.blame(Unsolved::new(&network, error).into())),
        }
    }
    session.clear_progress();
    rows.sort_by_key(|row| row.algorithm != Algorithm::Auto);
    if interrupt::is_requested() {
        crate::tell(format_args!("note: interrupted; these are the results so far"));
    }
    files::write_to(output, |out| match format {
        TableFormat::Text => write_text(&rows, &skipped, out),
        TableFormat::Json => write_json(&rows, &skipped, out),
        TableFormat::Csv => write_csv(&rows, &skipped, out),
    })
}

/// After Ctrl-C only `auto` is waited for, and only briefly. The others cannot be stopped, so they are left behind.
fn solve_unless_interrupted(
    network: &Arc<Network>,
    problem: &Problem,
    options: &Options,
) -> Result<Solution, Error> {
    const POLL: Duration = Duration::from_millis(20);
    let mut patience =
        if options.algorithm == Algorithm::Auto { interrupt::GRACE - 5 * POLL } else { Duration::ZERO };
    if interrupt::is_requested() && patience.is_zero() {
        return Err(Error::Cancelled);
    }
    let (sender, receiver) = mpsc::channel();
    let (network, problem, options) = (Arc::clone(network), problem.clone(), options.clone());
    std::thread::spawn(move || sender.send(phonetree::solve(&network.graph, &problem, &options)).ok());
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Disconnected) => return Err(Error::Bug("an algorithm panicked".into())),
            Err(RecvTimeoutError::Timeout) if !interrupt::is_requested() => {}
            Err(RecvTimeoutError::Timeout) => {
                patience = patience.checked_sub(POLL).ok_or(Error::Cancelled)?
            }
        }
    }
}

fn write_text(rows: &[Row], skipped: &[(Algorithm, String)], out: &mut Output<'_>) -> Result<()> {
    writeln!(
        out,
        "{:22} {:>7} {:>10} {:>12} {:>9}",
        "algorithm", "rounds", "guarantee", "lower bound", "seconds"
    )?;
    for Row { algorithm, rounds, guarantee, lower_bound, seconds } in rows {
        let guarantee = guarantee.map_or("-".into(), |rounds| rounds.to_string());
        writeln!(out, "{algorithm:22} {rounds:7} {guarantee:>10} {lower_bound:12} {seconds:9.3}")?;
    }
    if !skipped.is_empty() {
        writeln!(out, "\nnot run:")?;
    }
    for (algorithm, reason) in skipped {
        writeln!(out, "  {algorithm}: {reason}")?;
    }
    Ok(())
}

fn write_json(rows: &[Row], skipped: &[(Algorithm, String)], out: &mut Output<'_>) -> Result<()> {
    let row = |row: &Row| {
        json!({
            "algorithm": row.algorithm.name(),
            "rounds": row.rounds,
            "guarantee": row.guarantee,
            "lower_bound": row.lower_bound,
            "seconds": row.seconds,
        })
    };
    let results: Vec<_> = rows.iter().map(row).collect();
    let skipped: Vec<_> = skipped
        .iter()
        .map(|(algorithm, reason)| json!({ "algorithm": algorithm.name(), "reason": reason }))
        .collect();
    Ok(writeln!(out, "{:#}", json!({ "results": results, "skipped": skipped }))?)
}

fn write_csv(rows: &[Row], skipped: &[(Algorithm, String)], out: &mut Output<'_>) -> Result<()> {
    let mut lines = Vec::new();
    for Row { algorithm, rounds, guarantee, lower_bound, seconds } in rows {
        let guarantee = guarantee.map(|rounds| rounds.to_string()).unwrap_or_default();
        lines.push([
            algorithm.to_string(),
            rounds.to_string(),
            guarantee,
            lower_bound.to_string(),
            format!("{seconds:.6}"),
            String::new(),
        ]);
    }
    for (algorithm, reason) in skipped {
        lines.push([algorithm.name(), "", "", "", "", reason].map(String::from));
    }
    Ok(write_table(["algorithm", "rounds", "guarantee", "lower_bound", "seconds", "skipped"], lines, out)?)
}
