//! One self-contained page. Names reach it only as JSON data, which its script puts into text nodes.

mod layout;

use std::collections::BTreeMap;
use std::io::{self, Write};

use phonetree_schedule::Task;
use serde_json::{Value, json};

use super::View;
use super::view::Clock;

/// Past these, the page is a summary without the drawing and the timeline.
const MOST_VERTICES: usize = 3_000;
const MOST_EDGES: usize = 200_000;
const MOST_CALLS: usize = 200_000;
/// More than a screen has pixels across.
const MOST_CHART_POINTS: usize = 2_000;
/// When a vertex that no call needs is done.
const NEVER: u32 = u32::MAX;

pub(super) fn write(view: &View<'_>, out: &mut impl Write) -> io::Result<()> {
    let graph = &view.network.graph;
    let schedule = view.schedule;
    let is_drawn = graph.vertex_count() <= MOST_VERTICES
        && graph.edge_count() <= MOST_EDGES
        && schedule.call_count() <= MOST_CALLS;
    let done_at = done_at(view);
    let (measure, counts) = match &done_at {
        Some(rounds) if view.problem.task == Task::Convergecast => {
            ("Vertices without data to pass on", running_total(view, rounds.iter().copied()))
        }
        Some(rounds) if view.problem.task == Task::Gossip => {
            ("Vertices that know everything", running_total(view, rounds.iter().copied()))
        }
        Some(rounds) => ("Informed vertices", running_total(view, rounds.iter().copied())),
        None => ("Calls made", running_total(view, schedule.calls().map(|(round, _)| round))),
    };
    let stride = counts.len().div_ceil(MOST_CHART_POINTS);
    let chart: Vec<(usize, usize)> = counts
        .iter()
        .copied()
        .enumerate()
        .filter(|&(round, _)| round % stride == 0 || round + 1 == counts.len())
        .collect();
    let guarantee = view.guarantee.map(|promise| {
        format!("Guaranteed at most {} rounds ({}).", promise.rounds_at_most, promise.statement)
    });
    let data = json!({
        "title": view.title,
        "verdict": view.verdict,
        "question": view.question,
        "guarantee": guarantee,
        "rounds": schedule.rounds(),
        "measure": measure,
        "times": view.clock.as_ref().map(|clock| times(view, clock, stride)),
        "chart": chart,
        "drawing": done_at.filter(|_| is_drawn).map(|done_at| drawing(view, &done_at)),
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

/// The time at the end of each step, from step 0. A summary gets only those that its chart shows.
fn times(view: &View<'_>, clock: &Clock<'_>, stride: usize) -> BTreeMap<u32, String> {
    let last = view.schedule.rounds();
    let stride = if clock.calls.len() <= MOST_VERTICES { 1 } else { stride as u32 };
    let mut times = BTreeMap::from([(0, "0".to_owned())]);
    for ((step, _), call) in view.schedule.calls().zip(&clock.calls) {
        if step % stride == 0 || step == last {
            times.entry(step).or_insert_with(|| clock.tick.show(call.arrival()));
        }
    }
    times
}

fn drawing(view: &View<'_>, done_at: &[u32]) -> Value {
    let graph = &view.network.graph;
    let schedule = view.schedule;
    let caption = view.network.captions();
    let calls = |round: u32| -> Vec<Value> {
        let entry = |call: phonetree_schedule::Call<'_>| {
            json!([
                call.path().map(|vertex| vertex.number()).collect::<Vec<_>>(),
                view.cargo(&call).map(|cargo| cargo.text(&caption))
            ])
        };
        schedule.round(round).map(entry).collect()
    };
    let sources = view.problem.sources.iter().filter(|_| view.problem.task != Task::Gossip);
    json!({
        "names": graph.vertices().map(&caption).collect::<Vec<_>>(),
        "positions": layout::positions(view.network),
        "edges": graph.edges().map(|(u, v)| [u.number(), v.number()]).collect::<Vec<_>>(),
        "sources": sources.map(|source| source.number()).collect::<Vec<_>>(),
        "targets": view.targets.map(|targets| targets.iter().map(|target| target.number()).collect::<Vec<_>>()),
        "doneAt": done_at,
        "isExchange": view.is_exchange(),
        "calls": (1..=schedule.rounds()).map(calls).collect::<Vec<_>>(),
    })
}

/// The round after which each vertex has all that it needs; `None` where that would take n² bits of a large graph.
fn done_at(view: &View<'_>) -> Option<Vec<u32>> {
    let vertices = view.network.graph.vertex_count();
    let calls = view.schedule.calls();
    let mut done_at = vec![if view.targets.is_some() { NEVER } else { 0 }; vertices];
    for &source in &view.problem.sources {
        done_at[source] = 0;
    }
    if !view.is_exchange() {
        for (round, call) in calls {
            let vertex = if view.problem.task == Task::Convergecast { call.from } else { call.to };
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
fn running_total(view: &View<'_>, events: impl Iterator<Item = u32>) -> Vec<usize> {
    let mut counts = vec![0; view.schedule.rounds() as usize + 1];
    for round in events.filter(|&round| round != NEVER) {
        counts[round as usize] += 1;
    }
    for round in 1..counts.len() {
        counts[round] += counts[round - 1];
    }
    counts
}
