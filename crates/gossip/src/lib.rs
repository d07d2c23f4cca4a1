//! Gossip: every vertex starts with a message of its own, and all must learn all.
//!
//! Both entry points take the broadcast to build on as a closure, so they serve every model in which a call
//! carries all that its two ends know.
//!
//! ```
//! use phonetree_gossip::graph::Graph;
//! use phonetree_gossip::schedule::Model;
//! use phonetree_gossip::{Search, gossip};
//!
//! let ring = Graph::from_edges(8, (0..8).map(|v| (v, (v + 1) % 8))).unwrap();
//! let search = Search::default();
//! let solution = gossip(&ring, Model::Telephone, &search, |root| phonetree_optimize::optimize(&ring, &[root], &search))?;
//! assert!(solution.rounds() == 4 && solution.is_optimal());
//! # Ok::<(), phonetree_schedule::ProblemError>(())
//! ```

mod root;
mod solver;

pub use phonetree_search::Search;
pub use solver::{gossip, gossip_through_root};
pub use {phonetree_graph as graph, phonetree_schedule as schedule};
