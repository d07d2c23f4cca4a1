//! Reading format 1.

use phonetree_diagnostics::text::quoted;
use phonetree_graph::Names;
use phonetree_schedule::{Model, Problem, Schedule, Task};
use serde::Deserialize;

use crate::calls::{RoundCall, require_none_left};
use crate::certificate::StoredCertificate;
use crate::claims::Claims;
use crate::error::ScheduleError;
use crate::fields::vertex;
use crate::header::{Kind, StoredHeader, parse};
use crate::saved::SavedSchedule;

/// What a schedule file says, with its ids resolved. None of it has been checked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScheduleFile {
    /// The problem that it claims to solve.
    pub problem: Problem,
    /// The calls.
    pub schedule: Schedule,
    /// Everything else, which a file from another tool may leave out.
    pub claims: Claims,
}

#[derive(Deserialize)]
#[serde(expecting = "a schedule file: an object with `model`, `task`, `sources` and `schedule`")]
struct Stored<'a> {
    messages: Option<u32>,
    calls_a_round: Option<u32>,
    #[serde(borrow)]
    schedule: Vec<Vec<RoundCall<'a>>>,
}

impl ScheduleFile {
    /// Reads a schedule file, looking its ids up in `names`.
    ///
    /// # Errors
    /// When it is not a schedule file of a known format, or names something that does not exist.
    pub fn read(bytes: Vec<u8>, names: &Names) -> Result<Self, ScheduleError> {
        Self::resolve(&bytes.into(), names)
    }

    /// As [`read`](Self::read), for a file that has been streamed.
    pub fn resolve(saved: &SavedSchedule, names: &Names) -> Result<Self, ScheduleError> {
        let header = StoredHeader::read(saved.outline()?, Kind::Plain)?;
        let stored: Stored<'_> = parse(saved.outline()?)?;
        require_none_left(&stored.schedule)?;
        let (model, task, sources) = header.question(Model::has_rounds, names)?;
        let problem = Problem::broadcast(sources)
            .with_model(model)
            .with_task(task)
            .with_messages(stored.messages.unwrap_or(1))
            .with_calls_a_round(stored.calls_a_round.unwrap_or(1));

        let is_all_gather = model == Model::MessagePassing && task == Task::Gossip;
        let schedule = saved.calls.in_rounds(names, |round, call, message| {
            let wrong = |what: &str| {
                let [from, to] = [call.from, call.to].map(|end| quoted(names.id(end)));
                ScheduleError::Wrong(format!("round {round}: the send from {from} to {to} {what}"))
            };
            match message {
                Some(origin) if is_all_gather => {
                    Ok(vertex(names, origin, format_args!("round {round}"))?.number())
                }
                Some(piece) => piece.parse().map_err(|_| wrong("carries a message that does not exist")),
                None if is_all_gather || problem.messages > 1 => {
                    Err(wrong("does not say which `message` it carries"))
                }
                None => Ok(0),
            }
        })?;
        let (mut claims, certificate) = header.claims::<StoredCertificate>()?;
        let resolve = |stored: StoredCertificate| stored.resolve(&|id| vertex(names, id, "certificate"));
        claims.certificate = certificate.map(resolve).transpose()?;
        Ok(Self { problem, schedule, claims })
    }
}
