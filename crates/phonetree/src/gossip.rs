use phonetree_graph::{Bfs, Graph, Vertex};
use phonetree_optimize::broadcast_times;
use phonetree_schedule::{Model, Problem, Solution};
use phonetree_telephone::{gossip_bound, gossip_by_broadcast, gossip_by_matchings};

use crate::broadcast::broadcast;
use crate::{Algorithm, Error, Options};

/// Up to this many vertices times edges, every vertex is tried as the root.
const MOST_WORK_FOR_ALL_ROOTS: usize = 4_000_000;

pub(crate) fn gossip(graph: &Graph, model: Model, options: &Options) -> Result<Solution, Error> {
    let algorithm = options.algorithm;
    match (model, algorithm) {
        (Model::MessagePassing, Algorithm::Auto) => return Ok(phonetree_message_passing::all_gather(graph)?),
        (Model::MessagePassing, _) => {
            return Err(Error::Unsupported { algorithm, reason: "message-passing gossip has only `auto`" });
        }
        (_, Algorithm::Exact) => {
            return Err(Error::Unsupported {
                algorithm,
                reason: "there is no exact search for gossip; use `auto`",
            });
        }
        _ => {}
    }
    let bound = gossip_bound(graph, model)?;
    let direct = if algorithm == Algorithm::Auto {
        gossip_by_matchings(graph, 2 * graph.vertex_count() as u32)
    } else {
        None
    };
    if let Some(schedule) = direct.as_ref().filter(|schedule| schedule.rounds() == bound.rounds) {
        return Ok(Solution::new("auto", schedule.clone(), bound));
    }
    let from_root =
        broadcast(graph, &Problem::broadcast([best_root(graph, options)?]).with_model(model), options)?;
    let schedule = gossip_by_broadcast(&from_root.schedule);
    let mut solution = Solution::new(
        algorithm.name(),
        direct.filter(|direct| direct.rounds() < schedule.rounds()).unwrap_or(schedule),
        bound,
    );
    solution.guarantee = from_root.guarantee.map(|mut guarantee| {
        guarantee.rounds_at_most = (2 * guarantee.rounds_at_most).saturating_sub(1);
        guarantee.statement = format!("§1.3: twice the broadcast, less one; {}", guarantee.statement);
        guarantee
    });
    Ok(solution)
}

fn best_root(graph: &Graph, options: &Options) -> Result<Vertex, Error> {
    let is_tree = graph.edge_count() < graph.vertex_count();
    if is_tree || graph.vertex_count() * graph.edge_count() <= MOST_WORK_FOR_ALL_ROOTS {
        return Ok(broadcast_times(graph, &options.first_pass())?.best_sources()[0]);
    }
    let rim = Bfs::new(graph, &[Vertex::new(0)]).farthest();
    let candidates = [
        Bfs::new(graph, rim.as_slice()).midpoint(),
        graph.vertices().max_by_key(|&vertex| graph.degree(vertex)),
    ];
    let rounds = |&root: &Vertex| {
        phonetree_optimize::optimize(graph, &[root], &options.first_pass())
            .map_or(u32::MAX, |solution| solution.rounds())
    };
    Ok(candidates.into_iter().flatten().min_by_key(rounds).unwrap_or_default())
}
