use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use phonetree::formats::{ScheduleError, ScheduleFile, TimedFile};
use phonetree::graph::Names;
use serde_json::json;

use crate::files::{self, GraphFile};
use crate::searching::seconds;
use crate::shared::{Export, Rejected, examine};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    graph: GraphFile,
    /// The schedule file, or - for standard input
    #[arg(value_name = "SCHEDULE.json")]
    schedule: PathBuf,
    /// Exit with 1 unless every claim was verified
    #[arg(long, help_heading = None)]
    strict: bool,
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

fn is_schedule_file(path: &Path) -> bool {
    // A pipe cannot be read again.
    let Some(bytes) = path.is_file().then(|| files::read(path).ok()).flatten() else { return false };
    TimedFile::is_one(&bytes)
        || !matches!(ScheduleFile::read(bytes, &Names::default()), Err(ScheduleError::Unreadable(_)))
}

fn check(arguments: &Arguments) -> Result<()> {
    let name = files::display_name(&arguments.schedule);
    for input in [&arguments.graph.path, &arguments.schedule] {
        arguments.export.check_outputs(input)?;
    }
    let bytes = files::read(&arguments.schedule)?;
    let is_timed = TimedFile::is_one(&bytes);
    arguments.export.refuse_if_timed(is_timed)?;
    let mut network = arguments.graph.read(is_timed)?;
    let outcome = examine(bytes, &mut network, arguments.graph.reachable_only, arguments.time_limit);
    arguments.graph.tell_notes(&mut network);
    let examined = match outcome.with_context(|| name.clone()) {
        Ok(examined) => examined,
        Err(error) => {
            if arguments.format == Format::Json && error.is::<Rejected>() {
                // The exit status must not depend on whether anyone reads this.
                print(json!({ "valid": false, "verified": false, "error": format!("{error:#}") })).ok();
            }
            return Err(error);
        }
    };
    let finding = &examined.finding;
    let printed = match arguments.format {
        Format::Text => print(finding.text(&network)),
        Format::Json => print(finding.json(&network)),
    };

    examined.export(&network, &arguments.export)?;
    if arguments.strict {
        examined.require_verified().context(name)?;
    }
    printed
}

fn print(verdict: impl fmt::Display) -> Result<()> {
    files::write_to(None, |out| Ok(writeln!(out, "{verdict:#}")?))
}
