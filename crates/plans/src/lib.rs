//! Plans for collectives in which each message costs its sender and its receiver an overhead, as in LogGP (Alexandrov,
//! Ionescu, Schauser and Scheiman, 1995). A message may carry several chunks, and pays once.
//!
//! [`solve`] builds families of plans over the fabric's own hierarchy, times each in the model, and improves the best. The
//! rules are those of [`schedule::all_port`]. As in MPI, two ranks have one route: that of the least latency.
//!
//! ```
//! use phonetree_plans::schedule::Task;
//! use phonetree_plans::schedule::all_port::{Collective, Fabric, Link, validate};
//! use phonetree_plans::{Search, solve};
//!
//! // Eight ranks on one switch. A message takes 2 × 10 ticks in overheads, and 2 × 50 in latencies.
//! let ends = (0..8).flat_map(|rank| [(rank, 8), (8, rank)]);
//! let links = ends.map(|(from, to)| Link { from: from.into(), to: to.into(), latency: 50, busy: 1 });
//! let fabric = Fabric::new(9, &[8.into()], links.collect())?;
//! let all_reduce = Collective::new(Task::AllReduce, 0.into(), 1).with_overhead(10);
//!
//! let solution = solve(&fabric, &all_reduce, None, &Search::default(), None)?;
//! assert_eq!(validate(&fabric, &all_reduce, &solution.schedule), Ok(solution.ticks));
//! assert!(solution.ticks < 2 * 120);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
#![doc = include_str!("search.md")]

mod baselines;
mod bound;
mod calendar;
mod costs;
mod families;
mod hierarchy;
mod plan;
mod product;
mod routes;
mod solver;
mod timer;
mod trees;

pub use baselines::{baselines, pairwise};
pub use phonetree_all_port::Error;
pub use phonetree_search::{Effort, Search};
pub use solver::{Filter, solve};
pub use {phonetree_graph as graph, phonetree_schedule as schedule};
