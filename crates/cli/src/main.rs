//! The `phonetree` command: arguments, files, progress and exit codes.

mod arguments;
mod commands;
mod files;
mod flags;
mod searching;

use std::io::{self, Write};
use std::process::ExitCode;

use arguments::{Cli, Command};
use clap::{CommandFactory, Parser};
use commands::check::Rejected;

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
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
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    let rejection = error.downcast_ref::<Rejected>();
    tell(format_args!("{}: {error:#}", rejection.map_or("error", Rejected::label)));
    ExitCode::from(if rejection.is_some() { 1 } else { 2 })
}

/// Writes a line to standard error. If that is closed too, there is nobody left to tell.
fn tell(line: std::fmt::Arguments<'_>) {
    writeln!(io::stderr(), "{line}").ok();
}
