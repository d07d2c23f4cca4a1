use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use phonetree::Failure;
use phonetree::flow::EdgeSchedule;
use phonetree::formats::{Assignment, Encoding, ReadOptions, read_assignment, write_table};
use serde_json::json;

use crate::files::{self, Output};
use crate::flags::{TableFormat, TableOutput};
use crate::words::tell_note_about;

#[derive(Args)]
pub(crate) struct Arguments {
    /// Rows of server,customer,weight, or - for standard input. A server calls one customer a round,
    /// who is done `weight` rounds later
    file: PathBuf,
    /// The encoding of text files without a byte-order mark, such as windows-1252 [default: UTF-8]
    #[arg(long, value_name = "NAME", value_parser = ReadOptions::encoding_named)]
    encoding: Option<&'static Encoding>,
    #[command(flatten)]
    table: TableOutput,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let output = arguments.table.output.as_deref();
    let name = || files::display_name(&arguments.file);
    let format = arguments.table.prepare(&[&arguments.file])?;
    let mut options = ReadOptions::default();
    options.encoding = arguments.encoding;
    let input =
        read_assignment(files::read(&arguments.file)?, &options).map_err(Failure::from).with_context(name)?;
    for note in &input.notes {
        tell_note_about(&name(), note);
    }
    let schedule = phonetree::assign(&input).with_context(name)?;
    files::write_to(output, |out| match format {
        TableFormat::Text => write_text(&input, &schedule, out),
        TableFormat::Json => write_json(&input, &schedule, out),
        TableFormat::Csv => write_csv(&input, &schedule, out),
    })
}

fn write_text(input: &Assignment, schedule: &EdgeSchedule, out: &mut Output<'_>) -> Result<()> {
    writeln!(out, "weight {}, optimal (the round in which the last customer is done)", schedule.weight)?;
    for calls in schedule.by_server() {
        let mut turns = Vec::new();
        for (round, call) in (1..).zip(calls) {
            let customer = input.customers.id(call.customer.into()).escape_debug();
            turns.push(format!("{customer} (round {round}, done at {})", round + call.weight));
        }
        let server = input.servers.id(calls[0].server.into()).escape_debug();
        writeln!(out, "{server}: {}", turns.join(", "))?;
    }
    Ok(())
}

/// Each call's server and customer, and its round, weight and end.
fn turns<'a>(
    input: &'a Assignment,
    schedule: &'a EdgeSchedule,
) -> impl Iterator<Item = ([&'a str; 2], [u64; 3])> {
    schedule.turns().map(|(round, call)| {
        let names = [input.servers.id(call.server.into()), input.customers.id(call.customer.into())];
        (names, [round, call.weight, round + call.weight])
    })
}

fn write_csv(input: &Assignment, schedule: &EdgeSchedule, out: &mut Output<'_>) -> Result<()> {
    let rows = turns(input, schedule).map(|([server, customer], numbers)| {
        let [round, weight, done] = numbers.map(|number| number.to_string());
        [server.into(), customer.into(), round, weight, done]
    });
    Ok(write_table(["server", "customer", "round", "weight", "done"], rows, out)?)
}

fn write_json(input: &Assignment, schedule: &EdgeSchedule, out: &mut Output<'_>) -> Result<()> {
    let mut rows = Vec::new();
    for ([server, customer], [round, weight, done]) in turns(input, schedule) {
        rows.push(
            json!({ "server": server, "customer": customer, "round": round, "weight": weight, "done": done }),
        );
    }
    Ok(writeln!(out, "{:#}", json!({ "weight": schedule.weight, "calls": rows }))?)
}
