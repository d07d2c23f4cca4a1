//! Dispatch by task, model and algorithm, and the check of every result.

mod broadcast;
mod draft;
mod gossip;
mod improve;
mod timed;

use broadcast::broadcast;
pub use draft::Draft;
use gossip::gossip;
use phonetree_graph::Graph;
use phonetree_schedule::{Problem, Solution, Task, validate};
pub use timed::{solve_timed, timed_broadcast_times};

use crate::{Error, Options};

/// The enums of models are open to other crates, so a match needs a last arm. It refuses, and never falls back on the
/// algorithms and proofs of another model.
const UNKNOWN_MODEL: &str = "this model has no algorithm for the task";

/// Solves `problem` on `graph`. The schedule, the lower bound and the guarantee have all been checked by
/// the validator. Searches run on rayon's current pool.
///
/// # Errors
/// When the problem has no schedule, or the chosen algorithm does not apply.
pub fn solve(graph: &Graph, problem: &Problem, options: &Options) -> Result<Solution, Error> {
    problem.check(graph)?;
    let mut solution = match problem.task {
        Task::Gossip => gossip(graph, problem.model, options)?,
        _ => broadcast(graph, problem, options)?,
    };
    if problem.task == Task::Convergecast {
        solution.schedule = solution.schedule.reversed();
    }
    solution.algorithm = options.algorithm.name().into();

    validate(graph, problem, &solution.schedule).map_err(Error::bug)?;
    solution.lower_bound.verify(graph, problem).map_err(Error::bug)?;
    let promised = solution.guarantee.as_ref().map_or(u64::MAX, |guarantee| guarantee.rounds_at_most);
    if !(u64::from(solution.lower_bound.rounds)..=promised).contains(&u64::from(solution.rounds())) {
        return Err(Error::bug(format!("{} rounds is outside its own bounds", solution.rounds())));
    }
    Ok(solution)
}
