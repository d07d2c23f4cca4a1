use phonetree_graph::{Clusters, Graph, Vertex};

/// The result of Procedure DECOMPOSE. Each cluster is connected, and in breadth-first order from its first vertex.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SqrtClusters {
    /// Clusters of exactly ⌈√n⌉ vertices.
    pub large: Clusters,
    /// Smaller clusters, with no edge between any two.
    pub small: Clusters,
    /// For each vertex, an earlier neighbour in its cluster; for the first, itself.
    pub parents: Vec<Vertex>,
}

/// Procedure DECOMPOSE: grows a breadth-first cluster from each of `seeds` that is still free.
/// The seeds must include every vertex.
///
/// # Guarantee
/// Lemma 4.2: at most √n large clusters, and only components smaller than them remain.
///
/// # Complexity
/// O(n + m).
pub fn sqrt_clusters(graph: &Graph, seeds: &[Vertex]) -> SqrtClusters {
    let size = graph.vertex_count().saturating_sub(1).isqrt() + 1;
    let mut is_taken = vec![false; graph.vertex_count()];
    let mut clusters = SqrtClusters {
        large: Clusters::default(),
        small: Clusters::default(),
        parents: graph.vertices().collect(),
    };
    let mut members = Vec::with_capacity(size);
    for &seed in seeds {
        if std::mem::replace(&mut is_taken[seed], true) {
            continue;
        }
        members.clear();
        members.push(seed);
        let mut next = 0;
        while next < members.len() && members.len() < size {
            let vertex = members[next];
            next += 1;
            for &neighbor in graph.neighbors(vertex) {
                if !is_taken[neighbor] && members.len() < size {
                    is_taken[neighbor] = true;
                    clusters.parents[neighbor] = vertex;
                    members.push(neighbor);
                }
            }
        }
        let kind = if members.len() == size { &mut clusters.large } else { &mut clusters.small };
        kind.push(members.iter().copied());
    }
    clusters
}
