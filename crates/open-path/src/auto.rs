use phonetree_graph::{Bfs, Graph, Vertex};
use phonetree_schedule::{Certificate, LowerBound, Model, Problem, Solution, reach};
use phonetree_telephone::{Error, cut_bound};

use crate::contraction::contract;
use crate::representatives::schedule_phases;

/// The best open-path broadcast among repeated pairing of regions, a telephone schedule and APPROX_OMBT.
///
/// # Guarantee
/// That of [`representatives`](crate::representatives). It is optimal on paths, cycles, stars and complete graphs.
///
/// # Complexity
/// Near-linear, plus the covers of the lower bound.
///
/// # Errors
/// When the sources do not reach every vertex.
pub fn broadcast(graph: &Graph, sources: &[Vertex], seed: u64) -> Result<Solution, Error> {
    const WORK_FOR_RETRIES: usize = 1_000_000;
    let search = reach(graph, sources)?;
    let mut schedule = contract(graph, search.forest().roots(), seed);
    let bound = bound_up_to(graph, &search, schedule.rounds());
    if schedule.rounds() > bound.rounds {
        let retries = (WORK_FOR_RETRIES / graph.edge_count()).min(30) as u64;
        let pairings =
            (1..=retries).map(|retry| contract(graph, search.forest().roots(), seed.wrapping_add(retry)));
        for other in pairings.chain(std::iter::once_with(|| schedule_phases(graph, &search, None).0)) {
            if other.rounds() < schedule.rounds() {
                schedule = other;
            }
            if schedule.rounds() == bound.rounds {
                break;
            }
        }
    }
    Ok(Solution::new("auto", schedule, bound))
}

/// A lower bound for the open-path model: doubling, or Lemma 4.3 around the vertices of highest degree.
///
/// # Errors
/// When the sources do not reach every vertex.
pub fn lower_bound(graph: &Graph, sources: &[Vertex]) -> Result<LowerBound, Error> {
    Ok(bound_up_to(graph, &reach(graph, sources)?, u32::MAX))
}

pub(crate) fn doubling_bound(graph: &Graph, search: &Bfs) -> LowerBound {
    let share = graph.vertex_count().div_ceil(search.forest().roots().len());
    LowerBound::new(share.next_power_of_two().ilog2(), Certificate::Doubling)
}

/// Stops raising the bound once it is `enough`.
pub(crate) fn bound_up_to(graph: &Graph, search: &Bfs, enough: u32) -> LowerBound {
    let problem = Problem::broadcast([]).with_model(Model::OpenPath);
    let mut bound = doubling_bound(graph, search);
    // A hub has no more clusters to enter than neighbours.
    let useful_hubs = graph.vertices().filter(|&vertex| graph.degree(vertex) > bound.rounds as usize).count();
    let mut hubs = 0;
    while bound.rounds < enough && hubs < 2 * useful_hubs {
        bound = bound.max(cut_bound(graph, &problem, search, hubs.min(useful_hubs)));
        hubs = (2 * hubs).max(1);
    }
    bound
}
