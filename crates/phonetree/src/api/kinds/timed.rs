//! Problems with link times, directions or targets.

use phonetree_diagnostics::{Setting, diagnostic};
use phonetree_graph::Vertex;
use phonetree_network::{Directions, Edition, LinkSettings, Links, Network, Tick, Wired};
use phonetree_postal::Obstacle;
use phonetree_reports::TimedReport;
use phonetree_schedule::timed::{TimedBound, TimedCall, TimedCertificate, TimedProblem, TimedSolution};
use phonetree_schedule::{Certificate, Model, Task};
use phonetree_schedule_files::{SavedSchedule, TimedFile};
use phonetree_search::Search;

use super::draft::Draft;
use crate::api::baseline::{Baseline, BaselineTime};
use crate::api::bounds::Bounds;
use crate::api::failure::{Failure, FailureKind, Input};
use crate::api::finding::{Checked, CheckedBound};
use crate::api::job::Job;
use crate::api::proof_files::Wanted;
use crate::api::request::Request;
use crate::api::summary::{NamedCall, OwnClaims, Summary};
use crate::api::times::Times;
use crate::check::{CheckError, check_timed_by};
use crate::solve::{solve_timed, timed_baselines, timed_broadcast_times};

pub(in crate::api) struct Timed {
    wired: Wired,
    problem: TimedProblem,
    solution: TimedSolution,
}

impl Timed {
    pub(super) fn review(request: &Request) -> Result<(), Failure> {
        model(request)?;
        if request.messages.is_some_and(|messages| messages != 1) {
            return Err(Failure::of_request(
                "only the message-passing model sends pieces, and it has no link times, directions or targets",
            ));
        }
        refuse_proof_files(request)
    }

    pub(super) fn solve(job: &mut Job<'_>) -> Result<Self, Failure> {
        let (draft, problem) = question(job, job.sources()?)?;
        job.require_room_for_a_tree()?;
        let options = job.options()?;
        let outcome = draft.fit(&options.search, &|wired, search| {
            let search = in_ticks_of(job, wired, search);
            solve_timed(&wired.wiring, &problem, &options.clone().with_search(search))
        });
        let (wired, solution) = outcome.map_err(|error| job.unsolved(error))?;
        note_rounding(job, &wired, solution.lower_bound.ticks);
        Ok(Self { wired, problem, solution })
    }

    pub(super) fn times(mut job: Job<'_>) -> Result<Times, Failure> {
        let first = job.first_source();
        let (draft, problem) = question(&mut job, vec![first])?;
        let search = job.search();
        let outcome = draft.fit(&search, &|wired, search| {
            timed_broadcast_times(&wired.wiring, &problem, &in_ticks_of(&job, wired, search))
        });
        let (wired, table) = outcome.map_err(|error| job.unsolved(error))?;
        let least_bound = table.iter().flatten().map(|&(bound, _)| bound).filter(|&bound| bound > 0).min();
        note_rounding(&mut job, &wired, least_bound.unwrap_or(0));

        let row = |source: Vertex| {
            table[source].map(|(bound, length)| (source, bounds(&wired, &problem, bound, length)))
        };
        let rows: Vec<(Vertex, Bounds)> = job.network.graph.vertices().filter_map(row).collect();
        if rows.is_empty() {
            let what = "no vertex can reach all targets; name fewer, or pass ";
            return Err(Failure::new(
                FailureKind::Request,
                Input::Graph,
                diagnostic!(what, Setting::ReachableOnly.switched(true)),
            ));
        }
        if rows.len() < table.len() {
            let count = table.len() - rows.len();
            job.note(format!("left out {count} of {} sources, which cannot reach all targets", table.len()));
        }
        Ok(Times {
            network: job.network,
            rows,
            notes: job.notes,
            details: wired.describe(&problem),
            calls_a_round: 1,
            proof: None,
        })
    }

    /// The file says itself which vertices count, so `reachable_only` plays no part.
    pub(super) fn check(job: &mut Job<'_>, file: SavedSchedule) -> Result<Checked, Failure> {
        refuse_proof_files(job.request)?;
        let file = TimedFile::resolve(&file, &job.network)?;
        let TimedFile { wired, problem, .. } = &file;
        require_links(&job.network, &wired.settings)?;
        job.note_all(wired.notes.iter().cloned());
        let verdict = check_timed_by(&file, &job.checking_search())
            .map_err(|error| rejected(&job.network, &file, &error))?;
        job.note_all(wired.rounding_note(verdict.ticks));
        Ok(Checked {
            model: problem.model,
            task: problem.task,
            sources: problem.sources.clone(),
            is_directed: keeps_directions(wired.settings.rules.directions, wired.settings.rules.edition),
            details: wired.describe(problem),
            scope: String::new(),
            tick: postal_tick(wired, problem),
            unit: wired.settings.rules.unit,
            length: verdict.ticks,
            bound: verdict.lower_bound.map(|(bound, evidence)| CheckedBound {
                length: bound.ticks,
                certificate: bound.certificate.kind(),
                evidence,
            }),
            proven_again_by: verdict.proven_again.map(|bound| bound.certificate.kind()),
            in_rounds: None,
            of_all_sources: None,
        })
    }

    pub(super) fn restore(job: &mut Job<'_>, file: SavedSchedule) -> Result<Self, Failure> {
        let TimedFile { problem, wired, calls, claims, certificate, .. } =
            TimedFile::resolve(&file, &job.network)?;
        let OwnClaims { algorithm, bound, certificate, guarantee } = OwnClaims::new(claims, certificate)?;
        let mut solution = TimedSolution::new(algorithm, calls, TimedBound::new(bound, certificate));
        solution.guarantee = guarantee;
        Ok(Self { wired, problem, solution })
    }

    pub(super) fn summary(&self) -> Summary {
        let Self { wired, problem, solution } = self;
        let certificate = &solution.lower_bound.certificate;
        Summary {
            model: problem.model,
            task: problem.task,
            messages: 1,
            sources: problem.sources.clone(),
            targets: problem.targets.clone(),
            algorithm: solution.algorithm.clone(),
            bounds: bounds(wired, problem, solution.lower_bound.ticks, solution.ticks()),
            certificate: certificate.kind(),
            is_verified: !matches!(certificate, TimedCertificate::Telephone(Certificate::Search { .. })),
            guarantee: solution.guarantee.as_ref().map(|guarantee| guarantee.rounds_at_most),
            collective: None,
        }
    }

    pub(super) fn calls(&self) -> impl Iterator<Item = NamedCall<Vertex>> {
        self.solution.calls.iter().map(|call| NamedCall {
            from: call.link.from,
            to: call.link.to,
            via: call.via.to_vec(),
            piece: None,
            origin: None,
            start: self.wired.tick.times(call.start),
            arrival: self.wired.tick.times(call.arrival()),
        })
    }

    pub(super) fn baselines(&self, network: &Network) -> Result<Vec<Baseline>, Failure> {
        let caption = network.captions();
        let mut baselines = Vec::new();
        for baseline in timed_baselines(&self.wired.wiring, &self.problem)
            .map_err(|error| Failure::unsolved(network, error))?
        {
            let outcome = match baseline.outcome {
                Ok((variant, calls)) => Ok(BaselineTime { ticks: TimedCall::last_arrival(&calls), variant }),
                Err(Obstacle::SeveralSources) => Err("it needs a single source".to_owned()),
                Err(Obstacle::NoLink { from, to }) => Err(format!(
                    "its pattern has a call from {} to {}, and no link leads that way",
                    caption(from),
                    caption(to)
                )),
            };
            baselines.push(Baseline { name: baseline.name, outcome });
        }
        Ok(baselines)
    }

    pub(super) fn report<'a>(&'a self, network: &'a Network) -> TimedReport<'a> {
        TimedReport::new(network, &self.wired, &self.problem, &self.solution)
    }
}

/// The request's model, if that has the directions or targets which it asks for.
fn model(request: &Request) -> Result<Model, Failure> {
    let model = request.chosen_model();
    match model.has_targets().then_some(model) {
        Some(Model::OpenLine) | None if request.directed => {
            let what = format!("the {model} model's algorithms need links that work both ways; ");
            Err(Failure::of_request(diagnostic!(
                what,
                Setting::Directed.switched(true),
                " is for telephone and postal, so pass ",
                Setting::Undirected.switched(true),
                " in its place"
            )))
        }
        Some(timed) => Ok(timed),
        None => Err(Failure::of_request(format!(
            "the {model} model's algorithms and bounds inform everyone; targets are for telephone, postal and open-line"
        ))),
    }
}

pub(super) fn refuse_proof_files(request: &Request) -> Result<(), Failure> {
    if Wanted::by(request).is_any() {
        return Err(Failure::of_request(
            "with link times, directions or targets the proof is about times, so there is no formula to write",
        ));
    }
    Ok(())
}

fn require_links(network: &Network, settings: &LinkSettings) -> Result<(), Failure> {
    let are_fixed = settings.busy.is_fixed() && settings.delay.is_fixed();
    let leaves_out_links = settings.rules.directions == Directions::Directed && network.links.is_none();
    if leaves_out_links || !are_fixed { require_kept_links(network) } else { Ok(()) }
}

/// Whether a schedule file with these settings keeps to the directions that its graph declares.
pub(super) fn keeps_directions(directions: Directions, edition: Edition) -> bool {
    directions == Directions::Directed || directions == Directions::AsDeclared && edition != Edition::First
}

/// A network that was read for another request has lost its directions and attributes.
pub(super) fn require_kept_links(network: &Network) -> Result<(), Failure> {
    let what = "the network was read without its links' directions and attributes; \
                read it with the request that needs them, or with `reading.keeps_links`";
    let are_kept = network.links.as_ref().is_some_and(Links::has_attributes);
    if are_kept { Ok(()) } else { Err(Failure::new(FailureKind::Request, Input::Graph, what)) }
}

/// Times the links, and gives the problem its targets.
fn question(job: &mut Job<'_>, sources: Vec<Vertex>) -> Result<(Draft, TimedProblem), Failure> {
    let request = job.request;
    let mut problem = TimedProblem::broadcast(model(request)?, sources).with_task(request.task);
    if let Some(targets) = job.targets()? {
        problem = problem.with_targets(targets);
    }
    let settings = request.link_settings();
    require_links(&job.network, &settings)?;
    let mut measured = job.network.measured(&settings).map_err(|error| job.unsolved(error))?;
    if request.lacks_busy_time() && (measured.unit().is_some() || request.delay_by_distance.is_some()) {
        let what = "the delays are real times, and nothing says how long a call occupies its caller; give that with ";
        let cure = diagnostic!(
            what,
            Setting::Busy,
            ", as a time such as 5us, or as 0 if a vertex can call all at once"
        );
        return Err(Failure::of_request(cure));
    }
    job.note_all(measured.notes.drain(..));
    let draft = Draft::new(measured);
    if request.reachable_only && problem.task != Task::Gossip {
        problem = within_reach(job, problem, &draft.wired)?;
    }
    Ok((draft, problem))
}

/// The same problem, for those of its targets that the sources can reach.
fn within_reach(job: &mut Job<'_>, problem: TimedProblem, wired: &Wired) -> Result<TimedProblem, Failure> {
    let reached =
        problem.outward(&wired.wiring).map_err(|error| job.unsolved(error))?.reach(&problem.sources);
    let wanted = problem.targets.clone().unwrap_or_else(|| job.network.graph.vertices().collect());
    let kept: Vec<Vertex> = wanted.iter().copied().filter(|&target| reached.contains(target)).collect();
    if kept.len() == wanted.len() {
        return Ok(problem);
    }
    job.note(format!(
        "left out {} of {} targets, which are out of reach",
        wanted.len() - kept.len(),
        wanted.len()
    ));
    Ok(problem.with_targets(kept))
}

/// The same search, with its progress in the ticks of `wired`, and its bound as that would report it.
fn in_ticks_of(job: &Job<'_>, wired: &Wired, search: &Search) -> Search {
    job.counting_in(wired.tick, wired.bound_reporter(), search.clone())
}

/// Tells what the tick did to the links, and to an optimum of at least `proven` ticks.
fn note_rounding(job: &mut Job<'_>, wired: &Wired, proven: u64) {
    job.note_all(wired.notes.iter().cloned().chain(wired.rounding_note(proven)));
}

fn postal_tick(wired: &Wired, problem: &TimedProblem) -> Option<Tick> {
    (problem.model == Model::Postal).then_some(wired.tick)
}

/// What to report, if `proven` ticks hold for the rounded times and a schedule has this `length`.
fn bounds(wired: &Wired, problem: &TimedProblem, proven: u64, length: u64) -> Bounds {
    Bounds {
        lower: wired.reported_bound(proven),
        upper: length,
        tick: postal_tick(wired, problem),
        unit: wired.settings.rules.unit,
    }
}

/// A broken rule is told in the file's own unit of time.
fn rejected(network: &Network, file: &TimedFile, error: &CheckError) -> Failure {
    let CheckError::TimedSchedule(fault) = error else { return Failure::rejected(network, error) };
    let caption = network.captions();
    let when = |ticks: u64| match postal_tick(&file.wired, &file.problem) {
        Some(tick) => format!("time {}", tick.show(ticks)),
        None => format!("round {}", ticks + 1),
    };
    Failure::new(
        FailureKind::Invalid,
        Input::Schedule,
        fault.describe(&|vertex| caption(vertex).into_owned(), &when),
    )
}
