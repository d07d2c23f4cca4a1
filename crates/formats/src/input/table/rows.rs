//! Splits text into rows of fields, with comments and quotes.
//!
//! The csv crate does not fit here: it knows no runs of blanks, no quotes after a space, and takes an
//! unclosed quote to the end of the file without a word.

use std::borrow::Cow;

use crate::{Cause, ReadError};

const MAX_LINE: usize = 16 << 20;
pub(crate) const BLANKS: u8 = b' ';

pub(crate) type Fields<'a> = Vec<Cow<'a, str>>;

#[derive(Clone)]
pub(crate) struct Rows<'a> {
    pub(crate) rest: &'a str,
    /// The line on which `rest` begins.
    pub(crate) line: usize,
    separator: char,
}

pub(crate) fn is_comment(line: &str) -> bool {
    line.starts_with(['#', '%']) || line.starts_with("//")
}

impl<'a> Rows<'a> {
    pub(crate) fn new(text: &'a str, separator: u8) -> Self {
        Self { rest: text, line: 1, separator: char::from(separator) }
    }

    /// Puts the next row that is not empty into `fields`, and returns its line.
    pub(crate) fn next(&mut self, fields: &mut Fields<'a>) -> Result<Option<usize>, ReadError> {
        while !self.rest.is_empty() {
            let line = self.line;
            let end = memchr::memchr(b'\n', self.rest.as_bytes()).unwrap_or(self.rest.len());
            if end > MAX_LINE {
                return Err(
                    Cause::TooLarge.at(line, format!("the line is past the limit of {} MiB", MAX_LINE >> 20))
                );
            }
            fields.clear();
            self.skip_blanks();
            if !is_comment(self.rest) {
                self.split(fields)?;
            }
            self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest);
            self.line += 1;
            if fields.iter().any(|field| !field.is_empty()) {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    fn splits_on_blanks(&self) -> bool {
        self.separator == char::from(BLANKS)
    }

    fn skip_blanks(&mut self) {
        self.rest = self.rest.trim_start_matches(|c: char| {
            c.is_whitespace() && c != '\n' && (c != self.separator || self.splits_on_blanks())
        });
    }

    fn at_line_end(&self) -> bool {
        self.rest.is_empty()
            || self.rest.starts_with('\n')
            || self
                .rest
                .strip_prefix('#')
                .is_some_and(|rest| rest.chars().next().is_none_or(char::is_whitespace))
    }

    fn split(&mut self, fields: &mut Fields<'a>) -> Result<(), ReadError> {
        while !self.at_line_end() {
            fields.push(if self.rest.starts_with('"') { self.quoted()? } else { self.bare().into() });
            self.skip_blanks();
            if let Some(rest) = self.rest.strip_prefix(self.separator) {
                self.rest = rest;
                self.skip_blanks();
            } else if !self.splits_on_blanks() && !self.at_line_end() {
                return Err(Cause::Malformed
                    .at(self.line, "text follows a closing quote; write a quote inside a name as \"\""));
            }
        }
        Ok(())
    }

    fn bare(&mut self) -> &'a str {
        let ends = |c: char| {
            c == '\n' || if self.splits_on_blanks() { c.is_whitespace() } else { c == self.separator }
        };
        let mut field = &self.rest[..self.rest.find(ends).unwrap_or(self.rest.len())];
        if field.contains('#') {
            field = field.split(" # ").next().unwrap_or(field);
        }
        self.rest = &self.rest[field.len()..];
        field.trim_end()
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
