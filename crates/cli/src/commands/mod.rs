//! One subcommand a file, and the flags that state a problem.

pub(crate) mod assign;
pub(crate) mod check;
pub(crate) mod compare;

pub(crate) mod generate;

mod question;
pub(crate) mod solve;
pub(crate) mod times;
