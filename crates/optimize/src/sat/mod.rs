//! Strategies that ask CaDiCaL.

mod engine;
mod refute;
mod repair;

mod whole;

pub(crate) use refute::Refute;
pub(crate) use repair::Repair;

pub(crate) use whole::Whole;
