use phonetree_graph::{Bfs, Graph, Vertex};

use super::growth::thin;
use super::{Separator, SeparatorFinder};

/// Balanced separators for any graph, with no promise on their size.
///
/// It sweeps the cluster in three orders, keeping out each vertex that would make a component too
/// large, and takes the smallest result: a centroid on trees, a front on meshes, the hubs on hub networks.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct GeneralSeparators;

impl SeparatorFinder for GeneralSeparators {
    fn separate(&mut self, cluster: &Graph, _: &[Vertex]) -> Separator {
        let rim = Bfs::new(cluster, &[Vertex::new(0)]).farthest();
        let outward = Bfs::new(cluster, rim.as_slice()).forest().order().to_vec();
        let inward: Vec<Vertex> = outward.iter().rev().copied().collect();
        let mut hubs_last = inward.clone();
        hubs_last.sort_by_key(|&vertex| cluster.degree(vertex));
        let sweeps = [inward, outward, hubs_last].map(|order| thin(cluster, order));
        Separator::new(sweeps.into_iter().min_by_key(Vec::len).unwrap_or_default())
    }
}
