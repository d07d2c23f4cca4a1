//! Broadcast with long-distance calls. In the open-path model the calls of a round share no vertex; in
//! the open-line model they share no edge.
//!
//! ```
//! use phonetree_graph::{Graph, Vertex};
//!
//! let path = Graph::from_edges(100, (1..100).map(|v| (v - 1, v))).unwrap();
//! let solution = phonetree_open_path::broadcast(&path, &[Vertex::new(0)], 0)?;
//! assert!(solution.rounds() == 7 && solution.is_optimal());
//! # Ok::<(), phonetree_telephone::Error>(())
//! ```

mod auto;
mod contraction;
mod line;
mod representatives;
mod timeline;
mod tree;

pub use auto::{broadcast, lower_bound};
pub use line::open_line;
pub use representatives::representatives;
pub use tree::tree;
