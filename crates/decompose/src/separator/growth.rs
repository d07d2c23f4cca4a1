use petgraph::unionfind::UnionFind;
use phonetree_graph::{Graph, Vertex};

use super::balance_limit;

/// The components of a vertex set that grows one vertex at a time.
struct Growth<'g> {
    graph: &'g Graph,
    sets: UnionFind<u32>,
    /// The size of each set, at its representative; 0 for vertices not added.
    sizes: Vec<usize>,
    touching: Vec<u32>,
}

impl<'g> Growth<'g> {
    fn new(graph: &'g Graph) -> Self {
        Self {
            graph,
            sets: UnionFind::new(graph.vertex_count()),
            sizes: vec![0; graph.vertex_count()],
            touching: Vec::new(),
        }
    }

    /// Adds `vertex`, unless its component would then be larger than `limit`.
    fn try_add(&mut self, vertex: Vertex, limit: usize) -> bool {
        self.touching.clear();
        for &neighbor in self.graph.neighbors(vertex).iter().filter(|&&neighbor| self.sizes[neighbor] > 0) {
            self.touching.push(self.sets.find_mut(neighbor.number()));
        }
        self.touching.sort_unstable();
        self.touching.dedup();
        let size = 1 + self.touching.iter().map(|&set| self.sizes[set as usize]).sum::<usize>();
        if size > limit {
            return false;
        }
        for &set in &self.touching {
            self.sets.union(vertex.number(), set);
        }
        self.sizes[vertex] = size;
        self.sizes[self.sets.find_mut(vertex.number()) as usize] = size;
        true
    }
}

/// Gives back to the cluster, in order, each vertex of a balanced `separator` that balance can spare.
pub(super) fn thin(cluster: &Graph, mut separator: Vec<Vertex>) -> Vec<Vertex> {
    let mut is_removed = vec![false; cluster.vertex_count()];
    for &vertex in &separator {
        is_removed[vertex] = true;
    }
    let mut growth = Growth::new(cluster);
    for vertex in cluster.vertices().filter(|&vertex| !is_removed[vertex]) {
        growth.try_add(vertex, usize::MAX);
    }
    separator.retain(|&vertex| !growth.try_add(vertex, balance_limit(cluster)));
    separator
}

/// The centroid bag of the tree decomposition that eliminates vertices by increasing `rank`.
/// It leaves no component above half the cluster.
pub(super) fn centroid_bag(cluster: &Graph, rank: impl Fn(Vertex) -> u32) -> Vec<Vertex> {
    let mut order: Vec<Vertex> = cluster.vertices().collect();
    order.sort_unstable_by_key(|&vertex| rank(vertex));
    let mut growth = Growth::new(cluster);
    // The centroid is the first vertex whose subtree in the elimination tree is past half.
    let Some(place) = order.iter().position(|&vertex| !growth.try_add(vertex, cluster.vertex_count() / 2))
    else {
        return Vec::new();
    };
    let centroid = order[place];
    growth.try_add(centroid, usize::MAX);
    let touches_subtree = |vertex: &Vertex| {
        cluster
            .neighbors(*vertex)
            .iter()
            .any(|neighbor| growth.sets.equiv(neighbor.number(), centroid.number()))
    };
    std::iter::once(centroid).chain(order[place + 1..].iter().copied().filter(touches_subtree)).collect()
}
