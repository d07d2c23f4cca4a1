//! Flags that several subcommands share.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

pub(crate) const LINKS_HEADING: &str = "Links and targets";

/// Parses one of a library's named values, and lists them in help and completions.
pub(crate) fn one_of<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(move |&value| name(value)))
        .try_map(move |chosen| all.iter().copied().find(|&value| name(value) == chosen).ok_or("unknown name"))
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum TableFormat {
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
