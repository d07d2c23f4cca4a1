use std::io::Write;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use clap::Args;
use phonetree::formats::{Network, write_table};
use phonetree::{Algorithm, Answer, Failure, FailureKind, Request};
use serde_json::json;

use crate::files::{self, Output};
use crate::flags::{TableFormat, TableOutput};
use crate::graph_file::GraphFile;
use crate::interrupt;
use crate::question::QuestionFlags;
use crate::session::{SearchFlags, Session};
use crate::words::{Inputs, tell_note};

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

/// An algorithm, and why it did not run.
type Skipped = (Algorithm, String);

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let file = &arguments.graph;
    let output = arguments.table.output.as_deref();
    let format = arguments.table.prepare(&file.path)?;
    let mut request = file.request();
    let mut inputs = Inputs::with_graph(file.name());
    arguments.question.apply(&mut request, &mut inputs)?;
    arguments.search.apply(&mut request)?;
    ensure!(
        !request.needs_links()?,
        "`compare` runs the algorithms for equal links and all vertices; for times, directions or targets use `solve`"
    );
    let session = Session::observing(&mut request, file.name());
    let network = request.read(file.bytes()?).map_err(|failure| inputs.blame(failure))?;

    interrupt::expect_search();
    // The table is worth having, however few its rows.
    interrupt::expect_result();
    let (rows, skipped) = compare(request, network, &session).map_err(|failure| inputs.blame(failure))?;
    session.clear_progress();
    if interrupt::is_requested() {
        tell_note("interrupted; these are the results so far");
    }
    files::write_to(output, |out| match format {
        TableFormat::Text => write_text(&rows, &skipped, out),
        TableFormat::Json => write_json(&rows, &skipped, out),
        TableFormat::Csv => write_csv(&rows, &skipped, out),
    })
}

/// A row for each algorithm that ran, and a reason for each that might have.
fn compare(
    mut request: Request,
    network: Network,
    session: &Session,
) -> Result<(Vec<Row>, Vec<Skipped>), Failure> {
    let eccentricity_work = |network: &Network| network.graph.vertex_count() * network.graph.edge_count();
    let mut work = eccentricity_work(&network);
    let network = Arc::new(network);
    let mut rows = Vec::new();
    let mut skipped = Vec::new();
    // `auto` goes last, since it alone can stop early and still give a result. `exact` is `auto` without an end.
    let others = Algorithm::ALL
        .iter()
        .copied()
        .filter(|algorithm| !matches!(algorithm, Algorithm::Auto | Algorithm::Exact));
    for algorithm in others.chain([Algorithm::Auto]) {
        if matches!(algorithm, Algorithm::SwEccentricity | Algorithm::SwCombined)
            && work > MOST_ECCENTRICITY_WORK
        {
            skipped.push((algorithm, "too slow on a graph this large; `solve` will run it".to_owned()));
            continue;
        }
        request.algorithm = algorithm;
        let started = Instant::now();
        match solve_unless_interrupted(&request, &network) {
            Some(Ok(answer)) => {
                // Only the part that is in reach counts.
                work = eccentricity_work(answer.network());
                rows.push(Row {
                    algorithm,
                    rounds: answer.time() as u32,
                    guarantee: answer.guarantee(),
                    lower_bound: answer.lower_bound() as u32,
                    seconds: started.elapsed().as_secs_f64(),
                });
            }
            Some(Err(failure)) => match failure.kind {
                FailureKind::WrongClass => skipped.push((algorithm, failure.diagnostic.with_flags())),
                FailureKind::Cancelled => skipped.push((algorithm, "interrupted".to_owned())),
                FailureKind::Unsupported => {}
                _ => return Err(failure),
            },
            None => skipped.push((algorithm, "interrupted".to_owned())),
        }
        session.mute_notes();
    }
    rows.sort_by_key(|row| row.algorithm != Algorithm::Auto);
    Ok((rows, skipped))
}

/// After Ctrl-C only `auto` is waited for, and only briefly. The others cannot be stopped, so they are left behind.
fn solve_unless_interrupted(request: &Request, network: &Arc<Network>) -> Option<Result<Answer, Failure>> {
    const POLL: Duration = Duration::from_millis(20);
    let mut patience =
        if request.algorithm == Algorithm::Auto { interrupt::GRACE - 5 * POLL } else { Duration::ZERO };
    if interrupt::is_requested() && patience.is_zero() {
        return None;
    }
    let (sender, receiver) = mpsc::channel();
    let (request, network) = (request.clone(), Arc::clone(network));
    std::thread::spawn(move || sender.send(request.solve(network)).ok());
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(outcome) => return Some(outcome),
            Err(RecvTimeoutError::Disconnected) => panic!("an algorithm panicked"),
            Err(RecvTimeoutError::Timeout) if !interrupt::is_requested() => {}
            Err(RecvTimeoutError::Timeout) => patience = patience.checked_sub(POLL)?,
        }
    }
}

fn write_text(rows: &[Row], skipped: &[Skipped], out: &mut Output<'_>) -> Result<()> {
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

fn write_json(rows: &[Row], skipped: &[Skipped], out: &mut Output<'_>) -> Result<()> {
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

fn write_csv(rows: &[Row], skipped: &[Skipped], out: &mut Output<'_>) -> Result<()> {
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
