//! Lower bounds. Each is worked out here, and again by the validator's own code.

mod crossings;
mod max_flow;
mod paths;
mod queues;
mod spreading;
mod tightest;

pub(crate) use crossings::Barrier;
pub use crossings::narrowest;
pub(crate) use paths::distances;
pub(crate) use queues::QueueSearch;
pub(crate) use spreading::spreading_bound;
