//! Minimum-time broadcast: who should call whom in each round so that everyone knows soonest?
//!
//! A [`Request`] says all that the command can. It reads a graph file, and gives an [`Answer`] in the file's own names and
//! units; it also checks a schedule file of any kind.
//!
//! ```
//! let mut request = phonetree::Request::default();
//! (request.busy, request.delay) = (Some(1.0.into()), Some("ms".into()));
//! let answer = request.solve(request.read(b"from,to,ms\nOslo,Bergen,2.5\nOslo,Molde,4\n".to_vec())?)?;
//! println!("{}", answer.verdict());
//! # Ok::<(), phonetree::Failure>(())
//! ```
//!
//! A weighted petgraph graph takes the place of a file, and the answer leads back to its nodes:
//!
//! ```
//! # use phonetree::{Request, formats::Network};
//! let graph = petgraph::graph::UnGraph::<(), f64>::from_edges([(0, 1, 2.5), (1, 2, 4.0)]);
//! let (network, nodes) = Network::from_petgraph(&graph, |edge| [("busy", 1.0), ("delay", *edge.weight())])?;
//! let mut request = Request::default();
//! (request.busy, request.delay) = (Some("busy".into()), Some("delay".into()));
//! let answer = request.solve(network)?;
//! let last = answer.calls_by_vertex().last().expect("there are two");
//! assert_eq!((nodes[last.to].index(), last.arrival), (2, 6.5));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Beneath it, [`solve`] and [`check`] work on a [`Graph`] whose vertices are numbers. [`solve_timed`] and
//! [`check_timed`] do the same for link times, directions and targets, and [`solve_all_port`] is for collectives.
//! The other crates of the project are re-exported as modules. The feature `sat` adds the SAT solver, which closes many
//! more gaps and needs a C++ compiler.
//!
//! ```
//! use phonetree::{Graph, Options, Problem, Vertex, solve};
//!
//! let ring = Graph::from_edges(9, (0..9).map(|v| (v, (v + 1) % 9)))?;
//! let solution = solve(&ring, &Problem::broadcast([Vertex::new(0)]), &Options::default())?;
//! assert!(solution.rounds() == 5 && solution.is_optimal());
//! for (round, call) in solution.schedule.calls() {
//!     println!("round {round}: {} calls {}", call.from, call.to);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod api;
mod assign;
mod check;
mod error;
pub mod formats;
mod options;
mod solve;

pub use api::{
    Answer, Baseline, BaselineTime, Bounds, Cliques, CollectiveFigures, Event, Failure, FailureKind, Finding,
    Input, NamedCall, Observer, ProofFiles, Request, Times, Traffic,
};
pub use assign::assign;
pub use check::{
    CheckError, TimedVerdict, Verdict, check, check_and_search, check_timed, check_timed_and_search,
};
pub use error::Error;
pub use options::{Algorithm, Options, Ties};
pub use phonetree_graph::{Graph, Vertex};
pub use phonetree_schedule::{Model, Problem, Solution, Task};
pub use phonetree_search::{Effort, Search};
pub use solve::{solve, solve_all_port, solve_timed, timed_broadcast_times};
pub use {
    phonetree_all_port as all_port, phonetree_decompose as decompose, phonetree_diagnostics as diagnostics,
    phonetree_exact as exact, phonetree_exchange as exchange, phonetree_families as families,
    phonetree_flow as flow, phonetree_gossip as gossip, phonetree_graph as graph,
    phonetree_message_passing as message_passing, phonetree_open_path as open_path,
    phonetree_optimize as optimize, phonetree_plans as plans, phonetree_postal as postal,
    phonetree_schedule as schedule, phonetree_search as search, phonetree_symmetry as symmetry,
    phonetree_telephone as telephone,
};
