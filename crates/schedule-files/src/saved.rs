//! A schedule file of any format, before its graph is known.

use std::io::{self, Read};

use phonetree_graph_files::{Cause, ReadError, ReadOptions, decode, decode_stream};

use crate::calls::Calls;
use crate::header::Header;
use crate::outline::split;

/// A schedule file of any format, with its calls in a compact form. Its [`header`](Self::header) says how to read its
/// graph, and which of [`ScheduleFile`](crate::ScheduleFile) and the others then resolves it.
///
/// A fault in the file shows only when it is resolved.
#[derive(Debug)]
pub struct SavedSchedule {
    outline: Result<String, ReadError>,
    pub(crate) calls: Calls,
}

impl SavedSchedule {
    /// Reads a file, gzipped or not, in one pass. Its calls take less memory than their text.
    ///
    /// # Errors
    /// Those of the `source`.
    pub fn read(source: impl Read) -> io::Result<Self> {
        match decode_stream(source).and_then(split) {
            Ok((outline, calls)) => Ok(Self { outline: text_of(outline), calls }),
            Err(error) => Ok(Self { outline: Err(error.downcast::<ReadError>()?), calls: Calls::default() }),
        }
    }

    /// What it says of itself. A file that is no schedule is of the plain kind, whose reader then says what is wrong.
    pub fn header(&self) -> Header {
        Header::of(self.outline().unwrap_or_default())
    }

    /// Its JSON without the calls.
    pub(crate) fn outline(&self) -> Result<&str, ReadError> {
        self.outline.as_deref().map_err(Clone::clone)
    }

    pub(crate) fn into_parts(self) -> Result<(String, Calls), ReadError> {
        Ok((self.outline?, self.calls))
    }
}

impl From<Vec<u8>> for SavedSchedule {
    fn from(bytes: Vec<u8>) -> Self {
        Self::read(&bytes[..]).expect("reading from memory does not fail")
    }
}

fn text_of(bytes: Vec<u8>) -> Result<String, ReadError> {
    let is_no_text = |error: ReadError| match error.cause {
        Cause::Empty => error,
        _ => Cause::Malformed.error("this is no schedule file, which is JSON in UTF-8"),
    };
    let text = decode(bytes, &ReadOptions::default()).map_err(is_no_text)?;
    if !text.trim_start().starts_with('{') {
        let what = "this is no schedule file, which is a JSON object; save the answer under a name that ends in .json";
        return Err(Cause::Malformed.error(what));
    }
    Ok(text)
}
