use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use phonetree::Algorithm;
use phonetree::formats::{Network, ReportFormat};

use super::question::QuestionFlags;
use crate::files::{self, GraphFile};
use crate::flags::{one_of, report_format};
use crate::interrupt;
use crate::searching::{SearchFlags, Session};
use crate::shared::{Answer, Export, Setting};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    graph: GraphFile,
    #[command(flatten)]
    question: QuestionFlags,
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
    let format = report_format(arguments.format, output)?;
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
    let is_timed = question.rules.rules()?.is_timed();
    arguments.export.refuse_if_timed(is_timed)?;
    let mut networks = file.read_each(is_timed)?;
    let session = arguments.search.start()?;
    if matches!(algorithm, Algorithm::Auto | Algorithm::Exact) {
        interrupt::expect_search();
    }
    if networks.len() > 1 {
        return solve_many(arguments, format, networks, &session);
    }
    let mut network =
        networks.next().with_context(|| format!("{}: the file holds no graph", file.name()))??;
    let (answer, source_origin) = solve_one(arguments, &mut network, &session)?;
    if interrupt::is_requested() {
        crate::tell(format_args!("note: interrupted; this is the best schedule so far"));
    }
    let title = file.path.file_name().unwrap_or_default().to_string_lossy();
    let setting = Setting {
        title: title.trim_start_matches('-'),
        source_origin,
        is_shortened: files::is_terminal(output),
    };
    files::write_to(output, |out| Ok(answer.write(&network, &setting, format, out)?))?;
    if let Some(path) = output.filter(|path| path.is_file()) {
        crate::tell(format_args!("{}: {}", path.display(), answer.verdict(&network)));
    } else if format != ReportFormat::Text && answer.is_unchecked() {
        crate::tell(format_args!("note: the lower bound is unchecked, as its proof was too large to keep"));
    }
    answer.export(&network, &arguments.export)
}

/// The answer, and why it has these sources.
fn solve_one(
    arguments: &Arguments,
    network: &mut Network,
    session: &Session,
) -> Result<(Answer, &'static str)> {
    let Arguments { graph: file, question, algorithm, .. } = arguments;
    let (posed, source_origin) = question.pose(file, network)?;
    let options = question.options(network, &session.search)?.with_algorithm(*algorithm);
    let outcome = posed.solve(network, &options, &|tick| session.count_in(tick));
    interrupt::expect_result();
    session.clear_progress();
    file.tell_notes(network);
    Ok((outcome.map_err(|error| file.blame(error))?, source_origin))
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
        for (number, network) in (1..).zip(networks).take_while(|_| !interrupt::is_requested()) {
            let mut network = network?;
            match (solve_one(arguments, &mut network, session), format) {
                (Ok((answer, _)), ReportFormat::Json) => answer.write_json_line(&network, out)?,
                (Ok((answer, _)), _) => writeln!(out, "{}", answer.verdict(&network))?,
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
