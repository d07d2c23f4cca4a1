//! The choice of a number of chunks, where the request leaves that open.
//!
//! The model has no cost for a message, so more chunks are nearly always a little better. A real machine has one, so the
//! fewest win that come close to the best.

use std::io;
use std::time::Duration;

use phonetree_diagnostics::{Diagnostic, Setting, diagnostic};
use phonetree_graph_files::Posed;
use phonetree_reports::{AllPortReport, ReportFormat};
use phonetree_schedule::Task;
use phonetree_schedule::all_port::{Collective, Solution};
use phonetree_schedule_files::AllPortAnswer;
use phonetree_search::Effort;

use crate::door::failure::Failure;
use crate::door::job::Job;
use crate::error::Error;
use crate::options::{Algorithm, Options};
use crate::solve::solve_all_port;

/// A rank has 2, 3, 4 or 6 links of one kind more often than not, and chunks should share out evenly among them.
const CANDIDATES: [u32; 15] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192];
/// A task without a root has so many for each rank at most. It keeps its links busy without a long pipeline.
const MOST_FOR_EACH_RANK: u32 = 24;
/// More chunks are not tried once ranks × all chunks would be past this, where the search would get little done.
const MOST_RANKS_TIMES_CHUNKS: usize = 100_000;
/// With more, the first pass takes so long that it could pass for a hang.
const MANY_CALLS: usize = 1_000_000;
/// More chunks must gain this share.
const LEAST_GAIN: f64 = 0.01;

pub(super) struct Choice {
    pub(super) posed: Posed,
    /// Empty if there was no choice.
    pub(super) tried: Vec<u32>,
    /// The winner's, if there was a choice.
    pub(super) first_pass: Option<Solution>,
}

/// Makes a first pass with ever more chunks than the `first` has, until one is close to the `floor` that none can beat.
pub(super) fn choose(job: &Job<'_>, first: Posed, floor: f64, options: &Options) -> Result<Choice, Failure> {
    let candidates = if job.request.chunks.is_some() { Vec::new() } else { candidates(job, &first) };
    if candidates.len() < 2 {
        return Ok(Choice { posed: first, tried: Vec::new(), first_pass: None });
    }

    let mut best: Option<(Posed, Solution)> = None;
    let mut tried = Vec::new();
    let time = |(posed, solution): &(Posed, Solution)| posed.tick.times(solution.ticks);
    for collective in candidates {
        // With very small chunks no tick may fit, and then fewer will do.
        let Ok(posed) = first.machine.pose(collective) else { break };
        let first_pass = Options::default()
            .with_algorithm(if options.algorithm == Algorithm::Exact {
                Algorithm::Auto
            } else {
                options.algorithm
            })
            .with_search(
                options.search.clone().with_effort(Effort::Timed(Duration::ZERO)).observed_by(|_| {}),
            );
        let outcome = match solve_all_port(&posed.fabric, &collective, &first_pass) {
            Ok(solution) => (posed, solution),
            Err(Error::Cancelled) => break,
            Err(error) => return Err(job.unsolved(error)),
        };
        if best.is_some() && !can_be_written(job, &outcome.0, &outcome.1) {
            break;
        }
        tried.push(collective.chunks);
        if best.as_ref().is_none_or(|best| time(&outcome) < (1.0 - LEAST_GAIN) * time(best)) {
            best = Some(outcome);
        }
        if best.as_ref().is_some_and(|best| (1.0 - LEAST_GAIN) * time(best) <= floor) {
            break;
        }
    }
    let (posed, solution) = best.ok_or_else(|| job.unsolved(Error::Cancelled))?;
    Ok(Choice { posed, tried, first_pass: Some(solution) })
}

/// Fails if the request's format has no room for the calls that every schedule needs, and notes if they are very many.
pub(super) fn review_size(job: &mut Job<'_>, posed: &Posed) -> Result<(), Failure> {
    let (ranks, chunks) = (posed.fabric.ranks().len(), posed.chunk_count());
    let calls_per_chunk = (ranks - 1) * if posed.collective.task == Task::AllReduce { 2 } else { 1 };
    let calls = chunks * calls_per_chunk;
    job.require_room(ranks, chunks, calls)?;
    if calls > MANY_CALLS {
        let what = format!("the schedule has {calls} calls, so the first pass may take a minute; ");
        job.note(diagnostic!(what, Setting::TimeLimit, " counts from its end"));
    }
    Ok(())
}

/// MSCCL's limits are low enough to decide the number of chunks, and depend on the schedule.
pub(super) fn can_be_written(job: &Job<'_>, posed: &Posed, solution: &Solution) -> bool {
    if job.request.format != Some(ReportFormat::Msccl) {
        return true;
    }
    let answer = AllPortAnswer {
        posed: posed.clone(),
        solution: solution.clone(),
        algorithm: String::new(),
        chunks_tried: Vec::new(),
        narrowest: None,
    };
    AllPortReport::new(&job.network, &answer).write(ReportFormat::Msccl, &mut io::sink()).is_ok()
}

/// Whether so many `chunks` are each a whole number of four-byte elements, as an MSCCL runtime needs.
fn divides(chunks: usize, size: u64) -> bool {
    size.is_multiple_of(4 * chunks as u64)
}

/// A note if an MSCCL runtime would pass over the file at the very size that it is for.
pub(super) fn note_for_msccl(job: &Job<'_>, posed: &Posed) -> Option<Diagnostic> {
    let (chunks, size) = (posed.chunk_count(), posed.machine.settings.size);
    let what = format!(
        "an MSCCL runtime uses this file only if its {chunks} chunks divide the count of elements, and for {size} bytes of floats they do not; change "
    );
    let is_passed_over = job.request.format == Some(ReportFormat::Msccl) && !divides(chunks, size);
    is_passed_over.then(|| diagnostic!(what, Setting::Chunks, " or ", Setting::Size))
}

fn candidates(job: &Job<'_>, first: &Posed) -> Vec<Collective> {
    let Collective { task, root, .. } = first.collective;
    let ranks = first.fabric.ranks().len();
    let size = first.machine.settings.size;
    let must_divide = job.request.format == Some(ReportFormat::Msccl) && divides(first.chunk_count(), size);
    let is_sensible = |collective: &Collective| {
        let all_chunks = collective.chunk_count(ranks);
        (task.has_sources() || collective.chunks <= MOST_FOR_EACH_RANK)
            && ranks * all_chunks <= MOST_RANKS_TIMES_CHUNKS
            && all_chunks as u64 <= size
            && (!must_divide || divides(all_chunks, size))
    };
    CANDIDATES.into_iter().map(|chunks| Collective::new(task, root, chunks)).filter(is_sensible).collect()
}
