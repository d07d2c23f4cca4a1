//! The project's automation: `verify` shows the paper's theorems hold, `bench` measures, and `oracle`
//! holds the exact solvers that both `verify` and the tests trust.

pub mod bench;
pub mod oracle;
pub mod verify;
