//! The `growth` argument. Each vertex but the hubs hears from a source or from a hub's call, through others that are no
//! hubs. Those have few neighbours among themselves, which limits how many one start can inform in the time left.

use phonetree_graph::{Bfs, Graph, Vertex};

pub(super) fn proves(graph: &Graph, search: &Bfs, hubs: &[Vertex], bound: u32) -> bool {
    // No broadcast needs as many rounds as there are vertices.
    let Some(rounds) = (bound as usize).checked_sub(1).filter(|&rounds| rounds < graph.vertex_count()) else {
        return bound == 0;
    };
    let mut is_hub = vec![false; graph.vertex_count()];
    for &hub in hubs {
        is_hub[hub] = true;
    }
    let others = graph.vertices().filter(|&vertex| !is_hub[vertex]);
    let own_degree =
        |vertex: Vertex| graph.neighbors(vertex).iter().filter(|&&neighbor| !is_hub[neighbor]).count();
    let degree = others.clone().map(own_degree).max().unwrap_or(0);
    let enough = others.count() as u128;

    // `called[r]` sums, over all times left below r, what a vertex informs that has been called from within.
    let mut called = vec![0u128; rounds + 1];
    let with_calls = |called: &[u128], left: usize, calls: usize| {
        enough.min(1 + called[left] - called[left.saturating_sub(calls)])
    };
    // `started[r]` sums the same for one that has all its neighbours to call.
    let mut started = called.clone();
    for left in 0..rounds {
        called[left + 1] = called[left] + with_calls(&called, left, degree.saturating_sub(1));
        started[left + 1] = started[left] + with_calls(&called, left, degree);
    }
    let mut informed = 0;
    for vertex in graph.vertices() {
        let distance = search.distances()[vertex] as usize;
        if is_hub[vertex] {
            informed += started[rounds.saturating_sub(distance)];
        } else if distance == 0 {
            informed += with_calls(&called, rounds, degree);
        }
    }
    informed < enough
}
