mod finding;

use std::fmt;
use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use clap::Args;
use finding::Finding;
use phonetree::formats::{Network, ScheduleError, ScheduleFile, TimedFile};
use phonetree::schedule::timed::{TimedModel, TimedProofError};
use phonetree::schedule::{ProofError, reach};
use phonetree::{CheckError, Problem, Verdict, check_and_search, check_timed};
use serde_json::json;

use super::export::Export;
use crate::files::{self, GraphFile};
use crate::flags::TableFormat;
use crate::searching::seconds;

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
    format: TableFormat,
    /// How long to search again for a bound that the file holds no proof of
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Duration,
    #[command(flatten)]
    export: Export,
}

/// The findings that give exit status 1, as opposed to a failure to check.
#[derive(Debug)]
pub(crate) enum Rejected {
    Invalid(String),
    Unverified(String),
}

impl Rejected {
    pub(crate) fn label(&self) -> &'static str {
        match self {
            Self::Invalid(_) => "invalid",
            Self::Unverified(_) => "unverified",
        }
    }
}

impl fmt::Display for Rejected {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Invalid(what) | Self::Unverified(what)) = self;
        formatter.write_str(what)
    }
}

impl std::error::Error for Rejected {}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let name = files::display_name(&arguments.schedule);
    for input in [&arguments.graph.path, &arguments.schedule] {
        arguments.export.check_outputs(input)?;
    }
    let bytes = files::read(&arguments.schedule)?;
    let is_timed = TimedFile::is_one(&bytes);
    arguments.export.refuse_if_timed(is_timed)?;
    let mut network = arguments.graph.read(is_timed)?;
    let outcome = if is_timed {
        examine_timed(arguments, bytes, &mut network, &name).map(|finding| (finding, None))
    } else {
        examine(arguments, bytes, &mut network, &name)
            .map(|(problem, verdict)| (Finding::new(&problem, &verdict), Some((problem, verdict))))
    };
    let (finding, plain) = match outcome {
        Ok(found) => found,
        Err(error) => {
            if arguments.format == TableFormat::Json && error.is::<Rejected>() {
                // The exit status must not depend on whether anyone reads this.
                print(json!({ "valid": false, "verified": false, "error": error.to_string() })).ok();
            }
            return Err(error);
        }
    };
    let printed = match arguments.format {
        TableFormat::Text => print(finding.text(&network)),
        TableFormat::Json => print(finding.json(&network)),
    };

    if let Some((problem, verdict)) = plain
        && arguments.export.is_asked()
    {
        // A bound that was proven again may have a proof to give where the file has none.
        let again = verdict.proven_again.as_ref().filter(|_| arguments.export.needs_proof());
        let bound = again
            .or(verdict.lower_bound.as_ref().map(|(bound, _)| bound))
            .with_context(|| format!("{name} claims no lower bound, so there is no formula to write"))?;
        arguments.export.write(&network.graph, &problem, bound)?;
    }
    if arguments.strict && !finding.is_verified() {
        let what = format!(
            "{name}: its lower bound has no proof, and none was found in time; raise --time-limit, or solve again"
        );
        return Err(Rejected::Unverified(what).into());
    }
    printed
}

fn print(verdict: impl fmt::Display) -> Result<()> {
    files::write_to(None, |out| Ok(writeln!(out, "{verdict:#}")?))
}

/// Reads the schedule file and checks it. With `--reachable-only`, that cuts `network` down to its part.
fn examine(
    arguments: &Arguments,
    bytes: Vec<u8>,
    network: &mut Network,
    name: &str,
) -> Result<(Problem, Verdict)> {
    let parse = |bytes: Vec<u8>, network: &Network| parsed(ScheduleFile::read(bytes, &network.names), name);
    if arguments.graph.reachable_only {
        let whole = parse(bytes.clone(), network)?;
        let mut starts = whole.problem.sources;
        if starts.is_empty() {
            starts.push(whole.schedule.calls().next().map(|(_, call)| call.from).unwrap_or_default());
        }
        network.keep_reachable(&starts);
        arguments.graph.tell_notes(network);
    }
    let file = parse(bytes, network)?;

    match check_and_search(&network.graph, &file, arguments.time_limit) {
        Ok(verdict) => Ok((file.problem, verdict)),
        Err(CheckError::Proof(error @ ProofError::TooCostly { .. })) => Err(too_costly(name, &error)),
        Err(error) => {
            let caption = network.captions();
            let what = error.describe(&|vertex| caption(vertex).into_owned());
            let sources = &file.problem.sources;
            let is_disconnected = !sources.is_empty() && reach(&network.graph, sources).is_err();
            let hint = if is_disconnected {
                "; the graph is disconnected, so --reachable-only may be meant"
            } else {
                ""
            };
            Err(Rejected::Invalid(format!("{name}: {what}{hint}")).into())
        }
    }
}

/// As [`examine`], for format 2. The file itself says which vertices count.
fn examine_timed(
    arguments: &Arguments,
    bytes: Vec<u8>,
    network: &mut Network,
    name: &str,
) -> Result<Finding> {
    let mut file = parsed(TimedFile::read(bytes, network), name)?;
    network.notes.append(&mut file.wired.notes);
    arguments.graph.tell_notes(network);
    let caption = network.captions();
    let caption = |vertex| caption(vertex).into_owned();
    let when = |ticks: u64| match file.problem.model {
        TimedModel::Postal => format!("time {}", file.wired.tick.show(ticks)),
        _ => format!("round {}", ticks + 1),
    };
    let what = match check_timed(&file) {
        Ok(verdict) => return Ok(Finding::timed(&file, &verdict)),
        Err(CheckError::TimedProof(TimedProofError::Proof(error @ ProofError::TooCostly { .. }))) => {
            return Err(too_costly(name, &error));
        }
        Err(CheckError::TimedSchedule(fault)) => fault.describe(&caption, &when),
        Err(error) => error.describe(&caption),
    };
    Err(Rejected::Invalid(format!("{name}: {what}")).into())
}

fn parsed<T>(outcome: Result<T, ScheduleError>, name: &str) -> Result<T> {
    match outcome {
        Err(ScheduleError::Wrong(what)) => Err(Rejected::Invalid(format!("{name}: {what}")).into()),
        other => other.with_context(|| name.to_owned()),
    }
}

fn too_costly(name: &str, error: &ProofError) -> anyhow::Error {
    anyhow!("{name}: {error}; solve again, or remove the claim to check the schedule alone")
}
