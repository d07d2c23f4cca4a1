use crate::{Forest, Graph, Vertex};

/// A finished breadth-first search from a set of roots.
#[derive(Clone, Debug)]
pub struct Bfs {
    forest: Forest,
    distances: Vec<u32>,
}

impl Bfs {
    /// Searches `graph` from all `roots` at once, in O(n + m).
    ///
    /// # Panics
    /// If a root is not a vertex of `graph`.
    pub fn new(graph: &Graph, roots: &[Vertex]) -> Self {
        let mut forest = Forest::new(graph.vertex_count(), roots);
        let mut distances = vec![0; graph.vertex_count()];
        let (mut level_start, mut distance) = (0, 0);
        while level_start < forest.order().len() && !forest.is_spanning() {
            let level = level_start..forest.order().len();
            level_start = level.end;
            distance += 1;
            for place in level {
                let vertex = forest.order()[place];
                for &neighbor in graph.neighbors(vertex) {
                    if forest.attach(neighbor, vertex) {
                        distances[neighbor] = distance;
                    }
                }
            }
        }
        Self { forest, distances }
    }

    /// The shortest-path forest. Its order is by increasing distance.
    #[inline]
    pub fn forest(&self) -> &Forest {
        &self.forest
    }

    /// The hops from the nearest root to `vertex`, if it can be reached.
    #[inline]
    pub fn distance(&self, vertex: Vertex) -> Option<u32> {
        self.forest.contains(vertex).then(|| self.distances[vertex])
    }

    /// The distance of every vertex, with 0 for those out of reach.
    #[inline]
    pub fn distances(&self) -> &[u32] {
        &self.distances
    }

    /// A vertex as far from the roots as any, unless there are no roots.
    pub fn farthest(&self) -> Option<Vertex> {
        self.forest.order().last().copied()
    }

    /// The distance of the farthest vertex reached.
    pub fn eccentricity(&self) -> u32 {
        self.farthest().map_or(0, |vertex| self.distances[vertex])
    }

    /// The middle of a shortest path from the roots to the farthest vertex.
    pub fn midpoint(&self) -> Option<Vertex> {
        std::iter::successors(self.farthest(), |&vertex| self.forest.parent(vertex))
            .nth(self.eccentricity() as usize / 2)
    }
}
