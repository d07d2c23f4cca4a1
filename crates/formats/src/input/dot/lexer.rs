use std::borrow::Cow;

use crate::error::quoted;
use crate::{Cause, ReadError};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A bare name or number, which may be a keyword.
    Word(&'a str),
    Quoted(Cow<'a, str>),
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
            self.rest = self.rest.trim_start();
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
        let is_in_word =
            |c: char| c.is_alphanumeric() || c == '_' || c == '.' || !c.is_ascii() && !c.is_whitespace();
        Ok(match self.rest.chars().next() {
            None => Token::End,
            Some('-') if self.rest[1..].starts_with(['-', '>']) => {
                self.take(2);
                Token::Link
            }
            Some('"') => Token::Quoted(self.strings()?),
            Some('<') => Token::Quoted(self.html()?.into()),
            Some(symbol @ ('{' | '}' | '[' | ']' | ';' | ',' | '=' | ':')) => {
                self.take(1);
                Token::Symbol(symbol)
            }
            Some(first)
                if is_in_word(first)
                    || first == '-'
                        && self.rest[1..].starts_with(|c: char| c.is_ascii_digit() || c == '.') =>
            {
                let after = &self.rest[first.len_utf8()..];
                let length = |text: &str| text.find(|c| !is_in_word(c)).unwrap_or(text.len());
                let mut end = first.len_utf8() + length(after);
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
                Token::Word(word)
            }
            Some(other) => {
                return Err(Cause::Malformed.error(format!(
                    "{} is not allowed here; put such names in quotes",
                    quoted(&other.to_string())
                )));
            }
        })
    }

    /// One string, or several joined by `+`.
    fn strings(&mut self) -> Result<Cow<'a, str>, ReadError> {
        let mut text = self.string()?;
        while let Some(rest) =
            self.rest.trim_start().strip_prefix('+').map(str::trim_start).filter(|rest| rest.starts_with('"'))
        {
            self.rest = rest;
            text.to_mut().push_str(&self.string()?);
        }
        Ok(text)
    }

    fn string(&mut self) -> Result<Cow<'a, str>, ReadError> {
        let mut is_escaped = false;
        let closes = |c: char| {
            !std::mem::replace(&mut is_escaped, false) && {
                is_escaped = c == '\\';
                c == '"'
            }
        };
        let length =
            self.rest[1..].find(closes).ok_or_else(|| Cause::Malformed.error("a quote is never closed"))?;
        let text = &self.take(length + 2)[1..=length];
        Ok(if text.contains('\\') {
            text.replace("\\\"", "\"").replace("\\\r\n", "").replace("\\\n", "").into()
        } else {
            text.into()
        })
    }

    /// The text of `<...>`, without its tags.
    fn html(&mut self) -> Result<String, ReadError> {
        let (mut depth, mut text) = (0, String::new());
        for (offset, c) in self.rest.char_indices() {
            match c {
                '<' => depth += 1,
                '>' if depth == 1 => {
                    self.take(offset + 1);
                    return Ok(text);
                }
                '>' => depth -= 1,
                _ if depth == 1 => text.push(c),
                _ => {}
            }
        }
        Err(Cause::Malformed.error("a `<` is never closed"))
    }
}
