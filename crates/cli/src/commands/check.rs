use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use phonetree::FailureKind;
use phonetree::formats::{Kind, SavedSchedule, ScheduleError, ScheduleFile};
use phonetree::graph::Names;
use serde_json::json;

use crate::export::Export;
use crate::files;
use crate::flags::seconds;
use crate::graph_file::GraphFile;
use crate::session::Session;
use crate::words::{Inputs, explain, with_flags};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    graph: GraphFile,
    /// The schedule file or the JSON of `times`, or - for standard input; it may be gzipped
    #[arg(value_name = "SCHEDULE.json")]
    schedule: PathBuf,
    /// Exit with 1 unless every claim was verified
    #[arg(long, help_heading = None)]
    strict: bool,
    /// For a schedule in rounds that does not say so itself: every link works both ways
    #[arg(long)]
    undirected: bool,
    /// The form of the verdict
    #[arg(long, default_value = "text")]
    format: Format,
    /// How long to search again for a bound that the file holds no proof of
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Duration,
    #[command(flatten)]
    export: Export,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let outcome = check(arguments);
    let first = &arguments.graph.path;
    if outcome.is_err() && is_schedule_file(first) {
        let second = &arguments.schedule;
        ensure!(
            is_schedule_file(second),
            "the arguments are swapped: {} is the schedule, and the graph comes first; try `phonetree check {} {0}`",
            first.display(),
            second.display()
        );
    }
    outcome
}

fn read(path: &Path) -> Result<SavedSchedule> {
    files::read_with(path, |source| SavedSchedule::read(source))
}

fn is_schedule_file(path: &Path) -> bool {
    // A pipe cannot be read again.
    let Some(saved) = path.is_file().then(|| read(path).ok()).flatten() else { return false };
    let header = saved.header();
    header.has_times
        || header.kind != Kind::Plain
        || !matches!(ScheduleFile::resolve(&saved, &Names::default()), Err(ScheduleError::Unreadable(_)))
}

fn check(arguments: &Arguments) -> Result<()> {
    let Arguments { graph, schedule, export, .. } = arguments;
    let is_piped = |path| files::is_standard_stream(path);
    ensure!(
        !is_piped(&graph.path) || !is_piped(schedule),
        "only one of the graph and the schedule can be standard input"
    );
    export.check_outputs(None, &[&graph.path, schedule])?;
    let inputs = Inputs { schedule: files::display_name(schedule), ..Inputs::with_graph(graph.name()) };
    let mut request = graph.request();
    request.undirected = arguments.undirected;
    request.time_limit = Some(arguments.time_limit);
    export.apply(&mut request);
    let _session = Session::observing(&mut request, graph.name());

    let schedule = read(schedule)?;
    let finding = match request.check_saved(graph.bytes()?, schedule) {
        Ok(finding) => finding,
        Err(failure) => {
            let is_verdict = failure.kind == FailureKind::Invalid;
            let error = inputs.blame(failure);
            if is_verdict && arguments.format == Format::Json {
                // The exit status must not depend on whether anyone reads this.
                print(json!({ "valid": false, "verified": false, "error": explain(&error) })).ok();
            }
            return Err(error);
        }
    };
    let printed = match arguments.format {
        Format::Text => print(with_flags(&finding.text())),
        Format::Json => print(finding.json()),
    };

    export.write(finding.proof_files()?)?;
    if arguments.strict {
        finding.require_verified().map_err(|failure| inputs.blame(failure))?;
    }
    printed
}

fn print(verdict: impl fmt::Display) -> Result<()> {
    files::write_to(None, |out| Ok(writeln!(out, "{verdict:#}")?))
}
