//! The fields that schedule files of all formats share: the format, the model, the task and the sources, and the claims.

use phonetree_graph::{Names, Vertex};
use phonetree_graph_files::{Cause, Purpose, ReadError};
use phonetree_network::{Directions, Edition, Rules, Samples};
use phonetree_schedule::{Model, Task};
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use crate::claims::Claims;
use crate::error::ScheduleError;
use crate::fields::{Id, choose, find_all, unit};

const LATEST_FORMAT: u64 = 4;
const LATEST_READING: u64 = 2;

/// A family of models that share their types of problem, solution and schedule file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Problems in rounds, over equal links that work both ways. Its file is a [`ScheduleFile`](crate::ScheduleFile).
    Plain,
    /// Problems with link times, directions or targets. Its file is a [`TimedFile`](crate::TimedFile).
    Timed,
    /// Collectives in the all-port model. Its file is an [`AllPortFile`](crate::AllPortFile).
    AllPort,
}

/// What a schedule file says about how to read it and its graph.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Header {
    /// The kind of problem that it is about.
    pub kind: Kind,
    /// The rules by which its graph was read.
    pub edition: Edition,
    /// What its graph was read for.
    pub purpose: Purpose,
    /// Whether it lets every link work both ways.
    pub is_undirected: bool,
    /// Whether it is a [`TimesFile`](crate::TimesFile).
    pub has_times: bool,
    /// Whether there was a header to read. If not, the other fields are defaults.
    pub is_readable: bool,
}

impl Header {
    pub(crate) fn of(outline: &str) -> Self {
        let parsed: Option<StoredHeader<'_>> = serde_json::from_str(outline).ok();
        let (is_readable, stored) = (parsed.is_some(), parsed.unwrap_or_default());
        let kind = stored.kind();
        let purpose = match stored.bandwidth {
            _ if kind != Kind::AllPort => Purpose::Calls,
            Some(serde_json::Value::String(_)) => Purpose::Bandwidths,
            _ => Purpose::Fabric,
        };
        Self {
            kind,
            edition: stored.edition(),
            purpose,
            is_undirected: stored.undirected,
            is_readable,
            has_times: stored.best_sources.is_some(),
        }
    }
}

pub(crate) fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, ReadError> {
    serde_json::from_str(text).map_err(|error| ReadError::from_json(&error))
}

/// It has a pass of its own over the outline. Were it flattened into each format's fields, errors would lose their lines.
#[derive(Default, Deserialize)]
#[serde(default, expecting = "a schedule file: an object with `model`, `task`, and a `schedule` or `calls`")]
pub(crate) struct StoredHeader<'a> {
    format: Option<u64>,
    reading: Option<u64>,
    model: Option<String>,
    task: Option<String>,
    #[serde(borrow)]
    sources: Vec<Id<'a>>,
    targets: Option<IgnoredAny>,
    best_sources: Option<IgnoredAny>,
    bandwidth: Option<serde_json::Value>,

    directed: bool,
    undirected: bool,
    unit: Option<String>,
    samples: Option<String>,
    skip_unmeasured: bool,
    keep_zeros: bool,

    algorithm: Option<String>,
    rounds: Option<u64>,
    lower_bound: Option<u64>,
    optimal: Option<bool>,
    certificate: Option<serde_json::Value>,
    guarantee: Option<StoredGuarantee>,
}

/// All that can be read of a file from a later release.
#[derive(Default, Deserialize)]
struct Version {
    format: Option<u64>,
    reading: Option<u64>,
}

#[derive(Deserialize)]
struct StoredGuarantee {
    rounds_at_most: u64,
    #[serde(default)]
    statement: String,
}

impl<'a> StoredHeader<'a> {
    /// Fails for a file of another `kind`, or from a later release, in which the same fields may mean something else.
    pub(crate) fn read(text: &'a str, kind: Kind) -> Result<Self, ReadError> {
        let header: Result<Self, _> = parse(text);
        let Version { format, reading } = match &header {
            Ok(header) => Version { format: header.format, reading: header.reading },
            Err(_) => parse(text).unwrap_or_default(),
        };
        let what = match (format, reading, header) {
            (Some(format), ..) if !(1..=LATEST_FORMAT).contains(&format) => format!(
                "this is format {format}, but this version reads only formats 1 to {LATEST_FORMAT}; upgrade phonetree"
            ),
            (_, Some(reading), _) if !(1..=LATEST_READING).contains(&reading) => format!(
                "its `reading` is {reading}, but this version knows only 1 to {LATEST_READING}; upgrade phonetree"
            ),
            (Some(format), _, Ok(header)) if header.kind() != kind => {
                let reader = match header.kind() {
                    Kind::Plain => "a `ScheduleFile`",
                    Kind::Timed => "a `TimedFile`",
                    Kind::AllPort => "an `AllPortFile`",
                };
                format!("this is format {format}; upgrade the program to read it as {reader}")
            }
            (.., header) => return header,
        };
        Err(Cause::Malformed.error(what))
    }

    /// Another tool may leave the format out, and its fields then tell.
    fn kind(&self) -> Kind {
        match (self.format, self.model.as_deref()) {
            (Some(3 | 4), _) | (None, Some("all-port")) => Kind::AllPort,
            (Some(2), _) | (None, Some("postal")) => Kind::Timed,
            (None, _) if self.directed || self.targets.is_some() => Kind::Timed,
            _ => Kind::Plain,
        }
    }

    /// A file without a `format` is from another tool, and gets today's rules.
    fn edition(&self) -> Edition {
        let is_first = matches!((self.format, self.reading), (Some(_), None) | (_, Some(1)));
        if is_first { Edition::First } else { Edition::Second }
    }

    /// Its model, which must be one that the format `has`; its task; and its sources.
    pub(crate) fn question(
        &self,
        has: fn(Model) -> bool,
        names: &Names,
    ) -> Result<(Model, Task, Vec<Vertex>), ScheduleError> {
        let missing = |key| Cause::Malformed.error(format!("missing field `{key}`"));
        let models: Vec<Model> = Model::ALL.iter().copied().filter(|&model| has(model)).collect();
        let model = choose(&models, self.model.as_ref().ok_or_else(|| missing("model"))?, "model")?;
        let task = choose(Task::ALL, self.task.as_ref().ok_or_else(|| missing("task"))?, "task")?;
        Ok((model, task, find_all(names, &self.sources, "sources")?))
    }

    pub(crate) fn rules(&self) -> Result<Rules, ReadError> {
        let mut rules = Rules::default();
        rules.directions = match (self.directed, self.undirected) {
            (false, false) => Directions::AsDeclared,
            (true, false) => Directions::Directed,
            (false, true) => Directions::Undirected,
            (true, true) => {
                return Err(Cause::Malformed.error("it is both `directed` and `undirected`; keep one"));
            }
        };
        rules.unit = self.unit.as_ref().map(|name| unit(name, "unit", "ms")).transpose()?;
        let samples = self.samples.as_deref().unwrap_or(Samples::Parallel.name());
        rules.samples = Some(choose(Samples::ALL, samples, "samples")?);
        rules.skips_unmeasured = self.skip_unmeasured;
        rules.keeps_zeros = self.keep_zeros;
        rules.edition = self.edition();
        Ok(rules)
    }

    /// The claims, and apart from them the certificate, whose kinds depend on the format.
    pub(crate) fn claims<Stored: DeserializeOwned>(self) -> Result<(Claims, Option<Stored>), ScheduleError> {
        let Self { algorithm, rounds, lower_bound, optimal, certificate, guarantee, .. } = self;
        let guarantee = guarantee.map(|guarantee| (guarantee.rounds_at_most, guarantee.statement));
        let certificate = certificate.map(serde_json::from_value).transpose();
        let certificate = certificate
            .map_err(|error| ScheduleError::Wrong(format!("the certificate is malformed: {error}")))?;
        Ok((Claims { algorithm, rounds, lower_bound, optimal, certificate: None, guarantee }, certificate))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_reader_takes_a_later_format_for_its_own() {
        for kind in [Kind::Plain, Kind::Timed, Kind::AllPort] {
            let error = StoredHeader::read(r#"{"format": 99, "model": "postal", "rounds": 1.5}"#, kind)
                .err()
                .unwrap();
            assert!(error.to_string().contains("this is format 99"), "{error}");
        }
    }
}
