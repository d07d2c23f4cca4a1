//! Strategies that shorten the schedule without a SAT solver.

mod dive;
mod pressure;
mod rehang;
mod rematch;

pub(crate) use dive::{Dive, Temper};
use phonetree_graph::Graph;
use phonetree_telephone::Matcher;
pub(crate) use pressure::Pressure;
pub(crate) use rehang::Rehang;
pub(crate) use rematch::Rematch;

/// Deep augmenting searches decide small, tight graphs; on large ones they cost much and gain nothing.
pub(crate) fn matcher(graph: &Graph) -> Matcher<'_> {
    Matcher::new(graph, (300_000 / graph.vertex_count()).clamp(4, 1000))
}

/// The work of the last forest's augmenting searches, which dominates on dense graphs.
fn search_work(matcher: &Matcher<'_>) -> u64 {
    8 * matcher.edges_searched()
}
