//! Takes the calls out of a schedule file while it streams by, since they may be gigabytes.
//!
//! What remains is the file's *outline*: the same JSON with empty lists of calls. A call that does not parse stays in it, and
//! so does all that follows in its list. Whoever parses the outline then reports the fault, at its own line.

use std::io::{self, Read};

use serde::Deserialize;

use crate::calls::Calls;

/// The bytes that are read at a time.
const BLOCK: usize = 1 << 18;
/// While the outline is shorter, the calls leave blanks behind, so that later faults on their line keep their columns.
const MAX_PADDED: usize = 1 << 20;

/// The two fields that hold calls.
#[derive(Clone, Copy)]
enum List {
    /// `schedule`, a list of lists.
    Rounds,
    /// `calls`.
    Started,
}

/// What the bytes at the head of a list turn out to be.
enum Head<Call> {
    /// A call, and its length with the comma after it.
    Call(Call, usize),
    CutShort,
    Other,
}

struct Splitter<R> {
    source: R,
    /// The bytes that have been read. Those before `at` are done with.
    window: Vec<u8>,
    at: usize,
    /// Up to here the window cuts no number in two. The parser would take half of one for a fault.
    whole: usize,
    outline: Vec<u8>,
    /// The bytes that have been taken out of the outline's last line.
    missing_columns: usize,
    calls: Calls,
}

/// The outline of the JSON in `source`, and its calls.
pub(crate) fn split(source: impl Read) -> io::Result<(Vec<u8>, Calls)> {
    let mut splitter = Splitter {
        source,
        window: Vec::new(),
        at: 0,
        whole: 0,
        outline: Vec::new(),
        missing_columns: 0,
        calls: Calls::default(),
    };
    splitter.run()?;
    Ok((splitter.outline, splitter.calls))
}

impl<R: Read> Splitter<R> {
    fn run(&mut self) -> io::Result<()> {
        let (mut depth, mut list) = (0_i64, None);
        while let Some(byte) = self.copy_byte()? {
            match byte {
                b'"' => {
                    let start = self.outline.len() - 1;
                    self.copy_string()?;
                    // The last string before a list at the top is its key.
                    if depth == 1 {
                        list = match serde_json::from_slice::<String>(&self.outline[start..]).as_deref() {
                            Ok("schedule") => Some(List::Rounds),
                            Ok("calls") => Some(List::Started),
                            _ => None,
                        };
                    }
                }
                b'{' | b'[' => depth += 1,
                b'}' | b']' => depth -= 1,
                b'\n' => self.missing_columns = 0,
                _ => {}
            }
            if let (b'[', 2, Some(list @ List::Started)) | (b'[', 3, Some(list @ List::Rounds)) =
                (byte, depth, list)
            {
                self.take_calls(list)?;
            }
        }
        Ok(())
    }

    /// Reads on, and tells whether there was more. The window doubles, so that a long call is parsed only a few times.
    fn fill(&mut self) -> io::Result<bool> {
        self.window.drain(..std::mem::take(&mut self.at));
        let wanted = BLOCK.max(self.window.len()) as u64;
        let count = self.source.by_ref().take(wanted).read_to_end(&mut self.window)?;
        self.whole = self
            .window
            .iter()
            .rposition(|byte| !b"0123456789+-.eE".contains(byte))
            .map_or(0, |last| last + 1);
        Ok(count > 0)
    }

    fn copy_byte(&mut self) -> io::Result<Option<u8>> {
        if self.at == self.window.len() && !self.fill()? {
            return Ok(None);
        }
        let byte = self.window[self.at];
        self.at += 1;
        self.outline.push(byte);
        Ok(Some(byte))
    }

    /// Copies up to the closing quote.
    fn copy_string(&mut self) -> io::Result<()> {
        loop {
            match self.copy_byte()? {
                None | Some(b'"') => return Ok(()),
                Some(b'\\') => drop(self.copy_byte()?),
                Some(_) => {}
            }
        }
    }

    /// Takes the calls from the head of a list that has just been opened.
    fn take_calls(&mut self, list: List) -> io::Result<()> {
        if let List::Rounds = list {
            self.calls.start_round();
        }
        loop {
            let bytes = &self.window[self.at..self.whole.max(self.at)];
            let taken = match list {
                List::Rounds => head(bytes).map(|call| self.calls.push_to_round(&call)),
                List::Started => head(bytes).map(|call| self.calls.push_started(&call)),
            };
            match taken {
                Head::Call((), length) => self.skip(length),
                Head::CutShort if self.fill()? => {}
                _ => break,
            }
        }
        let is_whole = past_blanks(&self.window[self.at..]).starts_with(b"]");
        if !is_whole || self.outline.len() + self.missing_columns < MAX_PADDED {
            self.outline.resize(self.outline.len() + std::mem::take(&mut self.missing_columns), b' ');
        }
        Ok(())
    }

    /// Leaves so many bytes out of the outline, but for their line breaks.
    fn skip(&mut self, length: usize) {
        self.missing_columns += length;
        for offset in memchr::memchr_iter(b'\n', &self.window[self.at..self.at + length]) {
            self.outline.push(b'\n');
            self.missing_columns = length - offset - 1;
        }
        self.at += length;
    }
}

fn head<'a, Call: Deserialize<'a>>(bytes: &'a [u8]) -> Head<Call> {
    if past_blanks(bytes).starts_with(b"]") {
        return Head::Other;
    }
    let mut values = serde_json::Deserializer::from_slice(bytes).into_iter();
    let call = match values.next() {
        Some(Ok(call)) => call,
        Some(Err(error)) if !error.is_eof() => return Head::Other,
        _ => return Head::CutShort,
    };
    let rest = past_blanks(&bytes[values.byte_offset()..]);
    match (rest.first(), rest.get(1..).and_then(|after| past_blanks(after).first())) {
        (Some(b']'), _) => Head::Call(call, bytes.len() - rest.len()),
        (None, _) | (Some(b','), None) => Head::CutShort,
        (Some(b','), Some(&next)) if next != b']' => Head::Call(call, bytes.len() - rest.len() + 1),
        _ => Head::Other,
    }
}

fn past_blanks(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.iter().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n')).count()..]
}

impl<Call> Head<Call> {
    fn map<T>(self, change: impl FnOnce(Call) -> T) -> Head<T> {
        match self {
            Self::Call(call, length) => Head::Call(change(call), length),
            Self::CutShort => Head::CutShort,
            Self::Other => Head::Other,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calls::{RoundCall, StartedCall};

    #[derive(Deserialize)]
    struct Lists<'a> {
        #[serde(borrow, default)]
        schedule: Vec<Vec<RoundCall<'a>>>,
        #[serde(borrow, default)]
        calls: Vec<StartedCall<'a>>,
    }

    /// The number of calls in `text`, or the parser's complaint.
    fn count(text: &[u8]) -> Result<usize, String> {
        let lists: Lists<'_> = serde_json::from_slice(text).map_err(|error| error.to_string())?;
        Ok(lists.calls.len() + lists.schedule.iter().map(Vec::len).sum::<usize>())
    }

    fn assert_splits_faithfully(text: &[u8]) {
        let (outline, calls) = split(text).unwrap();
        let left = count(&outline);
        assert_eq!(left.clone().map(|_| calls.count()), count(text), "{}", String::from_utf8_lossy(text));
        assert_eq!(left.unwrap_or(0), 0);
    }

    #[test]
    fn a_damaged_file_has_the_fault_that_the_whole_text_has() {
        let text = br#"{"a": ["calls", {"calls": [1]}], "b": "\"[{", "schedule": [[{"from": "a]", "to": 2},
            {"from": "b", "to": "c", "via": ["d"]}], [] , [ {"from": 1, "to": "\u00e9"} ]], "c\u0061lls": [
            {"from": 1, "to": 2, "start": 30} , {"from": 2, "to": 3, "start": 4, "chunks": [1, [3, 4]]}], "z": [[2]]}"#;
        assert_eq!(count(text), Ok(5));
        for place in 0..text.len() {
            assert_splits_faithfully(&text[..place]);
            assert_splits_faithfully(&[&text[..place], &text[place + 1..]].concat());
            for byte in *b",]}[{\"\\x1\n\x0c" {
                assert_splits_faithfully(&[&text[..place], &[byte], &text[place..]].concat());
            }
        }
    }

    #[test]
    fn calls_may_straddle_blocks() {
        let call = r#"{"from": "é", "to": "b", "start": 12345, "t": -1.5e+3, "u": true} ,"#;
        let long = format!(r#"{{"from": "{}", "to": 1, "start": 0}}"#, "x".repeat(3 * BLOCK));
        for shift in 0..call.len() {
            let text =
                format!(r#"{{"calls": [{}{}{long}]}}"#, " ".repeat(BLOCK - 90 + shift), call.repeat(3));
            assert_splits_faithfully(text.as_bytes());
        }
    }
}
