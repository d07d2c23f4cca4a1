use phonetree_graph::{Bfs, Graph, Vertex, ceil_log2};
use phonetree_schedule::{Certificate, LowerBound, Model, Problem, reach};
use phonetree_search::Stop;
use phonetree_telephone::{Error, cut_bound};

/// A lower bound for the open-path model: doubling, or Lemma 4.3 around the vertices of highest degree.
///
/// # Errors
/// When the sources do not reach every vertex.
pub fn lower_bound(graph: &Graph, sources: &[Vertex]) -> Result<LowerBound, Error> {
    Ok(bound_up_to(graph, &reach(graph, sources)?, u32::MAX, &Stop::default()))
}

pub(crate) fn doubling_bound(graph: &Graph, search: &Bfs) -> LowerBound {
    let share = graph.vertex_count().div_ceil(search.forest().roots().len());
    LowerBound::new(ceil_log2(share), Certificate::Doubling)
}

/// Cuts around 0, 1, 2, 4, … hubs. Stops raising the bound once it is `enough`.
pub(crate) fn bound_up_to(graph: &Graph, search: &Bfs, enough: u32, stop: &Stop) -> LowerBound {
    let problem = Problem::broadcast([]).with_model(Model::OpenPath);
    let mut bound = doubling_bound(graph, search);
    // A hub has no more clusters to enter than neighbours.
    let useful_hubs = graph.vertices().filter(|&vertex| graph.degree(vertex) > bound.rounds as usize).count();
    let mut hubs = 0;
    while bound.rounds < enough && hubs < 2 * useful_hubs && !stop.is_due() {
        bound = bound.max(cut_bound(graph, &problem, search, hubs.min(useful_hubs)));
        hubs = (2 * hubs).max(1);
    }
    bound
}
