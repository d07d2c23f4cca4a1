//! The `phonetree` command: arguments, files, progress and exit codes.
//!
//! This library exists so that the Python package can hold the command too. It has no stable interface; programs
//! should use the crate `phonetree`.
#![doc(hidden)]

mod arguments;
mod commands;
mod files;
mod flags;
mod interrupt;
mod searching;
pub mod shared;

use std::ffi::OsString;
use std::io::{self, Write};

use arguments::{Cli, Command};
use clap::{CommandFactory, Parser};
use phonetree::formats::printable;
use shared::{Rejected, Unsolved};

/// Runs a command line, which begins with the name of the program, and returns the exit status.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    interrupt::listen();
    let outcome = match Cli::parse_from(words).command {
        Command::Solve(arguments) => commands::solve::run(&arguments),
        Command::Check(arguments) => commands::check::run(&arguments),
        Command::Times(arguments) => commands::times::run(&arguments),
        Command::Compare(arguments) => commands::compare::run(&arguments),
        Command::Assign(arguments) => commands::assign::run(&arguments),
        Command::Generate(arguments) => commands::generate::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "phonetree", &mut script);
            files::write_to(None, |out| Ok(out.write_all(&script)?))
        }
    };
    let Err(error) = outcome else { return 0 };
    if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
        return 0;
    }
    if error.downcast_ref::<Unsolved>().is_some_and(|unsolved| unsolved.cause == phonetree::Error::Cancelled)
    {
        tell(format_args!("error: {}", interrupt::NOTHING_KEPT));
        return interrupt::KILLED_BY_INTERRUPT;
    }
    let rejection = error.downcast_ref::<Rejected>();
    tell(format_args!("{}: {error:#}", rejection.map_or("error", Rejected::label)));
    if rejection.is_some() { 1 } else { 2 }
}

/// Writes a line to standard error. If that is closed too, there is nobody left to tell.
fn tell(line: std::fmt::Arguments<'_>) {
    // An error may quote any part of a file.
    writeln!(io::stderr(), "{}", printable(&line.to_string())).ok();
}
