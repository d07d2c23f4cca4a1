//! Shows a solution as text, JSON, CSV, DOT, GOAL, SVG, a self-contained page, or a program in C or MSCCL's XML.
//! Nothing here opens a file.
//!
//! Each kind of problem has a report, which turns its solution into one common view. Each format has a module that knows
//! only that view. The page and the programs of a collective are about its links, and so have modules of their own.
//!
//! ```
//! use phonetree_reports::graph::{Graph, Vertex};
//! use phonetree_reports::network::Network;
//! use phonetree_reports::schedule::{Call, Certificate, LowerBound, Problem, Solution};
//! use phonetree_reports::{Report, ReportFormat};
//!
//! let network = Network::numbered(Graph::from_edges(2, [(0, 1)])?);
//! let problem = Problem::broadcast([Vertex::new(0)]);
//! let schedule = network.graph.edges().map(|(from, to)| [Call::new(from, to)]).collect();
//! let solution = Solution::new("mine", schedule, LowerBound::new(1, Certificate::Doubling));
//!
//! let mut text = Vec::new();
//! Report::new(&network, &problem, &solution).write(ReportFormat::Text, &mut text)?;
//! assert!(text.ends_with(b"round 1: 0 -> 1\n"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod all_port;
mod csv;
mod dot;
mod format;
mod goal;
mod graph_svg;
mod html;
mod layout;
mod plain;
mod presentation;
mod program;
mod svg;
mod text;
mod timed;
mod trace;
mod view;
mod xml;

pub use all_port::{AllPortReport, write_hostfile};
pub use csv::{write_rows, write_table};
pub use format::{ReportFormat, refuse_picture_or_document};
pub use plain::Report;
pub use presentation::Presentation;
pub use program::mpi;
pub use timed::TimedReport;
pub use {
    phonetree_graph as graph, phonetree_graph_files as graph_files, phonetree_network as network,
    phonetree_schedule as schedule,
};
