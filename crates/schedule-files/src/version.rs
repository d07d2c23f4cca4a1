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
    /// That whose reader should have `bytes`. It is the first for all that names no other, and that reader complains.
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
        Some(2) => "this is format 2, which has link times, directions or targets; \
                    upgrade the program to read it as a `TimedFile`"
            .into(),
        Some(3) => {
            "this is format 3, of the all-port model; upgrade the program to read it as an `AllPortFile`"
                .into()
        }
        Some(format) => {
            format!("this is format {format}, but this version reads only formats 1 to 3; upgrade phonetree")
        }
    };
    Err(Cause::Malformed.error(message))
}
