//! The three kinds of problem, and the one place that chooses among them.

mod all_port;
mod draft;
mod plain;
mod timed;
mod times;

use std::io::{self, Write};

use all_port::AllPort;
pub(super) use all_port::machine;
use phonetree_diagnostics::{Setting, diagnostic};
use phonetree_graph::Vertex;
use phonetree_network::Network;
use phonetree_reports::{Presentation, ReportFormat, mpi};
use phonetree_schedule::{LowerBound, Model, Problem, Task};
use phonetree_schedule_files::{Header, Kind, SavedSchedule};
use phonetree_search::Stop;
use plain::Plain;
use timed::Timed;

use super::baseline::Baseline;
use super::failure::{Failure, FailureKind, Input};
use super::finding::Checked;
use super::job::Job;
use super::request::Request;
use super::summary::{NamedCall, Summary};
use super::times::Times;

/// The kind that `request` asks about, unless its settings make no sense.
pub(super) fn of_request(request: &Request) -> Result<Kind, Failure> {
    request.refuse_contradictions()?;
    let model = request.chosen_model();
    let kind = if model == Model::AllPort {
        AllPort::review(request).map(|()| Kind::AllPort)?
    } else if model == Model::Postal || request.directed || request.has_targets() {
        Timed::review(request).map(|()| Kind::Timed)?
    } else {
        Plain::review(request).map(|()| Kind::Plain)?
    };
    let format = request.format.unwrap_or_default();
    let of_targets = (request.has_targets() && format.is_for_running())
        .then_some("a collective reaches every rank, so it has no targets");
    match format.refusal(model, request.chosen_task(), request.sources.len()).or(of_targets) {
        Some(reason) => Err(Failure::unwritable(format, reason)),
        None => Ok(kind),
    }
}

/// The same for this `network`, whose file may have directions.
pub(super) fn of_question(request: &Request, network: &Network) -> Result<Kind, Failure> {
    let kind = of_request(request)?;
    let model = request.chosen_model();
    let heeds_directions = !request.undirected && model.has_rounds();
    let Some(link) = heeds_directions.then(|| network.one_way_link()).flatten() else { return Ok(kind) };
    if model == Model::Telephone && request.task != Task::Gossip && request.calls_a_round() == 1 {
        return Timed::review(request).map(|()| Kind::Timed);
    }
    let caption = network.captions();
    let what = format!(
        "the link from {} to {} is directed, and {} needs links that work both ways; ",
        caption(link.from),
        caption(link.to),
        match model {
            Model::Telephone if request.task == Task::Gossip => "gossip".into(),
            Model::Telephone => "k-broadcasting".into(),
            _ => format!("the {model} model"),
        }
    );
    let cure = diagnostic!(what, Setting::Undirected.switched(true), " lets them");
    Err(Failure::new(FailureKind::Request, Input::Graph, cure))
}

pub(super) fn times(kind: Kind, job: Job<'_>) -> Result<Times, Failure> {
    match (kind, job.request.chosen_model()) {
        (Kind::Plain, Model::Telephone) => times::in_rounds(job),
        (Kind::Timed, _) => Timed::times(job),
        (_, model) => {
            Err(Failure::of_request(format!("`times` has the telephone and postal models, and not {model}")))
        }
    }
}

pub(super) fn check(header: Header, job: &mut Job<'_>, file: SavedSchedule) -> Result<Checked, Failure> {
    match header.kind {
        _ if header.has_times => times::check(job, file),
        Kind::Plain => Plain::check(job, header, file),
        Kind::Timed => Timed::check(job, file),
        Kind::AllPort => all_port::check(job, file),
    }
}

/// A problem with its solution, which has passed the validator.
pub(super) enum Solved {
    Plain(Box<Plain>),
    Timed(Box<Timed>),
    AllPort(Box<AllPort>),
}

impl Solved {
    pub(super) fn new(kind: Kind, job: &mut Job<'_>) -> Result<Self, Failure> {
        Ok(match kind {
            Kind::Plain => Self::Plain(Plain::solve(job)?.into()),
            Kind::Timed => Self::Timed(Timed::solve(job)?.into()),
            Kind::AllPort => Self::AllPort(AllPort::solve(job)?.into()),
        })
    }

    /// Takes back, unchecked, the schedule file that [`write`](Self::write) gave.
    pub(super) fn restore(kind: Kind, job: &mut Job<'_>, file: SavedSchedule) -> Result<Self, Failure> {
        Ok(match kind {
            Kind::Plain => Self::Plain(Plain::restore(job, file)?.into()),
            Kind::Timed => Self::Timed(Timed::restore(job, file)?.into()),
            Kind::AllPort => Self::AllPort(AllPort::restore(job, file)?.into()),
        })
    }

    pub(super) fn summary(&self) -> Summary {
        match self {
            Self::Plain(solved) => solved.summary(),
            Self::Timed(solved) => solved.summary(),
            Self::AllPort(solved) => solved.summary(),
        }
    }

    pub(super) fn calls(&self) -> Box<dyn Iterator<Item = NamedCall<Vertex>> + '_> {
        match self {
            Self::Plain(solved) => Box::new(solved.calls()),
            Self::Timed(solved) => Box::new(solved.calls()),
            Self::AllPort(solved) => Box::new(solved.calls()),
        }
    }

    /// What a formula can be made of, in the kind that has one.
    pub(super) fn in_rounds(&self) -> Option<(&Problem, &LowerBound)> {
        let Self::Plain(solved) = self else { return None };
        Some((&solved.problem, &solved.solution.lower_bound))
    }

    pub(super) fn baselines(&self, network: &Network, stop: &Stop) -> Result<Vec<Baseline>, Failure> {
        match self {
            Self::Plain(_) => Ok(Vec::new()),
            Self::Timed(solved) => solved.baselines(network),
            Self::AllPort(solved) => solved.baselines(network, stop),
        }
    }

    pub(super) fn mpi_plan(&self, network: &Network) -> io::Result<mpi::Plan> {
        match self {
            Self::AllPort(solved) => solved.report(network).mpi_plan(),
            _ => Err(io::Error::new(io::ErrorKind::InvalidInput, "only an all-port schedule is a plan")),
        }
    }

    pub(super) fn verdict(&self, network: &Network) -> String {
        match self {
            Self::Plain(solved) => solved.report(network).verdict(),
            Self::Timed(solved) => solved.report(network).verdict(),
            Self::AllPort(solved) => solved.report(network).verdict(),
        }
    }

    pub(super) fn reason(&self, network: &Network) -> String {
        match self {
            Self::Plain(solved) => solved.report(network).reason(),
            Self::Timed(solved) => solved.report(network).reason(),
            Self::AllPort(solved) => solved.report(network).reason(),
        }
    }

    pub(super) fn write(
        &self,
        network: &Network,
        presentation: &Presentation,
        format: ReportFormat,
        out: &mut impl Write,
    ) -> io::Result<()> {
        match self {
            Self::Plain(solved) => solved.report(network).write_as(presentation, format, out),
            Self::Timed(solved) => solved.report(network).write_as(presentation, format, out),
            Self::AllPort(solved) => solved.report(network).write_as(presentation, format, out),
        }
    }
}
