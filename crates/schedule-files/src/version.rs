//! The number of a file's format.

use phonetree_graph_files::{Cause, ReadError, decode};
use serde::Deserialize;

/// A format of schedule files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Version {
    /// Without link times, directions or targets.
    Plain = 1,
    /// With some of those.
    Timed = 2,
    /// Of the all-port model.
    AllPort = 3,
}

#[derive(Deserialize)]
struct Stored {
    format: Option<u64>,
}

fn stated_number(text: &str) -> Option<u64> {
    serde_json::from_str::<Stored>(text).ok()?.format
}

impl Version {
    /// The format that `bytes` say they have. If they name none that is known it is the first, whose reader then says
    /// what is wrong.
    pub fn of(bytes: &[u8]) -> Self {
        const ALL: [Version; 3] = [Version::Plain, Version::Timed, Version::AllPort];
        // What `solve` writes tells at once, and may be gigabytes.
        let begins_so =
            |version: &Self| bytes.starts_with(format!("{{\n  \"format\": {},", version.number()).as_bytes());
        let stated = || {
            let number = stated_number(&decode(bytes.to_vec()).ok()?.0)?;
            ALL.into_iter().find(|version| version.number() == number)
        };
        ALL.into_iter().find(begins_so).or_else(stated).unwrap_or(Self::Plain)
    }

    pub(crate) fn number(self) -> u64 {
        self as u64
    }
}

/// Fails if `text` says that it is of another format than the first.
pub(crate) fn require_first_of(text: &str) -> Result<(), ReadError> {
    require_first(stated_number(text))
}

pub(crate) fn require_first(format: Option<u64>) -> Result<(), ReadError> {
    let message = match format {
        None | Some(1) => return Ok(()),
        Some(2) => {
            "this is format 2, which has link times, directions or targets; \
             upgrade the program to read it as a `TimedFile`"
        }
        Some(3) => {
            "this is format 3, of the all-port model; upgrade the program to read it as an `AllPortFile`"
        }
        Some(format) => return Err(unknown(format)),
    };
    Err(Cause::Malformed.error(message))
}

/// Fails for a later format, in which the same fields may mean something else.
pub(crate) fn require_not_newer(format: Option<u64>) -> Result<(), ReadError> {
    match format {
        Some(format) if format > Version::AllPort.number() => Err(unknown(format)),
        _ => Ok(()),
    }
}

fn unknown(format: u64) -> ReadError {
    let message =
        format!("this is format {format}, but this version reads only formats 1 to 3; upgrade phonetree");
    Cause::Malformed.error(message)
}

#[cfg(test)]
mod tests {
    use phonetree_graph::Graph;
    use phonetree_graph_files::Network;

    use crate::{AllPortFile, TimedFile};

    #[test]
    fn no_reader_takes_a_later_format_for_its_own() {
        let network = Network::numbered(Graph::from_edges(2, [(0, 1)]).unwrap());
        let timed = r#"{"format": 4, "model": "postal", "task": "broadcast", "sources": [0], "tick": 1, "calls": []}"#;
        let all_port = r#"{"format": 4, "model": "all-port", "task": "all-gather", "ranks": [0, 1], "size": 2,
                           "chunks": 1, "latency": 1, "bandwidth": 1, "tick": 1, "calls": []}"#;
        let errors = [
            TimedFile::read(timed.into(), &network).unwrap_err(),
            AllPortFile::read(all_port.into(), &network).unwrap_err(),
        ];
        for error in errors {
            assert!(error.to_string().contains("this is format 4"), "{error}");
        }
    }
}
