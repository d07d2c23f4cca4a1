//! Bytes to graph, solution to bytes, and back. Nothing here opens a file.
//!
//! [`read`] recognises each [`GraphFormat`], gzipped or not, and refuses text that fits none. A [`Report`]
//! writes a solution as text, JSON, CSV, DOT, GOAL, SVG or a self-contained page, and [`ScheduleFile`] reads the
//! JSON back. The feature `xlsx` adds Excel workbooks.
//!
//! ```
//! use phonetree_formats::{ReadOptions, read};
//!
//! let network = read(b"from;to\nOslo;Bergen\nBergen;Stavanger\n".to_vec(), &ReadOptions::default())?;
//! assert_eq!(network.graph.edge_count(), 2);
//! assert!(network.names.find("Stavanger").is_some());
//! # Ok::<(), phonetree_formats::ReadError>(())
//! ```

mod error;
mod export;
mod format;
mod input;
mod links;
mod network;
mod report;
mod schedule_file;
mod tables;
mod wired;

pub use error::{Cause, ReadError, printable};
pub use export::write_graph;
pub use format::{GraphFormat, ReportFormat, extension};
pub use input::{ReadOptions, read, read_each};
pub use links::{Link, Links};
pub use network::{LookupError, Network};
pub use report::{Report, TimedReport, write_table};
pub use schedule_file::{Claims, ScheduleError, ScheduleFile, TimedFile};
pub use tables::{Assignment, read_assignment, read_cliques};
pub use wired::{LinkSettings, LinkTime, Measured, Tick, Wired, WiringError, read_targets};
pub use {phonetree_graph as graph, phonetree_schedule as schedule};
