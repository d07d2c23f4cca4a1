use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use phonetree::flow::{Offer, edge_schedule};
use phonetree::formats::read_assignment;
use serde_json::json;

use crate::files;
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
    let (output, name) = (arguments.table.output.as_deref(), || files::display_name(&arguments.file));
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
    let servers = schedule.calls.chunk_by(|a, b| a.server == b.server);
    let names =
        |call: &Offer| (input.servers.id(call.server.into()), input.customers.id(call.customer.into()));
    files::write_to(output, |out| {
        if arguments.table.is_json() {
            let row = |(round, call): (u64, &Offer)| json!({ "server": names(call).0, "customer": names(call).1, "round": round, "weight": call.weight, "done": round + call.weight });
            let calls: Vec<_> = servers.flat_map(|calls| (1..).zip(calls).map(row)).collect();
            return Ok(writeln!(out, "{:#}", json!({ "weight": schedule.weight, "calls": calls }))?);
        }
        writeln!(out, "weight {}, optimal (the round in which the last customer is done)", schedule.weight)?;
        for calls in servers {
            let describe = |(round, call): (u64, &Offer)| {
                format!("{} (round {round}, done at {})", names(call).1.escape_debug(), round + call.weight)
            };
            writeln!(
                out,
                "{}: {}",
                names(&calls[0]).0.escape_debug(),
                (1..).zip(calls).map(describe).collect::<Vec<_>>().join(", ")
            )?;
        }
        Ok(())
    })
}
