//! Lower bounds that take no search. The validator checks each with code of its own.

mod blocks;
mod cut;

pub use blocks::{blocks_bound, blocks_without_slowest, gather_bound};
pub use cut::cut_bound;
use phonetree_graph::{Bfs, Graph, ceil_log2};
use phonetree_schedule::{Certificate, LowerBound};

/// The better of the `doubling` and `distance` bounds (Fact 2.5), given a search from the sources.
pub fn simple_bound(graph: &Graph, search: &Bfs) -> LowerBound {
    let sources = search.forest().roots().len().max(1);
    let doubling = LowerBound::new(ceil_log2(graph.vertex_count().div_ceil(sources)), Certificate::Doubling);
    match search.farthest() {
        Some(vertex) => {
            doubling.max(LowerBound::new(search.eccentricity(), Certificate::Distance { vertex }))
        }
        None => doubling,
    }
}
