use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use phonetree::formats::{Network, Report, ReportFormat};
use phonetree::schedule::Certificate;
use phonetree::{Algorithm, Solution};

use super::export::Export;
use super::question::{Posed, Question};
use crate::files::{self, GraphFile};
use crate::flags::one_of;
use crate::searching::{SearchFlags, Session};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    graph: GraphFile,
    #[command(flatten)]
    question: Question,
    /// `auto` searches for the best schedule and bound, `exact` until they meet; the others are from the literature
    #[arg(short, long, default_value = "auto", value_parser = one_of(Algorithm::ALL, Algorithm::name))]
    algorithm: Algorithm,
    /// The output format [default: from the extension of -o, else text]
    #[arg(long, value_parser = one_of(ReportFormat::ALL, ReportFormat::name))]
    format: Option<ReportFormat>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    export: Export,
    #[command(flatten)]
    search: SearchFlags,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { graph: file, question, algorithm, .. } = arguments;
    let output = arguments.output.as_deref();
    let format = arguments
        .format
        .or_else(|| ReportFormat::from_file_name(&output?.to_string_lossy()))
        .unwrap_or_default();
    files::check_output(output, &file.path)?;
    arguments.export.check_outputs(&file.path)?;
    if question.cliques.is_some()
        && !matches!(algorithm, Algorithm::CliqueTree | Algorithm::CliqueTreeFibonacci)
    {
        crate::tell(format_args!("note: only the clique-tree algorithms use --cliques"));
    }
    if question.fan_out.is_some() && *algorithm != Algorithm::Representatives {
        crate::tell(format_args!("note: only --algorithm representatives uses --fan-out"));
    }
    let mut networks = file.read_each()?;
    let session = arguments.search.start()?;
    if matches!(algorithm, Algorithm::Auto | Algorithm::Exact) {
        session.catch_interrupts()?;
    }
    if networks.len() > 1 {
        return solve_many(arguments, format, networks, &session);
    }
    let mut network =
        networks.next().with_context(|| format!("{}: the file holds no graph", file.name()))??;
    let (posed, solution) = solve_one(arguments, &mut network, &session)?;
    if session.is_interrupted() {
        crate::tell(format_args!("note: interrupted; this is the best schedule so far"));
    }
    let title = file.path.file_name().unwrap_or_default().to_string_lossy();
    let mut report = Report::new(&network, &posed.problem, &solution);
    report.title = title.trim_start_matches('-');
    report.source_origin = posed.source_origin;
    report.is_shortened = files::is_terminal(output);
    files::write_to(output, |out| Ok(report.write(format, out)?))?;
    if let Some(path) = output.filter(|path| path.is_file()) {
        crate::tell(format_args!("{}: {}", path.display(), report.verdict()));
    } else if format != ReportFormat::Text
        && matches!(solution.lower_bound.certificate, Certificate::Search { .. })
    {
        crate::tell(format_args!("note: the lower bound is unchecked, as its proof was too large to keep"));
    }
    arguments.export.write(&network.graph, &posed.problem, &solution.lower_bound)
}

fn solve_one(arguments: &Arguments, network: &mut Network, session: &Session) -> Result<(Posed, Solution)> {
    let mut posed = arguments.question.pose(&arguments.graph, network, &session.search)?;
    posed.options.algorithm = arguments.algorithm;
    let solution = phonetree::solve(&network.graph, &posed.problem, &posed.options);
    session.clear_progress();
    Ok((posed, solution.map_err(|error| arguments.graph.explain(network, error))?))
}

/// One line a graph. One that cannot be solved keeps its line, so that lines and graphs still match.
fn solve_many(
    arguments: &Arguments,
    format: ReportFormat,
    networks: impl ExactSizeIterator<Item = Result<Network>>,
    session: &Session,
) -> Result<()> {
    let name = arguments.graph.name();
    let count = networks.len();
    let has_lines = matches!(format, ReportFormat::Text | ReportFormat::Json) && !arguments.export.is_asked();
    ensure!(
        has_lines,
        "{name} holds {count} graphs, which only the text and json formats can show; pass one line of it"
    );
    let mut failures = Vec::new();
    files::write_to(arguments.output.as_deref(), |out| {
        for (number, network) in (1..).zip(networks).take_while(|_| !session.is_interrupted()) {
            let mut network = network?;
            match (solve_one(arguments, &mut network, session), format) {
                (Ok((posed, solution)), ReportFormat::Json) => {
                    Report::new(&network, &posed.problem, &solution).write_json_line(out)?
                }
                (Ok((posed, solution)), _) => {
                    writeln!(out, "{}", Report::new(&network, &posed.problem, &solution).verdict())?
                }
                (Err(error), format) => {
                    let message = format!("{error:#}");
                    if format == ReportFormat::Json {
                        writeln!(out, "{}", serde_json::json!({ "error": message }))?;
                    } else {
                        writeln!(out, "error: {message}")?;
                    }
                    failures.push((number, message));
                }
            }
        }
        Ok(())
    })?;
    match failures.first() {
        Some((number, message)) => bail!(
            "{} of {count} graphs have no result; the first is number {number}: {message}",
            failures.len()
        ),
        None => Ok(()),
    }
}
