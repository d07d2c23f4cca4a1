//! In a delimited file, a line that begins with `#` may be a comment, a row that was commented out, or a
//! row whose first name begins with `#`. Only the other rows can tell.

use std::borrow::Cow;

use foldhash::HashSet;

use super::cell::is_number;
use super::rows::{Fields, Rows};
use super::vocabulary;

struct Candidate<'a> {
    line: usize,
    fields: Fields<'a>,
}

/// The lines of `start` that begin with `#` and are rows.
pub(super) fn find_rows(start: &Rows<'_>) -> Vec<usize> {
    let candidates = candidates(start);
    if candidates.is_empty() {
        return Vec::new();
    }
    let mut names: HashSet<Cow<'_, str>> = HashSet::default();
    let mut widths = HashSet::default();
    let mut first_line = None;
    let mut rows = start.clone();
    let mut fields = Fields::new();
    while let Ok(Some(line)) = rows.next(&mut fields) {
        first_line = first_line.or(Some(line));
        widths.insert(fields.len());
        names.extend(fields.drain(..));
    }
    let second_names: HashSet<&str> = candidates.iter().map(|candidate| &*candidate.fields[1]).collect();

    let is_row = |Candidate { line, fields }: &Candidate<'_>| {
        let name = &*fields[0];
        if !widths.is_empty() && !widths.contains(&fields.len()) {
            return false;
        }
        if names.contains(name) || second_names.contains(name) {
            return true;
        }
        // Above the first row stand titles and column names, which have nothing in common with it.
        let is_above = first_line.is_some_and(|first| *line < first);
        if is_above && (!names.contains(&fields[1]) || vocabulary::named_ends(fields).next().is_some()) {
            return false;
        }
        let bare = name.trim_start_matches('#');
        !bare.is_empty() && !names.contains(bare)
    };
    candidates.iter().filter(|candidate| is_row(candidate)).map(|candidate| candidate.line).collect()
}

/// The lines with a `#` directly before a name, and a second field.
fn candidates<'a>(start: &Rows<'a>) -> Vec<Candidate<'a>> {
    let text = start.rest;
    let mut found = Vec::new();
    // No name begins with the separator.
    if start.separator == b'#' {
        return found;
    }
    // Each separator is tried on each file, and most can be spared the search through all of it.
    const OPENING_BYTES: usize = 1 << 16;
    if !text.as_bytes()[..text.len().min(OPENING_BYTES)].contains(&start.separator) {
        return found;
    }
    let mut line = start.line;
    let mut counted_to = 0;
    let begins_line = |&offset: &usize| offset == 0 || text.as_bytes()[offset - 1] == b'\n';
    for offset in memchr::memchr_iter(b'#', text.as_bytes()).filter(begins_line) {
        let content = text[offset..].lines().next().unwrap_or_default();
        if content[1..].starts_with(char::is_whitespace) || !content.contains(char::from(start.separator)) {
            continue;
        }
        line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted_to..offset]).count();
        counted_to = offset;
        let mut row = Rows::new(content, start.separator);
        let mut fields = Fields::new();
        row.hash_rows = [1].into();
        if row.next(&mut fields).is_err() || fields.len() < 2 {
            continue;
        }
        // `#3,4` is an edge that was commented out; `#3,#4` is one between numbered things.
        if !(is_number(&fields[0][1..]) && is_number(&fields[1])) {
            found.push(Candidate { line, fields });
        }
    }
    found
}
