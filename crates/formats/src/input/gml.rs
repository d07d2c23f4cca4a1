use super::MAX_NESTING;
use super::builder::{Builder, NodeAttributes};
use crate::error::{line_at, quoted};
use crate::{Cause, ReadError};

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Open,
    Close,
    Text(&'a str),
}

struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Lexer<'a> {
    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn next(&mut self) -> Result<Option<Token<'a>>, ReadError> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest).trim_start();
        }
        let (token, length) = match self.rest.chars().next() {
            None => return Ok(None),
            Some('[') => (Token::Open, 1),
            Some(']') => (Token::Close, 1),
            Some('"') => {
                let (text, _) = self.rest[1..]
                    .split_once('"')
                    .ok_or_else(|| Cause::Malformed.error("a quote is never closed"))?;
                (Token::Text(text), text.len() + 2)
            }
            Some(_) => {
                let length = self
                    .rest
                    .find(|c: char| c.is_whitespace() || c == '[' || c == ']')
                    .unwrap_or(self.rest.len());
                (Token::Text(&self.rest[..length]), length)
            }
        };
        self.rest = &self.rest[length..];
        Ok(Some(token))
    }
}

/// Whether `graph [` comes after at most a few keys such as `Creator`.
pub(super) fn is_gml(text: &str) -> bool {
    let mut lexer = Lexer { text, rest: text };
    let mut pairs = std::iter::from_fn(|| lexer.next().ok()?.zip(lexer.next().ok()?)).take(8);
    pairs.any(|pair| matches!(pair, (Token::Text(key), Token::Open) if key.eq_ignore_ascii_case("graph")))
}

/// The node or edge being read.
#[derive(Default)]
struct Item {
    id: Option<String>,
    ends: [Option<String>; 2],
    attributes: NodeAttributes,
    offset: usize,
}

pub(super) fn read(text: &str) -> Result<Builder, ReadError> {
    let mut lexer = Lexer { text, rest: text };
    let builder = parse(&mut lexer).map_err(|error| error.or_at(line_at(text, lexer.offset())))?;
    builder.resolve(|error, offset| error.or_at(line_at(text, offset)))
}

fn parse(lexer: &mut Lexer<'_>) -> Result<Builder, ReadError> {
    let (mut builder, mut item) = (Builder::default(), Item::default());
    let mut path: Vec<&str> = Vec::new();
    let mut has_graph = false;
    while let Some(token) = lexer.next()? {
        let Token::Text(key) = token else {
            let closed = path
                .pop()
                .filter(|_| token == Token::Close)
                .ok_or_else(|| Cause::Malformed.error("a bracket stands where a key should"))?;
            if path == ["graph"] {
                add(&mut builder, closed, std::mem::take(&mut item))
                    .map_err(|(error, offset)| error.or_at(line_at(lexer.text, offset)))?;
            }
            continue;
        };
        let key = ["graph", "node", "edge", "id", "source", "target"]
            .into_iter()
            .find(|known| known.eq_ignore_ascii_case(key))
            .unwrap_or(key);
        match lexer.next()? {
            Some(Token::Open) if path.len() >= MAX_NESTING => {
                return Err(Cause::TooLarge.error(format!("brackets nest past the limit of {MAX_NESTING}")));
            }
            Some(Token::Open)
                if path.is_empty() && key == "graph" && std::mem::replace(&mut has_graph, true) =>
            {
                return Err(
                    Cause::Ambiguous.error("a second graph begins here; put each in a file of its own")
                );
            }
            Some(Token::Open) => {
                item.offset = if path.len() == 1 { lexer.offset() } else { item.offset };
                path.push(key);
            }
            Some(Token::Text(value)) => {
                let value = quick_xml::escape::unescape(value).unwrap_or(value.into());
                match (&path[..], key) {
                    (["graph"], "directed") => builder.is_directed = value == "1",
                    (["graph", "node"], "id") => item.id = Some(value.into()),
                    (["graph", "node", ..], _) => item.attributes.set(key, &value),
                    (["graph", "edge"], "source" | "target") => {
                        item.ends[usize::from(key == "target")] = Some(value.into())
                    }
                    (["graph", "edge"], "weight" | "value") => builder.has_weights = true,
                    _ => {}
                }
            }
            _ => {
                return Err(Cause::Malformed
                    .error(format!("the key {} has no value; the file may be cut short", quoted(key))));
            }
        }
    }
    match path.last() {
        Some(open) => Err(Cause::Malformed
            .error(format!("the file ends inside {}; it is cut short, or a `]` is missing", quoted(open)))),
        None if has_graph => Ok(builder),
        None => Err(Cause::Malformed
            .at(1, "GML needs a `graph [ ... ]`; if this is another format, name it with --input-format")),
    }
}

fn add(builder: &mut Builder, kind: &str, item: Item) -> Result<(), (ReadError, usize)> {
    let lacks = |what: &str| (Cause::Malformed.error(format!("this {kind} needs {what}")), item.offset);
    match (kind, &item.id, &item.ends) {
        ("node", Some(id), _) => {
            let vertex = builder.declare(id).map_err(|error| (error, item.offset))?;
            item.attributes.apply(builder, vertex);
        }
        ("node", None, _) => return Err(lacks("an `id`")),
        ("edge", _, [Some(source), Some(target)]) => builder.link([source, target], item.offset),
        ("edge", ..) => return Err(lacks("a `source` and a `target`")),
        _ => {}
    }
    Ok(())
}
