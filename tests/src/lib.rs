//! Properties and snapshots that span the crates. The command line's tests are in its own package.
