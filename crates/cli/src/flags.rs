//! Flags that several subcommands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Error, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use phonetree::formats::{Quantity, Unit, extension, refuse_picture_or_document};

use crate::files;

/// Parses one of a library's named values, and lists them in help and completions.
pub(crate) fn one_of<T: Copy + Send + Sync + 'static>(
    all: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> + use<T> {
    let all = all.to_vec();
    PossibleValuesParser::new(all.iter().map(move |&value| name(value)))
        .try_map(move |chosen| all.iter().copied().find(|&value| name(value) == chosen).ok_or("unknown name"))
}

/// The name of the output, whose extension may choose the format; empty for standard output.
pub(crate) fn output_name(output: Option<&Path>) -> String {
    output.map(|path| path.display().to_string()).unwrap_or_default()
}

pub(crate) fn seconds(text: &str) -> Result<Duration> {
    Quantity::parse(text)
        .and_then(|time| time.value_in(Unit::SECOND))
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .context("give a number of seconds, 0 or more, or a time such as 500ms")
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum TableFormat {
    Text,
    Json,
    Csv,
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
    /// The format, once it is clear that the table can be saved.
    pub(crate) fn prepare(&self, inputs: &[&Path]) -> Result<TableFormat> {
        let output = self.output.as_deref();
        files::check_output(output, inputs)?;
        let name = output_name(output);
        Ok(match (self.format, extension(&name).as_deref()) {
            (Some(format), _) => format,
            (None, Some("json")) => TableFormat::Json,
            (None, Some("csv")) => TableFormat::Csv,
            (None, _) => {
                refuse_picture_or_document(&name, ".txt, .csv or .json").map_err(Error::msg)?;
                TableFormat::Text
            }
        })
    }
}
