//! Problems in rounds, over equal links that work both ways, in which everyone is a target.

use std::collections::HashSet;

use phonetree_diagnostics::{Setting, diagnostic};
use phonetree_graph::Vertex;
use phonetree_network::{Edition, Links, Network};
use phonetree_reports::Report;
use phonetree_schedule::{Certificate, LowerBound, Model, Problem, Solution, Task, reach};
use phonetree_schedule_files::{Header, SavedSchedule, ScheduleFile};

use crate::api::bounds::Bounds;
use crate::api::failure::{Failure, FailureKind, Input};
use crate::api::finding::{Checked, CheckedBound};
use crate::api::job::Job;
use crate::api::request::Request;
use crate::api::summary::{NamedCall, OwnClaims, Summary};
use crate::check::{CheckError, check_by};
use crate::solve::solve;

pub(in crate::api) struct Plain {
    pub(super) problem: Problem,
    pub(super) solution: Solution,
}

impl Plain {
    pub(super) fn review(request: &Request) -> Result<(), Failure> {
        if request.messages.is_some() && request.task == Task::Gossip {
            let why = " makes no sense with gossip, where each vertex has one message of its own";
            return Err(Failure::of_request(diagnostic!(Setting::Messages, why)));
        }
        Ok(())
    }

    pub(super) fn solve(job: &mut Job<'_>) -> Result<Self, Failure> {
        let request = job.request;
        job.drop_failed_pairs();
        let mut sources = job.sources()?;
        if request.reachable_only {
            sources = job.keep_reachable(sources);
        } else if request.task == Task::Gossip && !request.sources.is_empty() {
            job.note(diagnostic!(Setting::Source, " plays no part in gossip, where everyone is a source"));
        }
        let problem = Problem::broadcast(sources)
            .with_model(request.chosen_model())
            .with_task(request.task)
            .with_messages(request.messages.unwrap_or(1))
            .with_calls_a_round(request.calls_a_round());
        job.require_room_for_a_tree()?;
        let solution =
            solve(&job.network.graph, &problem, &job.options()?).map_err(|error| job.unsolved(error))?;
        Ok(Self { problem, solution })
    }

    pub(super) fn check(job: &mut Job<'_>, header: Header, file: SavedSchedule) -> Result<Checked, Failure> {
        let is_undirected =
            header.is_undirected || header.edition == Edition::First || job.request.undirected;
        if header.is_undirected {
            job.drop_failed_pairs();
        }
        if job.request.reachable_only {
            let whole = ScheduleFile::resolve(&file, &job.network.names)?;
            job.keep_reachable(starts(whole));
        }
        let file = ScheduleFile::resolve(&file, &job.network.names)?;
        let verdict = check_by(&job.network.graph, &file, &job.checking_search())
            .map_err(|error| rejected(&job.network, &file.problem, &error))?;
        if !is_undirected {
            check_directions(&job.network, &file)?;
        }
        let drops_directions = is_undirected && job.network.one_way_link().is_some();
        let bound = verdict.lower_bound.as_ref().map(|(bound, evidence)| CheckedBound {
            length: bound.rounds.into(),
            certificate: bound.certificate.kind(),
            evidence: *evidence,
        });
        let proven_again_by = verdict.proven_again.as_ref().map(|bound| bound.certificate.kind());
        // A bound that was proven again may have a proof to give where the file has none.
        let exported =
            verdict.proven_again.filter(|_| job.request.lrat).or(verdict.lower_bound.map(|(bound, _)| bound));
        Ok(Checked {
            model: file.problem.model,
            task: file.problem.task,
            sources: file.problem.sources.clone(),
            is_directed: !drops_directions,
            details: with_calls(file.problem.calls_a_round)
                + match (drops_directions, file.problem.task.has_sources()) {
                    (false, _) => "",
                    (true, true) => ", undirected",
                    (true, false) => "undirected",
                },
            of_all_sources: None,
            scope: String::new(),
            tick: None,
            unit: None,
            length: verdict.rounds.into(),
            bound,
            proven_again_by,
            in_rounds: exported.map(|bound| (file.problem, bound)),
        })
    }

    pub(super) fn restore(job: &mut Job<'_>, file: SavedSchedule) -> Result<Self, Failure> {
        job.drop_failed_pairs();
        job.keep_reachable(job.sources()?);
        let ScheduleFile { problem, schedule, mut claims, .. } =
            ScheduleFile::resolve(&file, &job.network.names)?;
        let certificate = claims.certificate.take();
        let OwnClaims { algorithm, bound, certificate, guarantee } = OwnClaims::new(claims, certificate)?;
        let mut solution = Solution::new(algorithm, schedule, LowerBound::new(bound as u32, certificate));
        solution.guarantee = guarantee;
        Ok(Self { problem, solution })
    }

    pub(super) fn summary(&self) -> Summary {
        let Self { problem, solution } = self;
        Summary {
            model: problem.model,
            task: problem.task,
            messages: problem.messages,
            sources: problem.sources.clone(),
            targets: None,
            algorithm: solution.algorithm.clone(),
            bounds: Bounds::in_rounds(solution.lower_bound.rounds, solution.rounds()),
            certificate: solution.lower_bound.certificate.kind(),
            is_verified: !rests_on_solver(&solution.lower_bound.certificate),
            guarantee: solution.guarantee.as_ref().map(|guarantee| guarantee.rounds_at_most),
            collective: None,
        }
    }

    pub(super) fn calls(&self) -> impl Iterator<Item = NamedCall<Vertex>> {
        let Problem { model, task, messages, .. } = self.problem;
        let is_all_gather = model == Model::MessagePassing && task == Task::Gossip;
        self.solution.schedule.calls().map(move |(round, call)| NamedCall {
            from: call.from,
            to: call.to,
            via: call.via.to_vec(),
            piece: (messages > 1).then_some(call.message),
            origin: is_all_gather.then(|| Vertex::new(call.message)),
            start: f64::from(round - 1),
            arrival: f64::from(round),
        })
    }

    pub(super) fn report<'a>(&'a self, network: &'a Network) -> Report<'a> {
        Report::new(network, &self.problem, &self.solution)
    }
}

/// As the words that follow the sources in a sentence.
pub(super) fn with_calls(calls_a_round: u32) -> String {
    if calls_a_round > 1 { format!(", with {calls_a_round} calls a round") } else { String::new() }
}

/// Fails on a call against the direction of a link. A bound without directions holds with them too.
fn check_directions(network: &Network, file: &ScheduleFile) -> Result<(), Failure> {
    let one_way: HashSet<(Vertex, Vertex)> =
        network.links.iter().flat_map(Links::one_way).map(|link| (link.from, link.to)).collect();
    let is_exchange = file.problem.task == Task::Gossip && file.problem.model != Model::MessagePassing;
    for (round, call) in file.schedule.calls().take_while(|_| !one_way.is_empty()) {
        let way = || [call.from].into_iter().chain(call.via.iter().copied()).chain([call.to]);
        let mut against = way().skip(1).zip(way()).chain(way().zip(way().skip(1)).filter(|_| is_exchange));
        if let Some((from, to)) = against.find(|link| one_way.contains(link)) {
            let caption = network.captions();
            let what = format!(
                "round {round}: a call goes against the directed link from {} to {}; ",
                caption(from),
                caption(to)
            );
            let cure =
                diagnostic!(what, Setting::Undirected.switched(true), " lets the links work both ways");
            return Err(Failure::new(FailureKind::Invalid, Input::Schedule, cure));
        }
    }
    Ok(())
}

/// The bound of a gossip may be that of one broadcast in it.
fn rests_on_solver(certificate: &Certificate) -> bool {
    match certificate {
        Certificate::Broadcast { certificate, .. } => matches!(**certificate, Certificate::Search { .. }),
        _ => matches!(certificate, Certificate::Search { .. }),
    }
}

/// Vertices in each part of the graph that a schedule is about. Gossip need name no source.
fn starts(file: ScheduleFile) -> Vec<Vertex> {
    if file.problem.sources.is_empty() {
        return vec![file.schedule.calls().next().map(|(_, call)| call.from).unwrap_or_default()];
    }
    file.problem.sources
}

fn rejected(network: &Network, problem: &Problem, error: &CheckError) -> Failure {
    let mut failure = Failure::rejected(network, error);
    let is_disconnected = !problem.sources.is_empty() && reach(&network.graph, &problem.sources).is_err();
    if failure.kind == FailureKind::Invalid && is_disconnected {
        let cure = Setting::ReachableOnly.switched(true);
        failure.diagnostic =
            diagnostic!(failure.diagnostic, "; the graph is disconnected, so ", cure, " may be meant");
    }
    failure
}

#[cfg(test)]
mod tests {
    use phonetree_schedule::Schedule;

    use super::*;

    #[test]
    fn a_gossip_bound_is_only_as_verified_as_the_broadcast_behind_it() {
        for (inner, is_verified) in
            [(Certificate::Search { horizon: 0 }, false), (Certificate::Doubling, true)]
        {
            let certificate = Certificate::Broadcast { from: Vertex::new(0), certificate: Box::new(inner) };
            let solution = Solution::new("auto", Schedule::new(), LowerBound::new(0, certificate));
            assert_eq!(Plain { problem: Problem::gossip(), solution }.summary().is_verified, is_verified);
        }
    }
}
