//! Splits text into rows of fields, with comments, quotes, brackets and ruled lines.
//!
//! The csv crate does not fit here: it knows no runs of blanks, no quotes after a space, and takes an
//! unclosed quote to the end of the file without a word.

use std::borrow::Cow;
use std::rc::Rc;

use crate::{Cause, ReadError};

const MAX_LINE: usize = 16 << 20;
/// The separator that stands for any run of blanks.
pub(crate) const BLANKS: u8 = b' ';
/// The separator that stands for two or more blanks, as between aligned columns. Text never holds this byte.
pub(crate) const GAPS: u8 = 0;

pub(crate) type Fields<'a> = Vec<Cow<'a, str>>;

#[derive(Clone)]
pub(crate) struct Rows<'a> {
    pub(crate) rest: &'a str,
    /// The line on which `rest` begins.
    pub(crate) line: usize,
    pub(crate) separator: u8,
    /// The fields of the last row, with the empty ones at its end.
    pub(crate) written_width: usize,
    /// The lines that begin with `#` and yet are rows, in order.
    pub(super) hash_rows: Rc<[usize]>,
    /// The last line that was a rule, such as `|---|---|`.
    pub(super) last_rule: Option<usize>,
    /// Set by a bracket that is never closed, so that a line is not searched again for each of many.
    has_stray_bracket: bool,
}

pub(crate) fn is_comment(line: &str) -> bool {
    line.starts_with(['#', '%']) || line.starts_with("//")
}

/// The lines that are neither empty nor comments, trimmed, with their numbers.
pub(crate) fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty() && !is_comment(line))
}

fn is_rule(line: &str) -> bool {
    let is_drawn = |c: char| ('\u{2500}'..='\u{257f}').contains(&c);
    line.chars().all(|c| "-=+|:,;".contains(c) || c.is_whitespace() || is_drawn(c))
        && (["---", "===", "-|", "-:", "-+"].iter().any(|mark| line.contains(mark))
            || line.contains(is_drawn))
}

/// The count of rows that a database prints below a table: `(8 rows)`, `8 rows in set`.
fn is_footer(line: &str) -> bool {
    let mut words = line.trim_start_matches(['(', '[']).split_whitespace();
    words.next().is_some_and(|count| count.parse::<u64>().is_ok())
        && words.next().is_some_and(|word| matches!(word.trim_end_matches(')'), "row" | "rows"))
}

impl<'a> Rows<'a> {
    pub(crate) fn new(text: &'a str, separator: u8) -> Self {
        Self {
            rest: text,
            line: 1,
            separator,
            written_width: 0,
            hash_rows: Rc::new([]),
            last_rule: None,
            has_stray_bracket: false,
        }
    }

    pub(crate) fn is_delimited(&self) -> bool {
        !matches!(self.separator, BLANKS | GAPS)
    }

    /// Puts the next row that is not empty into `fields`, without empty fields at its end, and returns its line.
    pub(crate) fn next(&mut self, fields: &mut Fields<'a>) -> Result<Option<usize>, ReadError> {
        while !self.rest.is_empty() {
            let line = self.line;
            fields.clear();
            self.skip_blanks();
            let end = memchr::memchr(b'\n', self.rest.as_bytes()).unwrap_or(self.rest.len());
            if end > MAX_LINE {
                let message = format!("the line is past the limit of {} MiB", MAX_LINE >> 20);
                return Err(Cause::TooLarge.at(line, message));
            }
            let content = &self.rest[..end];
            if is_rule(content) {
                self.last_rule = Some(line);
            } else if !self.is_skipped(content) {
                self.split(fields)?;
            }
            self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest);
            self.line += 1;
            while fields.last().is_some_and(|field| field.is_empty()) {
                fields.pop();
            }
            if !fields.is_empty() {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    /// Whether the current line is a row although it begins with `#`.
    pub(crate) fn is_at_hash_row(&self) -> bool {
        self.hash_rows.binary_search(&self.line).is_ok()
    }

    fn is_skipped(&self, content: &str) -> bool {
        is_comment(content) && !self.is_at_hash_row() || self.last_rule.is_some() && is_footer(content)
    }

    fn skip_blanks(&mut self) {
        if self.rest.as_bytes().first().is_some_and(u8::is_ascii_graphic) {
            return;
        }
        let kept = if self.is_delimited() { char::from(self.separator) } else { '\n' };
        self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() && c != '\n' && c != kept);
    }

    fn at_line_end(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with('\n')
    }

    /// Whether a `#` stands alone where a field would begin.
    fn at_remark(&self) -> bool {
        self.rest.strip_prefix('#').is_some_and(|rest| rest.chars().next().is_none_or(char::is_whitespace))
    }

    fn split(&mut self, fields: &mut Fields<'a>) -> Result<(), ReadError> {
        self.has_stray_bracket = false;
        let is_framed = self.separator == b'|' && self.rest.lines().next().is_some_and(is_framed);
        if is_framed {
            self.rest = &self.rest[1..];
            self.skip_blanks();
        }
        self.written_width = 0;
        while !self.at_line_end() {
            // A delimited row has its names first, whatever they begin with.
            let may_be_remark = !self.is_delimited() || fields.len() >= 2;
            if may_be_remark && self.at_remark() {
                break;
            }
            fields.push(if self.rest.starts_with('"') { self.quoted()? } else { self.bare().into() });
            self.written_width = fields.len();
            let has_blank = self.rest.starts_with(char::is_whitespace);
            self.skip_blanks();
            if has_blank && !self.is_delimited() || self.at_line_end() {
                continue;
            }
            match self.rest.strip_prefix(char::from(self.separator)) {
                Some(rest) => {
                    self.rest = rest;
                    self.written_width += usize::from(!is_framed);
                }
                None if self.at_remark() => break,
                None => {
                    let message = "text follows a closing quote; write a quote inside a name as \"\"";
                    return Err(Cause::Malformed.at(self.line, message));
                }
            }
            self.skip_blanks();
        }
        Ok(())
    }

    /// A field without quotes. Brackets hold it together, as in `(0, 1)` and `{'weight': 2}`.
    fn bare(&mut self) -> &'a str {
        // Most fields are all of such bytes, and a large matrix has millions.
        let is_plain = |byte: &u8| (byte.is_ascii_alphanumeric() || *byte == b'.') && *byte != self.separator;
        let mut end = self.rest.bytes().take_while(is_plain).count();
        while let Some(c) = self.rest[end..].chars().next() {
            let ends_field = match self.separator {
                BLANKS => c.is_whitespace(),
                GAPS => c == '\t' || self.rest[end..].starts_with("  "),
                separator => c == char::from(separator),
            };
            if ends_field || c == '\n' {
                break;
            }
            end += self.bracketed_length(end).unwrap_or(c.len_utf8());
        }
        let (field, rest) = self.rest.split_at(end);
        self.rest = rest;
        field.trim_end()
    }

    /// The length of the bracket that opens at `start`, if it closes on the same line.
    fn bracketed_length(&mut self, start: usize) -> Option<usize> {
        let bytes = &self.rest.as_bytes()[start..];
        let closing = match bytes[0] {
            _ if self.has_stray_bracket => return None,
            b'(' => b')',
            b'[' => b']',
            b'{' => b'}',
            _ => return None,
        };
        // Tabs, semicolons and pipes are chosen because no value holds them, so there they always separate.
        let stop = if self.is_delimited() && self.separator != b',' { self.separator } else { b'\n' };
        let mut depth = 0;
        for (offset, &byte) in
            bytes.iter().enumerate().take_while(|&(_, &byte)| byte != b'\n' && byte != stop)
        {
            depth += i32::from(byte == bytes[0]) - i32::from(byte == closing);
            if depth == 0 {
                return Some(offset + 1);
            }
        }
        self.has_stray_bracket = true;
        None
    }

    fn quoted(&mut self) -> Result<Cow<'a, str>, ReadError> {
        let body = &self.rest[1..];
        let mut end = 0;
        loop {
            end += body[end..].find('"').ok_or_else(|| {
                Cause::Malformed
                    .at(self.line, "a quote is never closed; close it, or write it as \"\" inside quotes")
            })?;
            if !body[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        let field = &body[..end];
        self.rest = &body[end + 1..];
        self.line += field.matches('\n').count();
        Ok(if field.contains('"') { field.replace("\"\"", "\"").into() } else { field.into() })
    }
}

/// Whether a line has a bar at each side, as a row of a Markdown table has.
pub(super) fn is_framed(line: &str) -> bool {
    line.trim().strip_prefix('|').is_some_and(|rest| rest.ends_with('|'))
}
