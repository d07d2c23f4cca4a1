use std::fmt;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use phonetree::formats::{Network, ScheduleError, ScheduleFile, TimedFile};
use phonetree::schedule::timed::{TimedModel, TimedProofError};
use phonetree::schedule::{ProofError, reach};
use phonetree::{CheckError, Problem, Verdict, check_and_search, check_timed_and_search};

use super::{Export, Finding};

/// The findings that give exit status 1, as opposed to a failure to check.
#[derive(Debug)]
pub enum Rejected {
    /// The schedule or a claim is wrong.
    Invalid(String),
    /// The bound has no proof.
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

/// A schedule file that is valid.
pub struct Examined {
    /// What there is to say about it.
    pub finding: Finding,
    /// For format 1.
    plain: Option<(Problem, Verdict)>,
}

impl Examined {
    /// Writes the files that `export` asks for.
    pub fn export(&self, network: &Network, export: &Export) -> Result<()> {
        let Some((problem, verdict)) = self.plain.as_ref().filter(|_| export.is_asked()) else {
            return export.refuse_if_timed(true);
        };
        // A bound that was proven again may have a proof to give where the file has none.
        let again = verdict.proven_again.as_ref().filter(|_| export.needs_proof());
        let bound = again
            .or(verdict.lower_bound.as_ref().map(|(bound, _)| bound))
            .context("the schedule file claims no lower bound, so there is no formula to write")?;
        export.write(&network.graph, problem, bound)
    }

    /// Fails unless every claim was verified.
    pub fn require_verified(&self) -> Result<()> {
        if self.finding.is_verified() {
            return Ok(());
        }
        let what =
            "its lower bound has no proof, and none was found in time; raise --time-limit, or solve again";
        Err(Rejected::Unverified(what.into()).into())
    }
}

/// Reads a schedule file and checks it, searching for `time_limit` where a bound has no proof. `reachable_only` cuts
/// `network` down to the schedule's part, except in format 2, which says itself which vertices count.
pub fn examine(
    bytes: Vec<u8>,
    network: &mut Network,
    reachable_only: bool,
    time_limit: Duration,
) -> Result<Examined> {
    if TimedFile::is_one(&bytes) {
        return Ok(Examined { finding: examine_timed(bytes, network, time_limit)?, plain: None });
    }
    if reachable_only {
        let whole = parsed(ScheduleFile::read(bytes.clone(), &network.names))?;
        let mut starts = whole.problem.sources;
        if starts.is_empty() {
            starts.push(whole.schedule.calls().next().map(|(_, call)| call.from).unwrap_or_default());
        }
        network.keep_reachable(&starts);
    }
    let file = parsed(ScheduleFile::read(bytes, &network.names))?;

    match check_and_search(&network.graph, &file, time_limit) {
        Ok(verdict) => Ok(Examined {
            finding: Finding::new(&file.problem, &verdict),
            plain: Some((file.problem, verdict)),
        }),
        Err(CheckError::Proof(error @ ProofError::TooCostly { .. })) => Err(too_costly(&error)),
        Err(error) => {
            let caption = network.captions();
            let mut what = error.describe(&|vertex| caption(vertex).into_owned());
            let sources = &file.problem.sources;
            if !sources.is_empty() && reach(&network.graph, sources).is_err() {
                what += "; the graph is disconnected, so --reachable-only may be meant";
            }
            Err(Rejected::Invalid(what).into())
        }
    }
}

fn examine_timed(bytes: Vec<u8>, network: &mut Network, time_limit: Duration) -> Result<Finding> {
    let mut file = parsed(TimedFile::read(bytes, network))?;
    network.notes.append(&mut file.wired.notes);
    let outcome = check_timed_and_search(&file, time_limit);
    if let Ok(verdict) = &outcome {
        network.notes.extend(file.wired.rounding_note(verdict.ticks));
    }
    let caption = network.captions();
    let caption = |vertex| caption(vertex).into_owned();
    let when = |ticks: u64| match file.problem.model {
        TimedModel::Postal => format!("time {}", file.wired.tick.show(ticks)),
        _ => format!("round {}", ticks + 1),
    };
    let what = match outcome {
        Ok(verdict) => return Ok(Finding::timed(&file, &verdict)),
        Err(CheckError::TimedProof(TimedProofError::Proof(error @ ProofError::TooCostly { .. }))) => {
            return Err(too_costly(&error));
        }
        Err(CheckError::TimedSchedule(fault)) => fault.describe(&caption, &when),
        Err(error) => error.describe(&caption),
    };
    Err(Rejected::Invalid(what).into())
}

fn parsed<T>(outcome: Result<T, ScheduleError>) -> Result<T> {
    match outcome {
        Err(ScheduleError::Wrong(what)) => Err(Rejected::Invalid(what).into()),
        other => Ok(other?),
    }
}

fn too_costly(error: &ProofError) -> anyhow::Error {
    anyhow!("{error}; solve again, or remove the claim to check the schedule alone")
}
