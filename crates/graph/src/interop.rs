use petgraph::graph::{DiGraph, NodeIndex, UnGraph};
use petgraph::visit::{EdgeRef, IntoEdgeReferences, IntoNodeIdentifiers, NodeIndexable};

use crate::{Forest, Graph, GraphError, Vertex};

impl Graph {
    /// Converts any petgraph graph, ignoring directions, weights, loops and repeated edges.
    /// Also returns the petgraph node of each vertex.
    ///
    /// ```
    /// let ring = petgraph::graph::UnGraph::<(), ()>::from_edges([(0, 1), (1, 2), (2, 0)]);
    /// let (graph, nodes) = phonetree_graph::Graph::from_petgraph(&ring)?;
    /// assert_eq!((graph.edge_count(), nodes.len()), (3, 3));
    /// # Ok::<(), phonetree_graph::GraphError>(())
    /// ```
    ///
    /// # Errors
    /// When the graph is past the limits.
    pub fn from_petgraph<G>(graph: G) -> Result<(Self, Vec<G::NodeId>), GraphError>
    where
        G: IntoNodeIdentifiers + IntoEdgeReferences + NodeIndexable,
    {
        let nodes: Vec<G::NodeId> = graph.node_identifiers().collect();
        // Stable graphs leave holes among their indices.
        let mut numbers = vec![u32::MAX; graph.node_bound()];
        for (number, &node) in (0..).zip(&nodes) {
            numbers[graph.to_index(node)] = number;
        }
        let number = |node| numbers[graph.to_index(node)];
        let edges = graph.edge_references().map(|edge| (number(edge.source()), number(edge.target())));
        Ok((Self::from_edges(nodes.len(), edges)?, nodes))
    }

    /// The same graph in petgraph, with node `i` for vertex `i`.
    pub fn to_petgraph(&self) -> UnGraph<Vertex, ()> {
        assemble(self.vertex_count(), self.edges())
    }
}

impl Forest {
    /// The forest in petgraph, with node `i` for vertex `i` and edges from parents to children.
    pub fn to_petgraph(&self) -> DiGraph<Vertex, ()> {
        assemble(self.vertex_count(), self.edges())
    }
}

fn assemble<Direction: petgraph::EdgeType>(
    vertices: usize,
    edges: impl Iterator<Item = (Vertex, Vertex)>,
) -> petgraph::Graph<Vertex, (), Direction> {
    let mut graph = petgraph::Graph::with_capacity(vertices, vertices);
    for number in 0..vertices as u32 {
        graph.add_node(Vertex::new(number));
    }
    for (u, v) in edges {
        graph.add_edge(NodeIndex::new(u.index()), NodeIndex::new(v.index()), ());
    }
    graph
}
