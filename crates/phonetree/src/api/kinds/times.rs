//! The time from every source in rounds, and the check of its proof.

use std::sync::Arc;

use phonetree_diagnostics::{Setting, diagnostic};
use phonetree_graph::Forest;
use phonetree_optimize::{TimesOptions, broadcast_times_with};
use phonetree_reports::ReportFormat;
use phonetree_schedule::{Evidence, Model, Task};
use phonetree_schedule_files::{SavedSchedule, TimesFile};
use phonetree_telephone::{Timing, tree_times_with_calls};

use super::plain::with_calls;
use crate::api::bounds::Bounds;
use crate::api::failure::{Failure, FailureKind, Input};
use crate::api::finding::{Checked, CheckedBound};
use crate::api::job::Job;
use crate::api::times::Times;

pub(super) fn in_rounds(mut job: Job<'_>) -> Result<Times, Failure> {
    keep_links_in_use(&mut job);
    let calls_a_round = job.request.calls_a_round();
    let options = TimesOptions { calls_a_round, keeps_proof: job.request.format == Some(ReportFormat::Json) };
    let times = broadcast_times_with(&job.network.graph, options, &job.search())
        .map_err(|error| job.unsolved(error))?;
    let rows = times.lower.into_iter().zip(times.upper).map(<[u32; 2]>::from);
    Ok(Times { proof: times.proof, ..table(&job, rows, calls_a_round) })
}

fn keep_links_in_use(job: &mut Job<'_>) {
    job.drop_failed_pairs();
    if job.request.reachable_only {
        job.keep_reachable(vec![job.first_source()]);
    }
}

fn table(job: &Job<'_>, rows: impl Iterator<Item = [u32; 2]>, calls_a_round: u32) -> Times {
    let rows = job
        .network
        .graph
        .vertices()
        .zip(rows.map(|[lower, upper]| Bounds::in_rounds(lower, upper)))
        .collect();
    Times {
        network: Arc::clone(&job.network),
        rows,
        notes: job.notes.clone(),
        details: with_calls(calls_a_round),
        calls_a_round,
        proof: None,
    }
}

pub(super) fn check(job: &mut Job<'_>, file: SavedSchedule) -> Result<Checked, Failure> {
    keep_links_in_use(job);
    let (graph, caption) = (&job.network.graph, job.network.captions());
    let wrong = |what: String| Failure::new(FailureKind::Invalid, Input::Schedule, what);
    let TimesFile { calls_a_round, rows, extremes, best_sources, proof, is_undirected, .. } =
        TimesFile::resolve(&file, &job.network)?;
    let is_directed = job.network.one_way_link().is_none();
    if !(is_directed || is_undirected || job.request.undirected) {
        let what = "the graph has directed links, and these times ignore that; ";
        let cure = diagnostic!(what, Setting::Undirected.switched(true), " lets the links work both ways");
        return Err(Failure::new(FailureKind::Invalid, Input::Schedule, cure));
    }
    let timed = |tree: &Forest| Timing::with_calls_a_round(tree, calls_a_round).schedule(tree);
    let [lower, upper] = match tree_times_with_calls(graph, calls_a_round) {
        Ok(times) => [times.clone(), times],
        _ => proof
            .bounds(graph, calls_a_round, timed)
            .map_err(|fault| wrong(fault.describe(&|own| caption(own).into_owned())))?,
    };
    if let Some(source) = graph.vertices().find(|&own| rows[own][0] > lower[own] || rows[own][1] < upper[own])
    {
        let ([least, most], name) = (rows[source], caption(source));
        return Err(wrong(format!(
            "from {name} it claims {least}..{most} rounds, but only {}..{} is proven",
            lower[source], upper[source]
        )));
    }

    let times = table(job, rows.into_iter(), calls_a_round);
    if [times.best(), times.worst()] != extremes.map(|[lower, upper]| Bounds::in_rounds(lower, upper))
        || times.best_sources() != best_sources
    {
        return Err(wrong(
            "`best`, `worst` or `best_sources` is not what the rows of `times` come to".into(),
        ));
    }
    let (bound, length) = times.worst().in_ticks();
    Ok(Checked {
        model: Model::Telephone,
        task: Task::Broadcast,
        sources: Vec::new(),
        is_directed,
        details: with_calls(calls_a_round) + if is_directed { "" } else { ", undirected" },
        scope: String::new(),
        tick: None,
        unit: None,
        length,
        bound: Some(CheckedBound { length: bound, certificate: "times", evidence: Evidence::Verified }),
        proven_again_by: None,
        in_rounds: None,
        of_all_sources: Some(times),
    })
}
