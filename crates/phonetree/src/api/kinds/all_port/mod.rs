//! Collectives on fabrics whose links all work at once.

mod check;
mod chunks;
mod node;
mod question;
mod ranks;
mod switches;
mod traffic;

use std::time::Instant;

pub(super) use check::check;
use chunks::Trial;
use phonetree_all_port::{narrowest, tied_links};
use phonetree_diagnostics::{Setting, diagnostic};
use phonetree_exchange::Flow;
use phonetree_graph::Vertex;
use phonetree_network::{CollectiveProblem, Machine, Network};
use phonetree_reports::AllPortReport;
use phonetree_schedule::Model;
use phonetree_schedule::all_port::{Bottleneck, Bound, Solution, validate};
use phonetree_schedule_files::{AllPortAnswer, AllPortFile, SavedSchedule};
use phonetree_search::Stop;
pub(in crate::api) use question::machine;

use super::timed::refuse_proof_files;
use crate::api::baseline::{Baseline, BaselineTime};
use crate::api::bounds::Bounds;
use crate::api::collective::CollectiveFigures;
use crate::api::failure::Failure;
use crate::api::job::Job;
use crate::api::request::Request;
use crate::api::summary::{NamedCall, OwnClaims, Summary};
use crate::error::Error;
use crate::solve::flow_of;

pub(in crate::api) struct AllPort {
    answer: AllPortAnswer,
    figures: CollectiveFigures,
}

impl AllPort {
    fn new(answer: AllPortAnswer, network: &Network) -> Self {
        let problem = &answer.problem;
        let id = |vertex: Vertex| network.names.id(vertex).to_owned();
        let figures = CollectiveFigures {
            ranks: problem.fabric.ranks().iter().copied().map(id).collect(),
            size: problem.machine.settings.size,
            chunks: problem.collective.chunks,
            algorithm_bandwidth: problem.algorithm_bandwidth(answer.solution.ticks),
            bus_bandwidth: problem
                .algorithm_bandwidth(answer.solution.ticks)
                .map(|rate| rate * problem.bus_factor()),
            bound_for_any_chunks: answer.limit().time,
            limiting_links: answer
                .limiting_links()
                .into_iter()
                .map(|place| problem.fabric.links()[place])
                .map(|link| [link.from, link.to].map(id))
                .collect(),
        };
        Self { answer, figures }
    }

    pub(super) fn review(request: &Request) -> Result<(), Failure> {
        if request.messages.is_some() {
            let what = "the all-port model splits its payload by ";
            return Err(Failure::of_request(diagnostic!(
                what,
                Setting::Chunks,
                ", and not ",
                Setting::Messages
            )));
        }
        if request.has_targets() {
            let what = "the all-port model has no targets; name the ranks that take part with ";
            return Err(Failure::of_request(diagnostic!(what, Setting::Ranks)));
        }
        traffic::review(request)?;
        question::size(request)?;
        refuse_proof_files(request)
    }

    pub(super) fn solve(job: &mut Job<'_>) -> Result<Self, Failure> {
        let first = question::problem(job)?;
        chunks::review_size(job, &first)?;
        let began = Instant::now();
        let options = job.options()?;
        let flow =
            flow_of(&first.fabric, &first.collective, &options).map_err(|error| job.unsolved(error))?;
        let options = chunks::with_time_left(&options, began);
        let (narrowest, tied_links) = bottleneck(&first, flow.as_ref(), &options.search.cancellation())
            .map_err(|error| job.unsolved(error))?;
        let floor = match &narrowest {
            Some(cut) if first.collective.overhead.is_some() => {
                first.limit(cut, None).map(|limit| limit.time)
            }
            Some(cut) => first.time_to_cross(cut),
            None => Ok(0.0),
        };
        let floor = floor.map_err(|error| job.unsolved(Error::bug(error)))?;

        let (Trial { problem, solution, .. }, tried) =
            chunks::solve(job, first, flow.as_ref(), floor, &options)?;
        job.note_all(problem.rounding_note().into_iter().chain(chunks::note_for_msccl(job, &problem)));
        let algorithm = options.algorithm.name().into();
        Ok(Self::new(
            AllPortAnswer { problem, solution, algorithm, chunks_tried: tried, narrowest, tied_links },
            &job.network,
        ))
    }

    pub(super) fn restore(job: &mut Job<'_>, file: SavedSchedule) -> Result<Self, Failure> {
        let AllPortFile {
            schedule, claims, certificate, problem, chunks_tried, any_chunks, tied_links, ..
        } = AllPortFile::resolve(file, &job.network)?;
        adopt(job, &problem.machine);
        let ticks = claims.rounds.unwrap_or(0);
        let OwnClaims { algorithm, bound, certificate, .. } = OwnClaims::new(claims, certificate)?;
        let solution = Solution::new(schedule, ticks, Bound::new(bound, certificate));
        let narrowest = any_chunks.map(|(_, cut)| cut);
        Ok(Self::new(
            AllPortAnswer { problem, solution, algorithm, chunks_tried, narrowest, tied_links },
            &job.network,
        ))
    }

    pub(super) fn summary(&self) -> Summary {
        let AllPortAnswer { problem, solution, algorithm, .. } = &self.answer;
        Summary {
            model: Model::AllPort,
            task: problem.collective.task,
            messages: problem.chunk_count() as u32,
            sources: sources(problem),
            targets: None,
            algorithm: algorithm.clone(),
            bounds: Bounds {
                lower: solution.lower_bound.ticks,
                upper: solution.ticks,
                tick: Some(problem.tick),
                unit: problem.machine.settings.rules.unit,
            },
            certificate: solution.lower_bound.certificate.kind(),
            is_verified: true,
            guarantee: None,
            collective: Some(self.figures.clone()),
        }
    }

    pub(super) fn calls(&self) -> impl Iterator<Item = NamedCall<Vertex>> {
        let tick = self.answer.problem.tick;
        self.answer.solution.schedule.calls().flat_map(move |call| {
            let arrival = tick.times(call.start + self.answer.passage(call).delay);
            call.chunks().map(move |chunk| NamedCall {
                from: call.from,
                to: call.to,
                via: call.via.to_vec(),
                piece: Some(chunk),
                origin: None,
                start: tick.times(call.start),
                arrival,
            })
        })
    }

    pub(super) fn baselines(&self, network: &Network, stop: &Stop) -> Result<Vec<Baseline>, Failure> {
        let CollectiveProblem { fabric, collective, .. } = &self.answer.problem;
        let mut baselines = Vec::new();
        for baseline in phonetree_plans::baselines(fabric, collective, stop)
            .map_err(|error| Failure::unsolved(network, error))?
        {
            let outcome = match baseline.outcome {
                Ok((variant, schedule)) => {
                    let ticks = validate(fabric, collective, &schedule);
                    Ok(BaselineTime {
                        ticks: ticks.map_err(|fault| Failure::unsolved(network, Error::bug(fault)))?,
                        variant,
                    })
                }
                Err(reason) => Err(reason.to_owned()),
            };
            baselines.push(Baseline { name: baseline.name, outcome });
        }
        Ok(baselines)
    }

    pub(super) fn report<'a>(&'a self, network: &'a Network) -> AllPortReport<'a> {
        AllPortReport::new(network, &self.answer)
    }
}

/// The links that limit a question most, and the places of all others that tie with them. A single rank has none.
fn bottleneck(
    problem: &CollectiveProblem,
    flow: Option<&Flow>,
    stop: &Stop,
) -> Result<(Option<Bottleneck>, Vec<usize>), Error> {
    let (CollectiveProblem { fabric, collective, .. }, rates) = (problem, problem.bandwidths());
    if let Some(flow) = flow {
        return Ok((
            (fabric.ranks().len() > 1).then(|| Bottleneck::Lengths(flow.lengths().clone())),
            Vec::new(),
        ));
    }
    let Some(cut) = narrowest(fabric, collective, &rates, stop)? else { return Ok((None, Vec::new())) };
    let tied = tied_links(fabric, collective, &rates, &cut, stop)?;
    Ok((Some(Bottleneck::Cut(cut)), tied))
}

/// Gives the job's network the vertices of a `machine`, so that calls can name them.
fn adopt(job: &mut Job<'_>, machine: &Machine) {
    if let Some(extended) = machine.extend(&job.network) {
        job.network = extended.into();
    }
}

/// The root, in a task that has one.
fn sources(problem: &CollectiveProblem) -> Vec<Vertex> {
    Vec::from_iter(problem.collective.task.has_sources().then_some(problem.collective.root))
}
