//! One subcommand a file, and the flags that state a problem.

mod answer;
pub(crate) mod assign;
pub(crate) mod check;
pub(crate) mod compare;
mod export;
pub(crate) mod generate;
mod links;
mod question;
pub(crate) mod solve;
pub(crate) mod times;
