use phonetree_graph::{Graph, Vertex};
use phonetree_schedule::{LowerBound, Model, ProblemError, Solution};
use phonetree_search::Search;
use phonetree_telephone::{gossip_bound, gossip_by_broadcast, gossip_by_matchings};

use crate::root::best_root;

/// The shorter of a gossip by matchings and [`gossip_through_root`]. `broadcast` is not called if the
/// matchings meet the lower bound.
///
/// # Errors
/// When the graph is empty or disconnected, or `broadcast` fails.
pub fn gossip<E: From<ProblemError>>(
    graph: &Graph,
    model: Model,
    search: &Search,
    broadcast: impl FnOnce(Vertex) -> Result<Solution, E>,
) -> Result<Solution, E> {
    let bound = gossip_bound(graph, model)?;
    // The way through a root never takes this long.
    let most_rounds = 2 * graph.vertex_count() as u32;
    let by_matchings = match gossip_by_matchings(graph, most_rounds) {
        Some(schedule) if schedule.rounds() == bound.rounds => {
            return Ok(Solution::new("auto", schedule, bound));
        }
        other => other,
    };
    let mut solution = there_and_back(broadcast(best_root(graph, search)?)?, bound);
    if let Some(schedule) = by_matchings
        && schedule.rounds() < solution.rounds()
    {
        solution.schedule = schedule;
    }
    Ok(solution)
}

/// Gathers everything at a well-placed root and spreads it again, both along `broadcast(root)`.
///
/// # Guarantee
/// §1.3: twice the broadcast's own guarantee, less one.
///
/// # Errors
/// When the graph is empty or disconnected, or `broadcast` fails.
pub fn gossip_through_root<E: From<ProblemError>>(
    graph: &Graph,
    model: Model,
    search: &Search,
    broadcast: impl FnOnce(Vertex) -> Result<Solution, E>,
) -> Result<Solution, E> {
    let bound = gossip_bound(graph, model)?;
    Ok(there_and_back(broadcast(best_root(graph, search)?)?, bound))
}

fn there_and_back(from_root: Solution, bound: LowerBound) -> Solution {
    let mut solution = Solution::new(&from_root.algorithm, gossip_by_broadcast(&from_root.schedule), bound);
    if let Some(mut guarantee) = from_root.guarantee {
        guarantee.rounds_at_most = (2 * guarantee.rounds_at_most).saturating_sub(1);
        guarantee.statement = format!("§1.3: twice the broadcast, less one; {}", guarantee.statement);
        solution.guarantee = Some(guarantee);
    }
    solution
}
