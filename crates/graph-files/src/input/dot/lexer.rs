use std::borrow::Cow;

use phonetree_diagnostics::text::quoted;

use crate::{Cause, ReadError};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A bare name or number, which may be a keyword.
    Word(&'a str),
    Quoted(Cow<'a, str>),
    /// What stands between `<` and `>`, tags included.
    Html(&'a str),
    /// `--` or `->`.
    Link,
    Symbol(char),
    End,
}

impl Token<'_> {
    pub(super) fn is_keyword(&self, keywords: &[&str]) -> bool {
        matches!(self, Self::Word(word) if keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(word)))
    }
}

pub(super) struct Lexer<'a> {
    pub(super) rest: &'a str,
}

impl<'a> Lexer<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn skip_space(&mut self) -> Result<(), ReadError> {
        loop {
            self.rest = self.rest.trim_ascii_start();
            if self.rest.starts_with("//") || self.rest.starts_with('#') {
                self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                self.rest = comment
                    .split_once("*/")
                    .ok_or_else(|| Cause::Malformed.error("a comment is never closed"))?
                    .1;
            } else {
                return Ok(());
            }
        }
    }

    pub(super) fn next(&mut self) -> Result<Token<'a>, ReadError> {
        self.skip_space()?;
        let Some(first) = self.rest.chars().next() else { return Ok(Token::End) };
        let after = &self.rest[first.len_utf8()..];
        Ok(match first {
            '-' if after.starts_with(['-', '>']) => {
                self.take(2);
                Token::Link
            }
            '"' => Token::Quoted(self.strings()?),
            '<' => Token::Html(self.html()?),
            '{' | '}' | '[' | ']' | ';' | ',' | '=' | ':' => {
                self.take(1);
                Token::Symbol(first)
            }
            '-' if after.starts_with(|c: char| c.is_ascii_digit() || c == '.') => Token::Word(self.word()?),
            _ if is_in_word(first) => Token::Word(self.word()?),
            _ => {
                return Err(Cause::Malformed.error(format!(
                    "{} is not allowed here; put such names in quotes",
                    quoted(&first.to_string())
                )));
            }
        })
    }

    fn word(&mut self) -> Result<&'a str, ReadError> {
        let length = |text: &str| text.find(|c| !is_in_word(c)).unwrap_or(text.len());
        let sign = usize::from(self.rest.starts_with('-'));
        let mut end = sign + length(&self.rest[sign..]);
        // Tools write numbers such as 1e-5 without quotes.
        if let Some(exponent) = self.rest[end..].strip_prefix(['-', '+']).map(length)
            && self.rest[..end + 1 + exponent].parse::<f64>().is_ok()
        {
            end += 1 + exponent;
        }
        let word = self.take(end);
        if self.rest.starts_with('-') && !self.rest[1..].starts_with(['-', '>']) {
            return Err(Cause::Ambiguous
                .error(format!("a hyphen follows {}; put such names in quotes", quoted(word))));
        }
        Ok(word)
    }

    /// One string, or several joined by `+`.
    fn strings(&mut self) -> Result<Cow<'a, str>, ReadError> {
        let mut text = self.string()?;
        loop {
            self.skip_space()?;
            let Some(rest) = self.rest.strip_prefix('+') else { return Ok(text) };
            self.rest = rest;
            self.skip_space()?;
            if !self.rest.starts_with('"') {
                return Err(Cause::Malformed.error("`+` joins strings, so a quote must follow it"));
            }
            text.to_mut().push_str(&self.string()?);
        }
    }

    /// A backslash escapes a quote and hides a line end. Two backslashes stay two, and escape nothing.
    fn string(&mut self) -> Result<Cow<'a, str>, ReadError> {
        let mut rest = &self.rest[1..];
        let mut text = Cow::Borrowed("");
        loop {
            let end =
                rest.find(['"', '\\']).ok_or_else(|| Cause::Malformed.error("a quote is never closed"))?;
            text += &rest[..end];
            let (meaning, length) = match rest.as_bytes()[end..] {
                [b'"', ..] => {
                    self.rest = &rest[end + 1..];
                    return Ok(text);
                }
                [_, b'"', ..] => ("\"", 2),
                [_, b'\\', ..] => ("\\\\", 2),
                [_, b'\n', ..] => ("", 2),
                [_, b'\r', b'\n', ..] => ("", 3),
                _ => ("\\", 1),
            };
            text += meaning;
            rest = &rest[end + length..];
        }
    }

    fn html(&mut self) -> Result<&'a str, ReadError> {
        let mut depth = 0;
        for (offset, byte) in self.rest.bytes().enumerate() {
            match byte {
                b'<' => depth += 1,
                b'>' if depth == 1 => return Ok(&self.take(offset + 1)[1..offset]),
                b'>' => depth -= 1,
                _ => {}
            }
        }
        Err(Cause::Malformed.error("a `<` is never closed"))
    }
}

/// To Graphviz, everything beyond ASCII is a letter, even a no-break space.
fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '.' || !c.is_ascii()
}
