//! Users' names and numbers, fit for a sentence.

use std::borrow::Cow;

/// A piece of the input, fit to show in a message.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String = text.chars().take(LONGEST).collect();
    format!("`{}{}`", printable(&shown), if shown.len() < text.len() { "..." } else { "" })
}

/// `1 loop`, `2 loops`.
pub fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// The first few of `items`, as in `a, b and 3 more`.
pub fn listed(items: impl ExactSizeIterator<Item = impl ToString>, most: usize) -> String {
    let more = items.len().saturating_sub(most);
    let shown = items.take(most).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    if more == 0 { shown } else { format!("{shown} and {more} more") }
}

/// Whether a character could move the cursor, break a line, or reverse the text after it.
pub fn is_disruptive(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Escapes what could move a terminal's cursor, break a line, or reverse the text after it.
pub fn printable(text: &str) -> Cow<'_, str> {
    escaped(text, is_disruptive)
}

/// Escapes the characters that `must_escape` picks.
pub fn escaped(text: &str, must_escape: fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(must_escape) {
        return text.into();
    }
    text.chars()
        .map(|c| if must_escape(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}
