use std::io::{self, Write};

use std::collections::VecDeque;

use phonetree_graph::Graph;
use serde_json::json;

use super::{Cargo, Report};
use crate::schedule_file::FORMAT;
use crate::schedule_file::certificate::StoredCertificate;

/// With `has_lines`, each field and each round gets a line; otherwise the whole file is one.
pub(super) fn write(report: &Report<'_>, has_lines: bool, out: &mut impl Write) -> io::Result<()> {
    let Report { network, problem, solution, .. } = report;
    let names = &network.names;
    let [field_break, round_break, last_break] = if has_lines { ["\n  ", "\n    ", "\n"] } else { [""; 3] };
    let certificate = StoredCertificate::new(&solution.lower_bound.certificate, names)
        .ok_or_else(|| io::Error::other("this kind of certificate cannot be stored"))?;
    let sources: Vec<&str> = problem.sources.iter().map(|&source| names.id(source)).collect();
    let is_numbered = problem.model == phonetree_schedule::Model::MessagePassing
        && problem.task == phonetree_schedule::Task::Broadcast;
    let fields = [
        ("format", Some(FORMAT.to_string())),
        ("model", Some(json!(problem.model.name()).to_string())),
        ("task", Some(json!(problem.task.name()).to_string())),
        ("sources", Some(json!(sources).to_string())),
        ("messages", is_numbered.then(|| problem.messages.to_string())),
        ("algorithm", Some(json!(solution.algorithm).to_string())),
        ("rounds", Some(solution.rounds().to_string())),
        ("lower_bound", Some(solution.lower_bound.rounds.to_string())),
        ("optimal", Some(solution.is_optimal().to_string())),
        (
            "guarantee",
            solution.guarantee.as_ref().map(|promise| {
                json!({ "rounds_at_most": promise.rounds_at_most, "statement": promise.statement })
                    .to_string()
            }),
        ),
        ("certificate", Some(serde_json::to_string(&certificate)?)),
    ];
    write!(out, "{{")?;
    for (key, value) in fields.into_iter().filter_map(|(key, value)| Some((key, value?))) {
        write!(out, "{field_break}\"{key}\": {value},")?;
    }
    write!(out, "{field_break}\"schedule\": [")?;
    // Ids are looked up a batch ahead, so that the waits for memory overlap.
    let mut ends = solution.schedule.calls().map(|(_, call)| [names.id(call.from), names.id(call.to)]);
    let mut batch = VecDeque::new();
    for round in 1..=solution.rounds() {
        [if round == 1 { "" } else { "," }, round_break, "["]
            .iter()
            .try_for_each(|part| out.write_all(part.as_bytes()))?;
        for (place, call) in solution.schedule.round(round).enumerate() {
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
            match report.cargo(&call) {
                Some(Cargo::Origin(origin)) => write_id(out, ", \"message\": ", names.id(origin))?,
                _ if is_numbered => write!(out, ", \"message\": {}", call.message)?,
                _ => {}
            }
            out.write_all(b"}")?;
        }
        out.write_all(b"]")?;
    }
    writeln!(out, "{field_break}]{last_break}}}")
}

#[inline]
fn write_id(out: &mut impl Write, prefix: &str, id: &str) -> io::Result<()> {
    out.write_all(prefix.as_bytes())?;
    Ok(serde_json::to_writer(out, id)?)
}
