use std::sync::OnceLock;

use phonetree_graph::{Bfs, Graph, Vertex};

use crate::budget::Budget;
use crate::region::Region;

/// The problem, as every strategy sees it.
pub(crate) struct Instance<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) search: Bfs,
    core: OnceLock<Region>,
}

impl<'a> Instance<'a> {
    pub(crate) fn new(graph: &'a Graph, search: Bfs) -> Self {
        Self { graph, search, core: OnceLock::new() }
    }

    pub(crate) fn sources(&self) -> &[Vertex] {
        self.search.forest().roots()
    }

    /// Everything but the pendant trees, built on first use.
    pub(crate) fn core(&self) -> &Region {
        self.core.get_or_init(|| Region::core(self.graph, self.search.forest()))
    }

    /// Charges for building the core and sizing a problem on it, whoever in fact builds it.
    pub(crate) fn afford_core(&self, budget: &mut Budget<'_>) -> bool {
        budget.afford(3 * self.sweep_work())
    }

    /// The work of one light sweep over the graph.
    pub(crate) fn sweep_work(&self) -> u64 {
        let cache_misses = (1 + self.graph.vertex_count() as u64 / 200_000).min(3);
        (40 * self.graph.vertex_count() as u64 + 8 * self.graph.edge_count() as u64) * cache_misses + 500
    }
}
