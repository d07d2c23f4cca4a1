use std::fmt;
use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Args;
use phonetree::formats::TimedFile;
use serde_json::json;

use crate::files::{self, GraphFile};
use crate::flags::TableFormat;
use crate::searching::seconds;
use crate::shared::{Export, Rejected, examine};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    graph: GraphFile,
    /// The schedule file, or - for standard input
    #[arg(value_name = "SCHEDULE.json")]
    schedule: PathBuf,
    /// Exit with 1 unless every claim was verified
    #[arg(long, help_heading = None)]
    strict: bool,
    /// The form of the verdict
    #[arg(long, default_value = "text")]
    format: TableFormat,
    /// How long to search again for a bound that the file holds no proof of
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Duration,
    #[command(flatten)]
    export: Export,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let name = files::display_name(&arguments.schedule);
    for input in [&arguments.graph.path, &arguments.schedule] {
        arguments.export.check_outputs(input)?;
    }
    let bytes = files::read(&arguments.schedule)?;
    let is_timed = TimedFile::is_one(&bytes);
    arguments.export.refuse_if_timed(is_timed)?;
    let mut network = arguments.graph.read(is_timed)?;
    let outcome = examine(bytes, &mut network, arguments.graph.reachable_only, arguments.time_limit);
    arguments.graph.tell_notes(&mut network);
    let examined = match outcome.with_context(|| name.clone()) {
        Ok(examined) => examined,
        Err(error) => {
            if arguments.format == TableFormat::Json && error.is::<Rejected>() {
                // The exit status must not depend on whether anyone reads this.
                print(json!({ "valid": false, "verified": false, "error": format!("{error:#}") })).ok();
            }
            return Err(error);
        }
    };
    let finding = &examined.finding;
    let printed = match arguments.format {
        TableFormat::Text => print(finding.text(&network)),
        TableFormat::Json => print(finding.json(&network)),
    };

    examined.export(&network, &arguments.export)?;
    if arguments.strict {
        examined.require_verified().context(name)?;
    }
    printed
}

fn print(verdict: impl fmt::Display) -> Result<()> {
    files::write_to(None, |out| Ok(writeln!(out, "{verdict:#}")?))
}
