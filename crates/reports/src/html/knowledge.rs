//! How far each vertex has come, call by call.

use phonetree_graph::Vertex;
use phonetree_schedule::Task;

use crate::view::View;

/// When a vertex that no call needs is done.
pub(super) const NEVER: u32 = u32::MAX;

/// The round after which each vertex has the only message, or in a convergecast has passed its data on.
pub(super) fn done_at(view: &View<'_>) -> Vec<u32> {
    let mut done_at = vec![if view.targets.is_some() { NEVER } else { 0 }; view.network.graph.vertex_count()];
    for &source in &view.problem.sources {
        done_at[source] = 0;
    }
    for (round, call) in view.schedule.calls() {
        let vertex = if view.problem.task == Task::Convergecast { call.from } else { call.to };
        done_at[vertex] = round;
    }
    done_at
}

/// A vertex has `known` messages after `round`, in which it heard from `peer`.
#[derive(Clone, Copy, serde::Serialize)]
pub(super) struct Gain {
    pub(super) round: u32,
    pub(super) known: u32,
    peer: u32,
}

/// For many messages, each vertex's gains, from what it has in round 0. It takes a bit for each vertex and message.
pub(super) fn gains(view: &View<'_>) -> Vec<Vec<Gain>> {
    let graph = &view.network.graph;
    let mut known = vec![vec![0u64; view.message_count().div_ceil(64)]; graph.vertex_count()];
    let learn = |words: &mut [u64], message: usize| words[message / 64] |= 1 << (message % 64);
    if view.problem.task == Task::Gossip {
        for vertex in graph.vertices() {
            learn(&mut known[vertex], vertex.index());
        }
    } else {
        for &source in &view.problem.sources {
            for message in 0..view.message_count() {
                learn(&mut known[source], message);
            }
        }
    }

    let mut gains: Vec<Vec<Gain>> = vec![Vec::new(); graph.vertex_count()];
    let mut record = |vertex: Vertex, words: &[u64], round: u32, peer: Vertex| {
        let known = words.iter().map(|word| word.count_ones()).sum();
        if gains[vertex].last().is_none_or(|last| last.known < known) {
            gains[vertex].push(Gain { round, known, peer: peer.number() });
        }
    };
    for vertex in graph.vertices() {
        record(vertex, &known[vertex], 0, vertex);
    }
    for (round, call) in view.schedule.calls() {
        if view.is_exchange() {
            known[call.to] = known[call.from].iter().zip(&known[call.to]).map(|(a, b)| a | b).collect();
            known[call.from] = known[call.to].clone();
            record(call.from, &known[call.from], round, call.to);
        } else {
            learn(&mut known[call.to], call.message as usize);
        }
        record(call.to, &known[call.to], round, call.from);
    }
    gains
}
