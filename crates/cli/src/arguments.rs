use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::commands::{assign, check, compare, generate, solve, times};

/// Who should call whom in each round, so that everyone knows a message soonest
#[derive(Parser)]
#[command(name = "phonetree", version, max_term_width = 100)]
#[command(after_help = "Examples:
  phonetree solve network.graphml --source Berlin
  phonetree solve network.csv -o schedule.json && phonetree check network.csv schedule.json
  phonetree generate torus 8 8 | phonetree solve - -o torus.html

Exit status: 0 done, 1 `check` found the schedule or its claims wrong, 2 bad usage or input.")]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Find a schedule, and a bound on how much better any could be
    Solve(solve::Arguments),
    /// Verify a schedule file and its claims against the graph
    Check(check::Arguments),
    /// Bound the broadcast time from every vertex, and name the best sources
    Times(times::Arguments),
    /// Run every algorithm that applies, in one table
    Compare(compare::Arguments),
    /// Assign customers to servers so that the last is done soonest (minimum weight cover)
    Assign(assign::Arguments),
    /// Write a graph of a standard family
    Generate(generate::Arguments),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Parses one of a library's named values, and lists them in help and completions.
pub(crate) fn one_of<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(move |&value| name(value)))
        .try_map(move |chosen| all.iter().copied().find(|&value| name(value) == chosen).ok_or("unknown name"))
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum TableFormat {
    Text,
    Json,
}

/// Where a table goes, and in what form.
#[derive(Args)]
pub(crate) struct TableOutput {
    /// The output format [default: from the extension of -o, else text]
    #[arg(long)]
    format: Option<TableFormat>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
}

impl TableOutput {
    pub(crate) fn is_json(&self) -> bool {
        let by_extension = || {
            self.output
                .as_ref()
                .and_then(|path| path.extension())
                .is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
        };
        self.format.map_or_else(by_extension, |format| format == TableFormat::Json)
    }
}
