//! One self-contained page. Names reach it only as JSON data, which its script puts into text nodes.

mod layout;

use std::io::{self, Write};

use phonetree_schedule::Task;
use serde_json::{Value, json};

use super::Report;

/// Past these, the page is a summary without the drawing and the timeline.
const MOST_VERTICES: usize = 3_000;
const MOST_EDGES: usize = 200_000;
const MOST_CALLS: usize = 200_000;
/// More than a screen has pixels across.
const MOST_CHART_POINTS: usize = 2_000;

pub(super) fn write(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    let graph = &report.network.graph;
    let schedule = &report.solution.schedule;
    let is_drawn = graph.vertex_count() <= MOST_VERTICES
        && graph.edge_count() <= MOST_EDGES
        && schedule.call_count() <= MOST_CALLS;
    let done_at = done_at(report);
    let (measure, counts) = match &done_at {
        Some(rounds) if report.problem.task == Task::Convergecast => {
            ("Vertices without data to pass on", running_total(report, rounds.iter().copied()))
        }
        Some(rounds) if report.problem.task == Task::Gossip => {
            ("Vertices that know everything", running_total(report, rounds.iter().copied()))
        }
        Some(rounds) => ("Informed vertices", running_total(report, rounds.iter().copied())),
        None => ("Calls made", running_total(report, schedule.calls().map(|(round, _)| round))),
    };
    let stride = counts.len().div_ceil(MOST_CHART_POINTS);
    let chart: Vec<(usize, usize)> = counts
        .iter()
        .copied()
        .enumerate()
        .filter(|&(round, _)| round % stride == 0 || round + 1 == counts.len())
        .collect();
    let guarantee = report.solution.guarantee.as_ref().map(|promise| {
        format!("Guaranteed at most {} rounds ({}).", promise.rounds_at_most, promise.statement)
    });
    let data = json!({
        "title": report.title,
        "verdict": report.verdict(),
        "question": report.question(),
        "guarantee": guarantee,
        "rounds": schedule.rounds(),
        "measure": measure,
        "chart": chart,
        "drawing": done_at.filter(|_| is_drawn).map(|done_at| drawing(report, &done_at)),
    });
    // No `<` in the data means that no name can end its script element.
    let data = data.to_string().replace('<', "\\u003c");
    write!(
        out,
        include_str!("page.html"),
        style = include_str!("page.css"),
        data = data,
        script = include_str!("page.js")
    )
}

fn drawing(report: &Report<'_>, done_at: &[u32]) -> Value {
    let graph = &report.network.graph;
    let schedule = &report.solution.schedule;
    let caption = report.network.captions();
    let calls = |round: u32| -> Vec<Value> {
        let entry = |call: phonetree_schedule::Call<'_>| {
            json!([
                call.path().map(|vertex| vertex.number()).collect::<Vec<_>>(),
                report.cargo(&call).map(|cargo| cargo.text(&caption))
            ])
        };
        schedule.round(round).map(entry).collect()
    };
    let sources = report.problem.sources.iter().filter(|_| report.problem.task != Task::Gossip);
    json!({
        "names": graph.vertices().map(&caption).collect::<Vec<_>>(),
        "positions": layout::positions(report.network),
        "edges": graph.edges().map(|(u, v)| [u.number(), v.number()]).collect::<Vec<_>>(),
        "sources": sources.map(|source| source.number()).collect::<Vec<_>>(),
        "doneAt": done_at,
        "isExchange": report.is_exchange(),
        "calls": (1..=schedule.rounds()).map(calls).collect::<Vec<_>>(),
    })
}

/// The round after which each vertex has all that it needs; `None` where that would take n² bits of a large graph.
fn done_at(report: &Report<'_>) -> Option<Vec<u32>> {
    let vertices = report.network.graph.vertex_count();
    let calls = report.solution.schedule.calls();
    let mut done_at = vec![0; vertices];
    if !report.is_exchange() {
        for (round, call) in calls {
            let vertex = if report.problem.task == Task::Convergecast { call.from } else { call.to };
            done_at[vertex] = round;
        }
        return Some(done_at);
    }
    if vertices > MOST_VERTICES {
        return None;
    }
    let mut known = vec![vec![0u64; vertices.div_ceil(64)]; vertices];
    for vertex in 0..vertices {
        known[vertex][vertex / 64] = 1 << (vertex % 64);
    }
    for (round, call) in calls {
        let merged: Vec<u64> = known[call.from].iter().zip(&known[call.to]).map(|(a, b)| a | b).collect();
        for end in [call.from, call.to] {
            if known[end] != merged {
                done_at[end] = round;
                known[end].clone_from(&merged);
            }
        }
    }
    Some(done_at)
}

/// How many of `events` have happened by each round, from round 0.
fn running_total(report: &Report<'_>, events: impl Iterator<Item = u32>) -> Vec<usize> {
    let mut counts = vec![0; report.solution.rounds() as usize + 1];
    for round in events {
        counts[round as usize] += 1;
    }
    for round in 1..counts.len() {
        counts[round] += counts[round - 1];
    }
    counts
}
