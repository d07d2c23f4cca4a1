//! The schedule file: reading here, writing in `report::json`.

pub(crate) mod certificate;
mod deductions;
mod packing;
mod refutation;
pub(crate) mod timed;

use std::borrow::Cow;
use std::fmt;

use certificate::StoredCertificate;
use phonetree_graph::{Names, Vertex};
use phonetree_schedule::{Call, Certificate, Model, Problem, Schedule, Task};
use serde::Deserialize;
use serde::de::{Deserializer, Visitor};
pub use timed::TimedFile;

use crate::error::quoted;
use crate::input::decode;
use crate::{Cause, ReadError};

/// The format of all files without link times, directions or targets, and that of the others.
pub(crate) const FORMAT: u64 = 1;
pub(crate) const TIMED_FORMAT: u64 = 2;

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

/// The optional fields of a schedule file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Claims {
    /// The name of the algorithm.
    pub algorithm: Option<String>,
    /// The length of the schedule.
    pub rounds: Option<u64>,
    /// A bound on the optimum.
    pub lower_bound: Option<u64>,
    /// Whether the two meet.
    pub optimal: Option<bool>,
    /// The argument for the bound.
    pub certificate: Option<Certificate>,
    /// The rounds that a theorem promises at most, and its statement.
    pub guarantee: Option<(u64, String)>,
}

/// Why a schedule file could not be turned into a schedule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ScheduleError {
    /// It is not a schedule file.
    #[error(transparent)]
    Unreadable(#[from] ReadError),
    /// It is one, but names a vertex, a message or a certificate that cannot be.
    #[error("{0}")]
    Wrong(String),
}

/// An id, which other tools may write as a number. It borrows from the file where it can.
struct Id<'a>(Cow<'a, str>);

impl<'de: 'a, 'a> Deserialize<'de> for Id<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct IdVisitor;
        impl<'de> Visitor<'de> for IdVisitor {
            type Value = Cow<'de, str>;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("a string or a whole number")
            }

            fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Self::Value, E> {
                Ok(text.into())
            }

            fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
                Ok(text.to_owned().into())
            }

            fn visit_u64<E>(self, number: u64) -> Result<Self::Value, E> {
                Ok(number.to_string().into())
            }

            fn visit_i64<E>(self, number: i64) -> Result<Self::Value, E> {
                Ok(number.to_string().into())
            }
        }
        deserializer.deserialize_any(IdVisitor).map(Id)
    }
}

#[derive(Deserialize)]
#[serde(expecting = "a schedule file: an object with `model`, `task`, `sources` and `schedule`")]
struct Stored<'a> {
    model: String,
    task: String,
    #[serde(borrow, default)]
    sources: Vec<Id<'a>>,
    messages: Option<u32>,
    algorithm: Option<String>,
    rounds: Option<u64>,
    lower_bound: Option<u64>,
    optimal: Option<bool>,
    certificate: Option<serde_json::Value>,
    guarantee: Option<StoredGuarantee>,
    #[serde(borrow)]
    schedule: Vec<Vec<StoredCall<'a>>>,
    format: Option<u64>,
}

#[derive(Deserialize)]
struct StoredGuarantee {
    rounds_at_most: u64,
    #[serde(default)]
    statement: String,
}

#[derive(Deserialize)]
#[serde(expecting = "a call with `from` and `to`")]
struct StoredCall<'a> {
    #[serde(borrow)]
    from: Id<'a>,
    #[serde(borrow)]
    to: Id<'a>,
    #[serde(borrow, default)]
    via: Box<[Id<'a>]>,
    #[serde(borrow)]
    message: Option<Id<'a>>,
}

#[derive(Deserialize)]
struct Version {
    format: Option<u64>,
}

fn check_version(format: Option<u64>) -> Result<(), ReadError> {
    let message = match format {
        None | Some(FORMAT) => return Ok(()),
        Some(TIMED_FORMAT) => "this is format 2, which has link times, directions or targets; \
                           upgrade the program to read it as a `TimedFile`"
            .into(),
        Some(format) => format!(
            "this is format {format}, but this version reads only formats {FORMAT} and {TIMED_FORMAT}; \
             upgrade phonetree"
        ),
    };
    Err(Cause::Malformed.error(message))
}

fn choose<T: Copy + fmt::Display>(all: &[T], name: &str, what: &str) -> Result<T, ReadError> {
    let known = || all.iter().map(T::to_string).collect::<Vec<_>>().join(", ");
    all.iter().copied().find(|item| item.to_string() == name).ok_or_else(|| {
        Cause::Malformed.error(format!("there is no {what} {}; use one of {}", quoted(name), known()))
    })
}

fn malformed_certificate(error: serde_json::Error) -> ScheduleError {
    ScheduleError::Wrong(format!("the certificate is malformed: {error}"))
}

fn vertex(names: &Names, id: &str, place: impl fmt::Display) -> Result<Vertex, ScheduleError> {
    names.find(id).ok_or_else(|| {
        ScheduleError::Wrong(format!("{place}: {} is not the id of a vertex in the graph", quoted(id)))
    })
}

impl ScheduleFile {
    /// Reads a schedule file, looking its ids up in `names`.
    ///
    /// # Errors
    /// When it is not a schedule file of a known format, or names something that does not exist.
    pub fn read(bytes: Vec<u8>, names: &Names) -> Result<Self, ScheduleError> {
        let (text, _) = decode(bytes)?;
        let stored: Stored<'_> = serde_json::from_str(&text).map_err(|error| {
            // A newer format may well have another shape; its number is the more useful complaint.
            let newer = serde_json::from_str(&text)
                .ok()
                .and_then(|version: Version| check_version(version.format).err());
            newer.unwrap_or_else(|| ReadError::from_json(&error))
        })?;
        check_version(stored.format)?;
        let model = choose(Model::ALL, &stored.model, "model")?;
        let task = choose(Task::ALL, &stored.task, "task")?;
        let sources: Vec<Vertex> =
            stored.sources.iter().map(|id| vertex(names, &id.0, "sources")).collect::<Result<_, _>>()?;
        let problem = Problem::broadcast(sources)
            .with_model(model)
            .with_task(task)
            .with_messages(stored.messages.unwrap_or(1));

        let mut schedule = Schedule::new();
        for (round, calls) in (1u32..).zip(stored.schedule) {
            schedule.start_round();
            let find = |id: &Id<'_>| vertex(names, &id.0, format_args!("round {round}"));
            for call in calls {
                let via: Vec<Vertex> = call.via.iter().map(find).collect::<Result<_, _>>()?;
                let is_all_gather = model == Model::MessagePassing && task == Task::Gossip;
                let wrong = |what: &str| {
                    ScheduleError::Wrong(format!(
                        "round {round}: the send from {} to {} {what}",
                        quoted(&call.from.0),
                        quoted(&call.to.0)
                    ))
                };
                let message = match &call.message {
                    Some(origin) if is_all_gather => find(origin)?.number(),
                    Some(piece) => {
                        piece.0.parse().map_err(|_| wrong("carries a message that does not exist"))?
                    }
                    None if is_all_gather || problem.messages > 1 => {
                        return Err(wrong("does not say which `message` it carries"));
                    }
                    None => 0,
                };
                schedule.push(Call::new(find(&call.from)?, find(&call.to)?).through(&via).carrying(message));
            }
        }
        let certificate = stored.certificate.map(|value| {
            let stored: StoredCertificate = serde_json::from_value(value).map_err(malformed_certificate)?;
            stored.resolve(&|id| vertex(names, id, "certificate"))
        });
        let claims = Claims {
            algorithm: stored.algorithm,
            rounds: stored.rounds,
            lower_bound: stored.lower_bound,
            optimal: stored.optimal,
            certificate: certificate.transpose()?,
            guarantee: stored.guarantee.map(|guarantee| (guarantee.rounds_at_most, guarantee.statement)),
        };
        Ok(Self { problem, schedule, claims })
    }
}
