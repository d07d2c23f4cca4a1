//! Balanced separators, one finder a file.

mod chordal;
mod cycle;
mod general;
mod growth;
mod planar;
mod treewidth;

pub use chordal::ChordalSeparators;
pub use general::GeneralSeparators;
use phonetree_graph::{Graph, Vertex};
pub use planar::PlanarSeparators;
pub use treewidth::TreewidthSeparators;

/// Vertices whose removal breaks a cluster into smaller ones.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Separator {
    /// The vertices, in the cluster's numbering. There must be at least one.
    pub vertices: Vec<Vertex>,
    /// Whether they are listed along a cycle or path, which allows the spaced calls of Theorem 5.13.
    pub is_cycle: bool,
}

impl Separator {
    /// A separator of no special form.
    pub fn new(vertices: Vec<Vertex>) -> Self {
        Self { vertices, is_cycle: false }
    }

    /// A separator listed along a cycle or path.
    pub fn cycle(vertices: Vec<Vertex>) -> Self {
        Self { vertices, is_cycle: true }
    }
}

/// Finds separators in the connected induced subgraphs of one graph.
pub trait SeparatorFinder {
    /// A separator of `cluster`, whose vertex `i` is `original[i]` in the whole graph.
    ///
    /// Any non-empty set gives a valid schedule. The paper's ratio needs a small one that leaves no
    /// component above a fixed share of the cluster; this crate's finders leave at most two thirds.
    fn separate(&mut self, cluster: &Graph, original: &[Vertex]) -> Separator;
}

/// The size of the largest component that a balanced separator may leave.
fn balance_limit(cluster: &Graph) -> usize {
    2 * cluster.vertex_count() / 3
}
