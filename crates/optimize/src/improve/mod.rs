//! Strategies that shorten the schedule without a SAT solver.

mod pressure;
mod rehang;
mod rematch;

use phonetree_graph::Graph;
pub(crate) use pressure::Pressure;
pub(crate) use rehang::Rehang;
pub(crate) use rematch::Rematch;

/// Deep augmenting searches decide small, tight graphs; on large ones they cost much and gain nothing.
pub(crate) fn search_limit(graph: &Graph) -> usize {
    (crate::knob("SL", 2_000_000.0) as usize / graph.vertex_count()).clamp(4, 2000)
}
