//! Replays a schedule: `lines` checks who may be connected in a round, the rest what they learn.

mod gossip;
mod knowledge;
pub(crate) mod lines;

use phonetree_graph::Graph;

use crate::{Fault, Model, Problem, Schedule, Task};

/// Checks that `schedule` obeys the problem's model and completes its task.
///
/// # Complexity
/// Near-linear in the graph and the schedule. Gossip that does not pass through one vertex is replayed
/// once for every 512 vertices, in O(n) memory.
///
/// # Errors
/// The earliest rule broken, with its round and vertices.
pub fn validate(graph: &Graph, problem: &Problem, schedule: &Schedule) -> Result<(), Fault> {
    problem.check(graph)?;
    let vertices = graph.vertex_count();
    let line_fault = lines::check(graph, problem, schedule).err();
    // Knowledge is replayed only over sound rounds, where it may find an earlier fault.
    let sound_rounds =
        line_fault.as_ref().and_then(|fault| fault.round).map_or(schedule.rounds(), |round| round - 1);
    let calls = schedule.calls().take_while(|&(round, _)| round <= sound_rounds);
    let outcome = match (problem.task, problem.model) {
        (Task::Broadcast, _) | (Task::Gossip, Model::MessagePassing) => {
            knowledge::spread(vertices, problem, calls)
        }
        (Task::Convergecast, _) => knowledge::collect(vertices, problem, calls),
        (Task::Gossip, _) if line_fault.is_none() => gossip::exchange(vertices, schedule),
        (Task::Gossip, _) => Ok(()),
        (task, _) => Err(crate::ProblemError::OnlyAllPort(task).into()),
    };
    match (outcome, line_fault) {
        (Err(fault), _) if fault.round.is_some() => Err(fault),
        (_, Some(fault)) => Err(fault),
        (outcome, None) => outcome,
    }
}
