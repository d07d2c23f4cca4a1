//! Broadcast with long-distance calls, in the models of Farley, "Minimum-time line broadcast networks" (1980). In the
//! open-path model the calls of a round share no vertex; in the open-line model they share no edge. Sections and
//! theorems are those of Kortsarz and Peleg, "Approximation algorithms for minimum-time broadcast" (1995).
//!
//! ```
//! use phonetree_open_path::graph::{Graph, Vertex};
//!
//! let path = Graph::from_edges(100, (1..100).map(|v| (v - 1, v))).unwrap();
//! let solution = phonetree_open_path::broadcast(&path, &[Vertex::new(0)], 0)?;
//! assert!(solution.rounds() == 7 && solution.is_optimal());
//! # Ok::<(), phonetree_open_path::Error>(())
//! ```
//!
#![doc = include_str!("search.md")]

mod auto;
mod bounds;
mod bucket_queue;
mod contraction;
mod crossing;
mod hubs;
mod line;
mod priorities;
mod representatives;
mod router;
mod strategies;
#[cfg(test)]
mod strategy_tests;
mod targets;
mod timeline;
mod tree;

pub use auto::{broadcast, broadcast_or_telephone};
pub use bounds::lower_bound;
pub use line::open_line;
pub use phonetree_search::{Effort, Search};
pub use phonetree_telephone::{self as telephone, Error};
pub use representatives::representatives;
pub use strategies::add_strategies;
pub use targets::timed_open_line;
pub use tree::tree;
pub use {phonetree_exact as exact, phonetree_graph as graph, phonetree_schedule as schedule};
