//! What Python prints and strict JSON forbids: `NaN`, tuples, single quotes, numbers as keys.

use std::borrow::Cow;

use super::value::Json;
use crate::input::MAX_NESTING;

/// The text as one value. Several, each on its own line or with commas between, make a list.
pub(in crate::input) fn parse(text: &str) -> Option<Json<'_>> {
    let mut parser = Parser { rest: text };
    let mut values = Vec::new();
    loop {
        values.push(parser.value(0)?);
        let gap = parser.skip_space();
        let has_comma = parser.accept(',');
        parser.skip_space();
        if parser.rest.is_empty() {
            return if values.len() == 1 { values.pop() } else { Some(Json::List(values)) };
        }
        // `(0, 0) (0, 1)` is an edge between two tuples, not two edges.
        if !has_comma && !gap.contains('\n') {
            return None;
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn skip_space(&mut self) -> &'a str {
        self.take(self.rest.len() - self.rest.trim_start().len())
    }

    fn accept(&mut self, symbol: char) -> bool {
        self.skip_space();
        let is_there = self.rest.starts_with(symbol);
        self.take(usize::from(is_there));
        is_there
    }

    fn value(&mut self, depth: usize) -> Option<Json<'a>> {
        if depth >= MAX_NESTING {
            return None;
        }
        for (opening, closing) in [('[', ']'), ('(', ')'), ('{', '}')] {
            if self.accept(opening) {
                return self.collection(closing, depth + 1);
            }
        }
        match self.rest.chars().next()? {
            quote @ ('"' | '\'') => self.string(quote).map(Json::Text),
            _ => self.word(depth),
        }
    }

    /// A list, tuple, set or dictionary. NumPy prints no commas, so none is required.
    fn collection(&mut self, closing: char, depth: usize) -> Option<Json<'a>> {
        let mut items = Vec::new();
        let mut fields = Vec::new();
        while !self.accept(closing) {
            let item = self.value(depth)?;
            if closing == '}' && self.accept(':') {
                fields.push((Cow::Owned(item.as_id().into_owned()), self.value(depth)?));
            } else {
                items.push(item);
            }
            self.accept(',');
        }
        match (items.is_empty(), fields.is_empty()) {
            (true, _) if closing == '}' => Some(Json::Object(fields)),
            (_, true) => Some(Json::List(items)),
            (_, false) => None,
        }
    }

    fn string(&mut self, quote: char) -> Option<Cow<'a, str>> {
        let mut end = 1;
        loop {
            end += self.rest.get(end..)?.find([quote, '\\'])?;
            if !self.rest[end..].starts_with('\\') {
                break;
            }
            end += 2;
        }
        let literal = self.take(end + 1);
        let inside = &literal[1..end];
        if !inside.contains('\\') {
            return Some(inside.into());
        }
        let as_json = match quote {
            '"' => literal.to_owned(),
            _ => format!("\"{}\"", inside.replace("\\'", "'").replace('"', "\\\"")),
        };
        serde_json::from_str::<String>(&as_json).ok().map(Cow::Owned)
    }

    fn word(&mut self, depth: usize) -> Option<Json<'a>> {
        let is_in_word = |c: char| c.is_ascii_alphanumeric() || "+-._".contains(c);
        let word = self.take(self.rest.find(|c| !is_in_word(c)).unwrap_or(self.rest.len()));
        match word {
            "null" | "None" => Some(Json::Null),
            "true" | "True" => Some(Json::Bool(true)),
            "false" | "False" => Some(Json::Bool(false)),
            // NumPy prints a scalar as `np.int64(3)`.
            _ if word.starts_with("np.") && self.accept('(') => {
                self.value(depth + 1).filter(|_| self.accept(')'))
            }
            _ => match word.parse() {
                Ok(number) => Some(Json::Number(number)),
                Err(_) => word.parse().ok().map(Json::from_float),
            },
        }
    }
}
