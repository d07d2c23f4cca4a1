use std::borrow::Cow;

/// The kind of fault in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// It holds nothing.
    Empty,
    /// It breaks the rules of its format, or is cut short.
    Malformed,
    /// It can be read in more than one way.
    Ambiguous,
    /// It disagrees with its own header or declarations.
    Inconsistent,
    /// It is past a limit.
    TooLarge,
}

/// Why a file could not be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{message}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
#[non_exhaustive]
pub struct ReadError {
    /// The kind of fault.
    pub cause: Cause,
    /// The line, counted from 1, where there is one.
    pub line: Option<usize>,
    /// What is wrong, and the cure.
    pub message: String,
}

impl Cause {
    pub(crate) fn error(self, message: impl Into<String>) -> ReadError {
        ReadError { cause: self, line: None, message: message.into() }
    }

    pub(crate) fn at(self, line: usize, message: impl Into<String>) -> ReadError {
        ReadError { line: Some(line), ..self.error(message) }
    }
}

impl ReadError {
    pub(crate) fn or_at(self, line: usize) -> Self {
        Self { line: self.line.or(Some(line)), ..self }
    }

    /// Adds to what the message advises.
    pub(crate) fn advising(self, advice: &str) -> Self {
        Self { message: format!("{}; {advice}", self.message), ..self }
    }

    pub(crate) fn from_json(error: &serde_json::Error) -> Self {
        let text = error.to_string();
        let what = text.rsplit_once(" at line ").map_or(&*text, |(what, _)| what);
        let advice = if error.is_eof() { "; the file seems to be cut short" } else { "" };
        Cause::Malformed.at(error.line().max(1), format!("{what} (column {}){advice}", error.column()))
    }
}

/// The line that holds byte `offset`.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..offset.min(text.len())]).count()
}

/// A piece of the input, fit to show in a message.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String = text.chars().take(LONGEST).collect();
    format!("`{}{}`", printable(&shown), if shown.len() < text.len() { "..." } else { "" })
}

/// `1 loop`, `2 loops`.
pub(crate) fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// Whether a character could move the cursor, break a line, or reverse the text after it.
pub(crate) fn is_disruptive(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Escapes what could move a terminal's cursor, break a line, or reverse the text after it.
#[doc(hidden)]
pub fn printable(text: &str) -> Cow<'_, str> {
    escaped(text, is_disruptive)
}

pub(crate) fn escaped(text: &str, must_escape: fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(must_escape) {
        return text.into();
    }
    text.chars()
        .map(|c| if must_escape(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}
