//! Strategies that shorten the schedule without a SAT solver.

mod dive;
mod hubs;
mod pressure;
mod prover;
mod rehang;
mod rematch;

pub(crate) use dive::{Dive, DivePolicy};
pub(crate) use hubs::Hubs;
use phonetree_graph::Graph;
use phonetree_telephone::Matcher;

pub(crate) use pressure::Pressure;
pub(crate) use prover::Prover;
pub(crate) use rehang::Rehang;
pub(crate) use rematch::Rematch;

/// Deep augmenting searches decide small, tight graphs; on large ones they cost much and gain nothing. So the
/// searches of one forest together may look at about this many edges, within the limits for each below.
const EDGES_SEARCHED_PER_FOREST: usize = 300_000;
const FEWEST_EDGES_PER_SEARCH: usize = 4;
const MOST_EDGES_PER_SEARCH: usize = 1000;
const WORK_PER_EDGE_SEARCHED: u64 = 8;

pub(crate) fn matcher(graph: &Graph) -> Matcher<'_> {
    let per_search = EDGES_SEARCHED_PER_FOREST / graph.vertex_count();
    Matcher::new(graph, per_search.clamp(FEWEST_EDGES_PER_SEARCH, MOST_EDGES_PER_SEARCH))
}

/// The work of the last forest's augmenting searches, which dominates on dense graphs.
fn search_work(matcher: &Matcher<'_>) -> u64 {
    WORK_PER_EDGE_SEARCHED * matcher.edges_searched()
}
