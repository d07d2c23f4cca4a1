//! Schedules as programs that a machine can run.
//!
//! A runtime knows no switches and no routes. So a schedule first becomes a [`Program`] of transfers between ranks.

mod contributions;
pub(crate) mod mpi;
pub(crate) mod msccl;
mod tree;

use std::io;

use phonetree_schedule::Task;
pub(crate) use tree::of_tree;

pub(crate) struct Program {
    /// One of the all-port model's.
    pub(crate) task: Task,
    /// Their names, for people.
    pub(crate) ranks: Vec<String>,
    /// It is 0 in a task that has none.
    pub(crate) root: usize,
    /// The number of all chunks.
    pub(crate) chunks: usize,
    /// The bytes that it was planned for, in a model that has a size.
    pub(crate) size: Option<u64>,
    /// The length of a tick, if the times are in a unit of the clock.
    pub(crate) tick_seconds: Option<f64>,
    /// The answer and the question, for a comment.
    pub(crate) heading: [String; 2],
    /// By start.
    pub(crate) transfers: Vec<Transfer>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Transfer {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) chunk: usize,
    pub(crate) start: u64,
    /// It is after the start.
    pub(crate) arrival: u64,
}

impl Program {
    /// The parts of the whole buffer that belong to one rank each, in the tasks whose arguments count one such part.
    fn blocks(&self) -> usize {
        if matches!(self.task, Task::AllGather | Task::ReduceScatter) { self.ranks.len() } else { 1 }
    }

    fn has_sums(&self) -> bool {
        !matches!(self.task, Task::Broadcast | Task::AllGather)
    }
}

/// The error for a schedule that a format cannot hold.
pub(crate) fn refused(reason: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, reason.into())
}

/// The error for a valid schedule of a shape that the search never gives.
fn foreign() -> io::Error {
    refused("only a schedule that phonetree found can become a program; solve the problem again")
}
