use std::ops::Range;

use crate::Vertex;

/// Why a graph could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    /// An edge names a vertex past the vertex count.
    #[error("an edge ends at vertex {vertex}, but the graph has only {vertices} vertices")]
    VertexOutOfRange {
        /// The offending end.
        vertex: Vertex,
        /// The vertex count.
        vertices: usize,
    },
    /// The graph is past [`Graph::MAX_VERTICES`] or [`Graph::MAX_EDGES`].
    #[error("the graph is past the limit of {} vertices and {} edges", Graph::MAX_VERTICES, Graph::MAX_EDGES)]
    TooLarge,
}

/// A simple undirected graph whose neighbour lists are sorted and stored end to end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    pub(crate) row_starts: Vec<u32>,
    pub(crate) heads: Vec<Vertex>,
}

impl Graph {
    /// The most vertices that a graph may have.
    pub const MAX_VERTICES: usize = 100_000_000;
    /// The most edges that a graph may be built from.
    pub const MAX_EDGES: usize = 1_000_000_000;

    /// Builds a graph on the vertices `0..vertices`, dropping loops and repeated edges.
    ///
    /// # Errors
    /// When an edge leaves that range, or the graph is past the limits.
    pub fn from_edges(
        vertices: usize,
        edges: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<Self, GraphError> {
        if vertices > Self::MAX_VERTICES {
            return Err(GraphError::TooLarge);
        }
        let edges: Vec<(u32, u32)> = edges.into_iter().collect();
        if edges.len() > Self::MAX_EDGES {
            return Err(GraphError::TooLarge);
        }
        let mut row_starts = vec![0u32; vertices + 1];
        for &(u, v) in &edges {
            let vertex = Vertex::new(u.max(v));
            if vertex.index() >= vertices {
                return Err(GraphError::VertexOutOfRange { vertex, vertices });
            }
            row_starts[u as usize] += u32::from(u != v);
            row_starts[v as usize] += u32::from(u != v);
        }
        let mut total = 0;
        for start in &mut row_starts {
            total += *start;
            *start = total;
        }
        // Rows fill from their ends, so that each cursor finishes at its row's start.
        let mut heads = vec![Vertex::default(); total as usize];
        for &(u, v) in edges.iter().rev().filter(|(u, v)| u != v) {
            for (tail, head) in [(u, v), (v, u)] {
                row_starts[tail as usize] -= 1;
                heads[row_starts[tail as usize] as usize] = Vertex::new(head);
            }
        }
        drop(edges);
        let mut graph = Self { row_starts, heads };
        graph.sort_and_deduplicate_rows();
        Ok(graph)
    }

    fn sort_and_deduplicate_rows(&mut self) {
        let mut kept = 0;
        for vertex in self.vertices() {
            let row = self.arcs(vertex);
            let start = kept;
            self.heads[row.clone()].sort_unstable();
            self.row_starts[vertex] = start as u32;
            for arc in row {
                if kept == start || self.heads[kept - 1] != self.heads[arc] {
                    self.heads[kept] = self.heads[arc];
                    kept += 1;
                }
            }
        }
        let vertices = self.vertex_count();
        self.row_starts[vertices] = kept as u32;
        self.heads.truncate(kept);
        self.heads.shrink_to_fit();
    }

    /// The number of vertices.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.row_starts.len() - 1
    }

    /// The number of edges.
    #[inline]
    pub fn edge_count(&self) -> usize {
        self.heads.len() / 2
    }

    /// The vertices, in order.
    #[inline]
    pub fn vertices(&self) -> impl DoubleEndedIterator<Item = Vertex> + ExactSizeIterator + Clone + use<> {
        (0..self.vertex_count() as u32).map(Vertex::new)
    }

    /// Each edge once, smaller end first.
    pub fn edges(&self) -> impl Iterator<Item = (Vertex, Vertex)> + '_ {
        self.vertices().flat_map(|u| self.neighbors(u).iter().filter(move |&&v| u < v).map(move |&v| (u, v)))
    }

    /// The neighbours of `vertex`, in increasing order.
    #[inline]
    pub fn neighbors(&self, vertex: Vertex) -> &[Vertex] {
        &self.heads[self.arcs(vertex)]
    }

    /// The number of neighbours of `vertex`.
    #[inline]
    pub fn degree(&self, vertex: Vertex) -> usize {
        self.arcs(vertex).len()
    }

    /// The numbers of the arcs that leave `vertex`, in the order of its neighbours.
    /// Each edge is two arcs, so arc numbers index a vector of twice the edge count.
    #[inline]
    pub fn arcs(&self, vertex: Vertex) -> Range<usize> {
        self.row_starts[vertex] as usize..self.row_starts[vertex.index() + 1] as usize
    }

    /// The number of the arc from `tail` to `head`, if they are adjacent.
    #[inline]
    pub fn arc(&self, tail: Vertex, head: Vertex) -> Option<usize> {
        let place = self.neighbors(tail).binary_search(&head).ok()?;
        Some(self.arcs(tail).start + place)
    }

    /// Whether `u` and `v` are adjacent, in time logarithmic in the smaller degree.
    #[inline]
    pub fn has_edge(&self, u: Vertex, v: Vertex) -> bool {
        // Scanning a short row costs less than fetching the other vertex's degree.
        const SHORT_ROW: usize = 32;
        let row = self.neighbors(u);
        if row.len() <= SHORT_ROW {
            row.contains(&v)
        } else if row.len() <= self.degree(v) {
            self.arc(u, v).is_some()
        } else {
            self.arc(v, u).is_some()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loops_and_repeats_are_dropped() {
        let graph = Graph::from_edges(4, [(2, 0), (0, 2), (1, 1), (0, 1), (2, 0)]).unwrap();
        let edges: Vec<_> = graph.edges().map(|(u, v)| (u.number(), v.number())).collect();
        assert_eq!(edges, [(0, 1), (0, 2)]);
        assert_eq!(graph.degree(Vertex::new(3)), 0);
        assert!(graph.has_edge(2.into(), 0.into()) && !graph.has_edge(1.into(), 2.into()));
    }

    #[test]
    fn impossible_graphs_are_errors() {
        assert!(matches!(Graph::from_edges(2, [(0, 2)]), Err(GraphError::VertexOutOfRange { .. })));
        assert_eq!(Graph::from_edges(usize::MAX, []), Err(GraphError::TooLarge));
    }
}
