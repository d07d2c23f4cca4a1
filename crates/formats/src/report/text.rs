use std::io::{self, Write};

use super::Report;

/// What a shortened report keeps: this many rounds at each end, and calls a round.
const ROUNDS_AT_EACH_END: u32 = 12;
const CALLS_A_ROUND: usize = 8;

pub(super) fn write(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    let schedule = &report.solution.schedule;
    let caption = report.network.captions();
    writeln!(out, "{}\n{}", report.verdict(), report.question())?;
    if let Some(guarantee) = &report.solution.guarantee {
        writeln!(out, "guaranteed at most {} rounds ({})", guarantee.rounds_at_most, guarantee.statement)?;
    }
    let rounds = schedule.rounds();
    let hidden = if report.is_shortened && rounds > 3 * ROUNDS_AT_EACH_END {
        ROUNDS_AT_EACH_END + 1..rounds - ROUNDS_AT_EACH_END + 1
    } else {
        0..0
    };
    let most_calls = if report.is_shortened { CALLS_A_ROUND } else { usize::MAX };
    let width = rounds.to_string().len();
    let arrow = if report.is_exchange() { " <-> " } else { " -> " };
    let mut is_cut = !hidden.is_empty();
    for round in (1..=rounds).filter(|round| !hidden.contains(round)) {
        if round == hidden.end {
            writeln!(out, "... {} more rounds", hidden.len())?;
        }
        write!(out, "round {round:width$}:")?;
        for (place, call) in schedule.round(round).take(most_calls).enumerate() {
            for part in [if place == 0 { " " } else { ", " }, &caption(call.from), arrow, &caption(call.to)] {
                out.write_all(part.as_bytes())?;
            }
            if call.via.len() > most_calls {
                is_cut = true;
                write!(out, " (via {} others)", call.via.len())?;
            } else if !call.via.is_empty() {
                write!(
                    out,
                    " (via {})",
                    call.via.iter().map(|&relay| caption(relay)).collect::<Vec<_>>().join(", ")
                )?;
            }
            if let Some(cargo) = report.cargo(&call) {
                write!(out, " (message {})", cargo.text(&caption))?;
            }
        }
        if let Some(more @ 1..) = schedule.round(round).len().checked_sub(most_calls) {
            is_cut = true;
            write!(out, " and {more} more")?;
        }
        writeln!(out)?;
    }
    if is_cut {
        writeln!(out, "(shortened for the terminal; use -o FILE or a pipe for every call)")?;
    }
    Ok(())
}
