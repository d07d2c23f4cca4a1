use std::collections::VecDeque;
use std::io::{self, Write};

use phonetree_graph::Graph;
use phonetree_schedule::{Guarantee, Model, Problem, Task};
use serde_json::{Value, json};

use super::{Cargo, Report, View};
use crate::schedule_file::FORMAT;
use crate::schedule_file::certificate::StoredCertificate;

/// With `has_lines`, each field and each round gets a line; otherwise the whole file is one.
pub(super) fn write(report: &Report<'_>, has_lines: bool, out: &mut impl Write) -> io::Result<()> {
    let [field_break, round_break, last_break] = breaks(has_lines);
    write!(out, "{{")?;
    write_claims(report, field_break, out)?;
    write!(out, "{field_break}\"schedule\": [")?;
    write_rounds(&report.view(), round_break, out)?;
    writeln!(out, "{field_break}]{last_break}}}")
}

/// What goes before a field, before a round or call, and before the last brace.
pub(super) fn breaks(has_lines: bool) -> [&'static str; 3] {
    if has_lines { ["\n  ", "\n    ", "\n"] } else { [""; 3] }
}

pub(super) fn stored_guarantee(promise: &Guarantee) -> Value {
    json!({ "rounds_at_most": promise.rounds_at_most, "statement": promise.statement })
}

pub(super) fn unknown_certificate() -> io::Error {
    io::Error::other("this kind of certificate cannot be stored")
}

/// Whether each send says which piece of the payload it carries.
fn has_pieces(problem: &Problem) -> bool {
    problem.model == Model::MessagePassing && problem.task == Task::Broadcast
}

/// Every field but the schedule.
fn write_claims(report: &Report<'_>, field_break: &str, out: &mut impl Write) -> io::Result<()> {
    let Report { network, problem, solution, .. } = report;
    let sources: Vec<&str> = problem.sources.iter().map(|&source| network.names.id(source)).collect();
    let certificate = StoredCertificate::new(&solution.lower_bound.certificate, &network.names)
        .ok_or_else(unknown_certificate)?;
    let mut field = |key: &str, value: Value| write!(out, "{field_break}\"{key}\": {value},");
    field("format", json!(FORMAT))?;
    field("model", json!(problem.model.name()))?;
    field("task", json!(problem.task.name()))?;
    field("sources", json!(sources))?;
    if has_pieces(problem) {
        field("messages", json!(problem.messages))?;
    }
    field("algorithm", json!(solution.algorithm))?;
    field("rounds", json!(solution.rounds()))?;
    field("lower_bound", json!(solution.lower_bound.rounds))?;
    field("optimal", json!(solution.is_optimal()))?;
    if let Some(promise) = &solution.guarantee {
        field("guarantee", stored_guarantee(promise))?;
    }
    // Not through a `Value`, which would sort `kind` away from the front.
    write!(out, "{field_break}\"certificate\": {},", serde_json::to_string(&certificate)?)
}

pub(super) fn write_rounds(view: &View<'_>, round_break: &str, out: &mut impl Write) -> io::Result<()> {
    let View { network, problem, schedule, .. } = view;
    let names = &network.names;
    // Ids are looked up a batch ahead, so that the waits for memory overlap.
    let mut ends = schedule.calls().map(|(_, call)| [names.id(call.from), names.id(call.to)]);
    let mut batch = VecDeque::new();
    for round in 1..=schedule.rounds() {
        for part in [if round == 1 { "" } else { "," }, round_break, "["] {
            out.write_all(part.as_bytes())?;
        }
        for (place, call) in schedule.round(round).enumerate() {
            if batch.is_empty() {
                batch.extend(ends.by_ref().take(Graph::BATCH));
            }
            let [from, to] = batch.pop_front().unwrap_or_default();
            write_id(out, if place == 0 { "{\"from\": " } else { ", {\"from\": " }, from)?;
            write_id(out, ", \"to\": ", to)?;
            for (place, &relay) in call.via.iter().enumerate() {
                write_id(out, if place == 0 { ", \"via\": [" } else { ", " }, names.id(relay))?;
            }
            if !call.via.is_empty() {
                out.write_all(b"]")?;
            }
            match view.cargo(&call) {
                Some(Cargo::Origin(origin)) => write_id(out, ", \"message\": ", names.id(origin))?,
                _ if has_pieces(problem) => write!(out, ", \"message\": {}", call.message)?,
                _ => {}
            }
            out.write_all(b"}")?;
        }
        out.write_all(b"]")?;
    }
    Ok(())
}

#[inline]
pub(super) fn write_id(out: &mut impl Write, prefix: &str, id: &str) -> io::Result<()> {
    out.write_all(prefix.as_bytes())?;
    Ok(serde_json::to_writer(out, id)?)
}
