//! Reads and writes graph files. Nothing here opens a file, or knows of schedules.
//!
//! [`read`] recognises each [`GraphFormat`], gzipped or not, and refuses text that fits none. The feature `xlsx` adds
//! Excel workbooks. Readers only parse; what the links' figures mean is up to [`network`], whose feature `link-times`
//! this crate passes on.
//!
//! ```
//! use phonetree_graph_files::{ReadOptions, read};
//!
//! let network = read(b"from;to\nOslo;Bergen\nBergen;Stavanger\n".to_vec(), &ReadOptions::default())?;
//! assert_eq!(network.graph.edge_count(), 2);
//! assert!(network.names.find("Stavanger").is_some());
//! # Ok::<(), phonetree_graph_files::ReadError>(())
//! ```

mod error;
mod export;
mod format;
mod hostfile;
mod input;
mod tables;
mod targets;
mod traffic;

pub use encoding_rs::Encoding;
pub use error::{Cause, ReadError};
pub use export::{write_graph, write_named_graph};
pub use format::{GraphFormat, extension};
pub use hostfile::{expand_hosts, read_hostfile};
pub use input::table::vocabulary::names_receiver_first;
pub use input::{
    Purpose, ReadOptions, decode, decode_stream, is_graph_stream, read, read_each, read_graph_line,
};
pub use phonetree_network::{Edition, Network};
pub use tables::{Assignment, read_assignment, read_cliques};
pub use targets::read_targets;
pub use traffic::read_traffic;
pub use {phonetree_diagnostics as diagnostics, phonetree_graph as graph, phonetree_network as network};
