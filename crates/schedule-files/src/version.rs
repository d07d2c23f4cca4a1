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
        // What `solve` writes tells at once, and may be gigabytes.
        if bytes.starts_with(b"{\n  \"format\": 1,") {
            return Self::Plain;
        }
        let number = decode(bytes.to_vec()).ok().and_then(|(text, _)| stated_number(&text));
        if number == Some(Self::Timed.number()) { Self::Timed } else { Self::Plain }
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
        Some(format) => {
            format!("this is format {format}, but this version reads only formats 1 and 2; upgrade phonetree")
        }
    };
    Err(Cause::Malformed.error(message))
}
