//! Immutable undirected graphs in compressed rows, with the searches that broadcast algorithms share.
//!
//! A [`Graph`] numbers its vertices `0..n`; [`Names`] maps them to a file's ids and labels. Vectors and
//! slices can be indexed by a [`Vertex`]. Nothing here recurses, so a path of ten million vertices is
//! an ordinary graph.
//!
//! ```
//! use phonetree_graph::{Bfs, Graph, Vertex};
//!
//! let path = Graph::from_edges(3, [(0, 1), (1, 2)])?;
//! let search = Bfs::new(&path, &[Vertex::new(0)]);
//! assert_eq!(search.distance(Vertex::new(2)), Some(2));
//! assert_eq!(search.forest().parent(Vertex::new(2)), Some(Vertex::new(1)));
//! # Ok::<(), phonetree_graph::GraphError>(())
//! ```

mod bfs;
mod clusters;
mod forest;
mod graph;
mod interop;
mod log;
mod names;
mod prefetch;
mod subgraph;
mod vertex;

pub use bfs::Bfs;
pub use clusters::Clusters;
pub use forest::{Forest, TreeShape};
pub use graph::{Graph, GraphError};
pub use log::ceil_log2;
pub use names::Names;
pub use subgraph::Subgraphs;
pub use vertex::Vertex;
