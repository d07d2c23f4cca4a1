//! The project's automation: `verify` shows the paper's theorems hold, `bench` measures, and `oracle`
//! holds the exact solvers that both `verify` and the tests trust.

pub mod bench;
pub mod oracle;
pub mod verify;

use std::time::Duration;

use phonetree::{Effort, Options, Search};

/// The options for a first pass alone.
fn first_pass() -> Options {
    Options::default().with_search(Search::default().with_effort(Effort::Timed(Duration::ZERO)))
}
