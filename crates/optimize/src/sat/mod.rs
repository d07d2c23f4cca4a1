//! Strategies that ask a SAT solver.

mod query;
mod refute;
mod repair;
mod whole;

pub(crate) use refute::Refute;
pub(crate) use repair::Repair;
pub(crate) use whole::Whole;
