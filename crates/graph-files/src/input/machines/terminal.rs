//! What a terminal adds to a tool's output.

use std::borrow::Cow;

const ESCAPE: char = '\u{1b}';
/// A web page puts it in place of blanks.
const NO_BREAK_SPACE: char = '\u{a0}';
/// What is left of the escape character in text that was pasted somewhere.
const PASTED_ESCAPES: [&str; 7] = ["\u{fffd}", "\u{241b}", "^[", "\\033", "\\x1b", "\\e", "ESC"];
/// `nvidia-smi` underlines its first line with these.
const UNDERLINING: [&str; 2] = ["[4m", "[0m"];

/// A line without the codes for colours, underlining and the like.
pub(super) fn without_escapes(line: &str) -> Cow<'_, str> {
    if !line.contains([ESCAPE, NO_BREAK_SPACE]) && !UNDERLINING.iter().any(|code| line.contains(code)) {
        return line.into();
    }
    let mut pieces = line.split(ESCAPE);
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        // A control sequence is a bracket, parameters, and one letter.
        let after_code =
            piece.strip_prefix('[').and_then(|code| code.split_once(|c: char| c.is_ascii_alphabetic()));
        plain += after_code.map_or(piece, |(_, rest)| rest);
    }
    for code in UNDERLINING {
        for escape in PASTED_ESCAPES.into_iter().chain([""]) {
            plain = plain.replace(&format!("{escape}{code}"), " ");
        }
    }
    plain.replace(NO_BREAK_SPACE, " ").into()
}

/// Whether a line that is no part of a tool's output looks like a shell's prompt.
pub(super) fn is_prompt(line: &str) -> bool {
    line.contains(['$', '@', '%', '>'])
}
