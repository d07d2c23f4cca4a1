//! The choice of a number of chunks, where the request leaves that open.
//!
//! Without an overhead more chunks are nearly always a little better, so the fewest win that come close to the best. With
//! one, the time falls with the chunks and then rises again.
//!
#![doc = include_str!("chunks.md")]

use std::time::{Duration, Instant};

use phonetree_diagnostics::{Diagnostic, Setting, diagnostic};
use phonetree_exchange::Flow;
use phonetree_network::CollectiveProblem;
use phonetree_reports::ReportFormat;
use phonetree_schedule::Task;
use phonetree_schedule::all_port::{Collective, Schedule, Solution};
use phonetree_search::Effort;

use crate::api::failure::Failure;
use crate::api::job::Job;
use crate::error::Error;
use crate::options::{Algorithm, Options};
use crate::solve::solve_accepted;

/// A rank has 2, 3, 4 or 6 links of one kind more often than not, and chunks should share out evenly among them.
const CANDIDATES: [u32; 18] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 384, 768, 1536];
/// A broadcast or a reduce has so many at most.
const MAX_IN_A_PIPELINE: u32 = 192;
/// A task without a root that is no exchange has so many for each rank at most. It keeps its links busy without a long pipeline.
const MAX_FOR_EACH_RANK: u32 = 24;
/// More chunks are not tried once ranks × all chunks would be past this, where the search would get little done.
const MAX_RANKS_TIMES_CHUNKS: usize = 100_000;
/// But a pipeline that is too short loses much, so with a root one more number is tried, up to this.
const MAX_RANKS_TIMES_CHUNKS_OF_A_PIPELINE: usize = 1_000_000;
/// No exchange has so many chunks, unless that is less than twice the fewest and than so many more.
const MAX_IN_AN_EXCHANGE: usize = 40_000;
/// With more, the first pass takes so long that it could pass for a hang.
const MANY_CALLS: usize = 1_000_000;
/// Trials are slow past so many links, or with an overhead past so many ranks. Then one in so many candidates is tried.
const MANY_LINKS: (usize, usize) = (100_000, 7);
const MANY_RANKS: (usize, usize) = (128, 4);
/// More chunks must gain this share.
const MIN_GAIN: f64 = 0.01;
/// Or this, over a program in which no rank passes anything on. That runs faster than the model says, and smaller messages do not.
const MIN_GAIN_OVER_A_DIRECT_EXCHANGE: f64 = 0.1;
/// A first pass that is so many times as long as its bound may hide what more chunks would gain.
const WIDE_GAP: f64 = 1.05;
/// So one with at least so many times the winner's chunks is searched too.
const MORE_CHUNKS: u32 = 4;
/// With an overhead, no more chunks are tried after so many numbers in a row that are worse than the one before.
const MAX_RISES: usize = 2;
/// First passes go on for so long after a time limit.
const GRACE: Duration = Duration::from_millis(250);

/// A number of chunks, and a schedule for it.
#[derive(Clone)]
pub(super) struct Trial {
    pub(super) problem: CollectiveProblem,
    pub(super) solution: Solution,
    /// Whether the request's format can run it as it is.
    suits: bool,
    /// The share that more chunks must gain over it.
    min_gain: f64,
}

impl Trial {
    fn new(job: &Job<'_>, problem: CollectiveProblem, solution: Solution) -> Self {
        let suits = job.request.format.is_none_or(|format| format.suits(&problem, &solution.schedule));
        let is_direct = job.request.format == Some(ReportFormat::Mpi)
            && problem.collective.task.is_exchange()
            && solution.schedule.calls().map(|call| call.chunk_count()).sum::<u64>()
                == chunks_sent(&problem, &problem.collective) as u64;
        Self {
            problem,
            solution,
            suits,
            min_gain: if is_direct { MIN_GAIN_OVER_A_DIRECT_EXCHANGE } else { MIN_GAIN },
        }
    }

    /// C that needs too much scratch runs in two slices or more.
    fn time(&self) -> f64 {
        self.problem.tick.times(self.solution.ticks) * if self.suits { 1.0 } else { 2.0 }
    }

    fn bound(&self) -> f64 {
        self.problem.tick.times(self.solution.lower_bound.ticks)
    }

    /// Whether a schedule of this `time`, with more chunks, is worth them.
    fn is_beaten_by(&self, time: f64) -> bool {
        time < (1.0 - self.min_gain) * self.time()
    }
}

/// Solves `first`, or else the same with the best number of chunks. Returns that, and the numbers that were tried if there
/// was a choice. No number can beat the `floor`.
pub(super) fn solve(
    job: &mut Job<'_>,
    first: CollectiveProblem,
    flow: Option<&Flow>,
    floor: f64,
    options: &Options,
) -> Result<(Trial, Vec<u32>), Failure> {
    let candidates = if job.request.chunks.is_some() { Vec::new() } else { candidates(job, &first) };
    if candidates.len() < 2 {
        let solution = search(job, &first, flow, options).map_err(|error| job.unsolved(error))?;
        return Ok((Trial { problem: first, solution, suits: true, min_gain: MIN_GAIN }, Vec::new()));
    }

    let began = Instant::now();
    let (trials, winner) = first_passes(job, &first, flow, candidates, floor, options)?;
    let options = &with_time_left(options, began);
    let tried = trials.iter().map(|trial| trial.problem.collective.chunks).collect();
    let Some(runner_up) = runner_up(&trials, winner, options) else {
        return Ok((improved(job, &trials[winner], flow, options)?, tried));
    };

    let mut halved = options.clone();
    if let Effort::Timed(limit) = &mut halved.search.effort {
        *limit /= 2;
    }
    let mut best = improved(job, &trials[winner], flow, &halved)?;
    if best.is_beaten_by(runner_up.bound()) {
        let other = improved(job, runner_up, flow, &halved)?;
        if best.is_beaten_by(other.time()) {
            best = other;
        }
    }
    Ok((best, tried))
}

/// The same `options` for the rest of a search that `began` earlier.
pub(super) fn with_time_left(options: &Options, began: Instant) -> Options {
    let mut options = options.clone();
    if let Effort::Timed(limit) = &mut options.search.effort {
        *limit = limit.saturating_sub(began.elapsed());
    }
    options
}

/// Makes one with ever more chunks, until one is close to the `floor`. Returns them, and the place of the winner.
fn first_passes(
    job: &mut Job<'_>,
    first: &CollectiveProblem,
    flow: Option<&Flow>,
    candidates: Vec<Collective>,
    floor: f64,
    options: &Options,
) -> Result<(Vec<Trial>, usize), Failure> {
    let algorithm = if options.algorithm == Algorithm::Exact { Algorithm::Auto } else { options.algorithm };
    let search = options.search.clone().with_effort(Effort::Timed(Duration::ZERO)).observed_by(|_| {});
    let first_pass = Options::default().with_algorithm(algorithm).with_search(search);

    let began = Instant::now();
    let is_late = || matches!(options.search.effort, Effort::Timed(limit) if !limit.is_zero() && began.elapsed().saturating_sub(GRACE) > limit);
    let mut trials: Vec<Trial> = Vec::new();
    let mut winner = 0;
    for collective in candidates {
        // With very small chunks no tick may fit, and then fewer will do.
        let Ok(problem) = first.machine.problem(collective) else { break };
        let trial = match solved(job, &problem, flow, &first_pass) {
            Ok(solution) => Trial::new(job, problem, solution),
            Err(Error::Cancelled) => break,
            Err(error) => return Err(job.unsolved(error)),
        };
        if !trials.is_empty() && !trial.suits && is_for_msccl(job) {
            let what = format!("{} are past MSCCL's limits, so with this ", trial.problem.chunks_in_words());
            job.note(diagnostic!(what, Setting::Format, " only fewer were tried"));
            break;
        }
        if trials.get(winner).is_some_and(|best| best.is_beaten_by(trial.time())) {
            winner = trials.len();
        }
        trials.push(trial);
        let rises =
            trials[winner..].windows(2).rev().take_while(|pair| pair[1].time() >= pair[0].time()).count();
        if !trials[winner].is_beaten_by(floor)
            || first.collective.overhead.is_some() && rises >= MAX_RISES
            || is_late()
        {
            break;
        }
    }
    if trials.is_empty() { Err(job.unsolved(Error::Cancelled)) } else { Ok((trials, winner)) }
}

/// One with more chunks than the winner, which a search might well bring below that.
fn runner_up<'a>(trials: &'a [Trial], winner: usize, options: &Options) -> Option<&'a Trial> {
    // `exact` refuses a gap, so it keeps to one question.
    if options.algorithm == Algorithm::Exact || options.search.effort == Effort::Timed(Duration::ZERO) {
        return None;
    }
    let best = &trials[winner];
    if best.problem.collective.overhead.is_some() {
        return trials[winner + 1..].iter().min_by(|a, b| a.time().total_cmp(&b.time()));
    }
    let other = trials
        .iter()
        .find(|trial| trial.problem.collective.chunks >= MORE_CHUNKS * best.problem.collective.chunks)?;
    (best.time() > WIDE_GAP * other.bound()).then_some(other)
}

fn search(
    job: &Job<'_>,
    problem: &CollectiveProblem,
    flow: Option<&Flow>,
    options: &Options,
) -> Result<Solution, Error> {
    let search = job.counting_in(problem.tick, |bound| bound, options.search.clone());
    solved(job, problem, flow, &options.clone().with_search(search))
}

fn solved(
    job: &Job<'_>,
    problem: &CollectiveProblem,
    flow: Option<&Flow>,
    options: &Options,
) -> Result<Solution, Error> {
    let format = job.request.format.unwrap_or_default();
    let suits = |schedule: &Schedule| format.suits(problem, schedule);
    solve_accepted(
        &problem.fabric,
        &problem.collective,
        flow,
        options,
        matches!(format, ReportFormat::Mpi | ReportFormat::Msccl | ReportFormat::Simgrid).then_some(&suits),
    )
}

/// What the search makes of the question of a `first_pass`, or that itself where the search has nothing to offer.
fn improved(
    job: &mut Job<'_>,
    first_pass: &Trial,
    flow: Option<&Flow>,
    options: &Options,
) -> Result<Trial, Failure> {
    let (problem, effort) = (&first_pass.problem, options.search.effort);
    // The default effort would do little more on a long pipeline than to repeat its first pass.
    let is_too_long = effort == Effort::Fixed
        && !problem.collective.task.is_exchange()
        && problem.fabric.ranks().len() * chunks_in_size(problem) > MAX_RANKS_TIMES_CHUNKS;
    if (effort == Effort::Timed(Duration::ZERO) || is_too_long) && options.algorithm != Algorithm::Exact {
        return Ok(first_pass.clone());
    }
    let mut trial = match search(job, &first_pass.problem, flow, options) {
        Ok(solution) => Trial::new(job, first_pass.problem.clone(), solution),
        Err(Error::Cancelled) => return Ok(first_pass.clone()),
        Err(error) => return Err(job.unsolved(error)),
    };
    if first_pass.suits && !trial.suits {
        if is_for_msccl(job) {
            job.note("a shorter schedule was found, but is past MSCCL's limits");
        }
        trial = Trial {
            solution: Solution::new(
                first_pass.solution.schedule.clone(),
                first_pass.solution.ticks,
                trial.solution.lower_bound,
            ),
            ..first_pass.clone()
        };
    }
    Ok(trial)
}

/// Fails if the request's format could hold no schedule for this question, and notes if the calls are very many.
pub(super) fn review_size(job: &mut Job<'_>, problem: &CollectiveProblem) -> Result<(), Failure> {
    let (ranks, chunks) = (problem.fabric.ranks().len(), chunks_in_size(problem));
    let calls_per_chunk = (ranks - 1) * if problem.collective.task == Task::AllReduce { 2 } else { 1 };
    // With an overhead a call may carry all chunks.
    let calls = match problem.collective.overhead {
        Some(_) => calls_per_chunk,
        None if problem.collective.task.is_exchange() => chunks_sent(problem, &problem.collective),
        None => chunks * calls_per_chunk,
    };
    job.require_room(ranks, chunks, calls)?;
    let format = job.request.format.unwrap_or_default();
    format
        .require_unit(problem.machine.settings.rules.unit)
        .map_err(|error| Failure::unwritable(format, error))?;
    if calls > MANY_CALLS {
        let what = format!("the schedule has {calls} calls, so the first pass may take a minute; ");
        job.note(diagnostic!(what, Setting::TimeLimit, " counts from its end"));
    }
    Ok(())
}

fn chunks_in_size(problem: &CollectiveProblem) -> usize {
    problem.collective.chunks_in_size(problem.fabric.ranks().len())
}

/// The chunks that must leave their ranks in an `exchange`.
fn chunks_sent(problem: &CollectiveProblem, exchange: &Collective) -> usize {
    exchange.demands(&problem.fabric).map(|demand| demand.chunks.len()).sum()
}

/// MSCCL's limits are low enough to decide the number of chunks, and depend on the schedule.
fn is_for_msccl(job: &Job<'_>) -> bool {
    job.request.format == Some(ReportFormat::Msccl)
}

/// Whether so many `chunks` are each a whole number of four-byte elements, as an MSCCL runtime needs.
fn divides(chunks: usize, size: u64) -> bool {
    size.is_multiple_of(4 * chunks as u64)
}

/// A note if an MSCCL runtime would pass over the file at the very size that it is for. The data are right all the same,
/// and the file still serves the sizes nearby that do divide.
pub(super) fn note_for_msccl(job: &Job<'_>, problem: &CollectiveProblem) -> Option<Diagnostic> {
    let (chunks, size) = (chunks_in_size(problem), problem.machine.settings.size);
    let padded = size.next_multiple_of(4 * chunks as u64);
    let what = format!(
        "an MSCCL runtime uses this file only if its {chunks} chunks divide the count of elements, and for {size} bytes of floats they do not; pad the buffer to {padded} bytes, or change "
    );
    let is_passed_over = is_for_msccl(job) && !divides(chunks, size);
    is_passed_over.then(|| diagnostic!(what, Setting::Chunks))
}

fn candidates(job: &Job<'_>, first: &CollectiveProblem) -> Vec<Collective> {
    let task = first.collective.task;
    let ranks = first.fabric.ranks().len();
    let size = first
        .collective
        .traffic
        .as_ref()
        .map_or(first.machine.settings.size, |own| own.largest() * ranks as u64);
    let must_divide = is_for_msccl(job) && divides(chunks_in_size(first), size);
    let most_sent = if task.is_exchange() {
        let fewest = chunks_sent(first, &first.collective);
        MAX_IN_AN_EXCHANGE.max(fewest + fewest.min(MAX_IN_AN_EXCHANGE))
    } else {
        0
    };
    let is_sensible = |collective: &Collective, max_ranks_times_chunks: usize| {
        let in_size = collective.chunks_in_size(ranks);
        let is_small = if task.is_exchange() {
            collective.check_size(ranks).is_ok() && chunks_sent(first, collective) < most_sent
        } else {
            let most = if task.has_sources() { MAX_IN_A_PIPELINE } else { MAX_FOR_EACH_RANK };
            collective.chunks <= most && ranks * in_size <= max_ranks_times_chunks
        };
        is_small && in_size as u64 <= size && (!must_divide || divides(in_size, size))
    };
    let with_chunks = |chunks| {
        let mut collective = first.collective.clone();
        collective.chunks = chunks;
        collective
    };
    let within = |limit| CANDIDATES.into_iter().map(with_chunks).filter(move |own| is_sensible(own, limit));
    let mut sensible: Vec<Collective> = within(MAX_RANKS_TIMES_CHUNKS).collect();
    if task.has_sources() && first.collective.overhead.is_none() {
        sensible.extend(within(MAX_RANKS_TIMES_CHUNKS_OF_A_PIPELINE).skip(sensible.len()).last());
    }
    let stride = if first.fabric.links().len() > MANY_LINKS.0 {
        MANY_LINKS.1
    } else if first.collective.overhead.is_some() && ranks > MANY_RANKS.0 {
        MANY_RANKS.1
    } else {
        return sensible;
    };
    let fewest = sensible.first().cloned();
    sensible = sensible.into_iter().skip(1).rev().step_by(stride).chain(fewest).collect();
    sensible.reverse();
    sensible
}
