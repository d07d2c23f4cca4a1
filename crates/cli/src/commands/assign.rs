use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use phonetree::flow::{EdgeSchedule, Offer, edge_schedule};
use phonetree::formats::{Assignment, read_assignment};
use serde_json::json;

use crate::files::{self, Output};
use crate::flags::TableOutput;

#[derive(Args)]
pub(crate) struct Arguments {
    /// Rows of server,customer,weight, or - for standard input. A server calls one customer a round,
    /// who is done `weight` rounds later
    file: PathBuf,
    #[command(flatten)]
    table: TableOutput,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let output = arguments.table.output.as_deref();
    let name = || files::display_name(&arguments.file);
    files::check_output(output, &arguments.file)?;
    let input = read_assignment(files::read(&arguments.file)?).with_context(name)?;
    for note in &input.notes {
        crate::tell(format_args!("note: {}: {note}", name()));
    }
    let offers: Vec<Offer> = input
        .offers
        .iter()
        .map(|&(server, customer, weight)| Offer::new(server.number(), customer.number(), weight))
        .collect();
    let schedule = edge_schedule(input.customers.len(), &offers).with_context(name)?;
    files::write_to(output, |out| {
        if arguments.table.is_json() {
            write_json(&input, &schedule, out)
        } else {
            write_text(&input, &schedule, out)
        }
    })
}

fn calls_by_server(schedule: &EdgeSchedule) -> impl Iterator<Item = &[Offer]> {
    schedule.calls.chunk_by(|a, b| a.server == b.server)
}

fn write_text(input: &Assignment, schedule: &EdgeSchedule, out: &mut Output<'_>) -> Result<()> {
    writeln!(out, "weight {}, optimal (the round in which the last customer is done)", schedule.weight)?;
    for calls in calls_by_server(schedule) {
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

fn write_json(input: &Assignment, schedule: &EdgeSchedule, out: &mut Output<'_>) -> Result<()> {
    let mut rows = Vec::new();
    for calls in calls_by_server(schedule) {
        for (round, call) in (1u64..).zip(calls) {
            rows.push(json!({
                "server": input.servers.id(call.server.into()),
                "customer": input.customers.id(call.customer.into()),
                "round": round,
                "weight": call.weight,
                "done": round + call.weight,
            }));
        }
    }
    Ok(writeln!(out, "{:#}", json!({ "weight": schedule.weight, "calls": rows }))?)
}
