mod lexer;

use std::borrow::Cow;

use lexer::{Lexer, Token};
use phonetree_graph::Vertex;

use super::MAX_NESTING;
use super::builder::{Builder, check_size};
use crate::error::line_at;
use crate::{Cause, ReadError};

pub(super) fn is_dot(text: &str) -> bool {
    Parser::new(text).header().is_ok()
}

pub(super) fn read(text: &str) -> Result<Builder, ReadError> {
    let mut parser = Parser::new(text);
    parser.graph().map_err(|error| error.or_at(line_at(text, text.len() - parser.lexer.rest.len())))?;
    Ok(parser.builder)
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    builder: Builder,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        Self { lexer: Lexer { rest: text }, token: Token::End, builder: Builder::default() }
    }

    fn advance(&mut self) -> Result<Token<'a>, ReadError> {
        Ok(std::mem::replace(&mut self.token, self.lexer.next()?))
    }

    fn accept(&mut self, symbol: char) -> Result<bool, ReadError> {
        self.advance_if(self.token == Token::Symbol(symbol))
    }

    fn accept_keyword(&mut self, keywords: &[&str]) -> Result<bool, ReadError> {
        self.advance_if(self.token.is_keyword(keywords))
    }

    fn advance_if(&mut self, is_there: bool) -> Result<bool, ReadError> {
        if is_there {
            self.advance()?;
        }
        Ok(is_there)
    }

    fn expected(&self, what: &str) -> ReadError {
        Cause::Malformed.error(if self.token == Token::End {
            format!("the file ends where {what} should come; it is cut short")
        } else {
            format!("expected {what}")
        })
    }

    fn name(&mut self) -> Result<Cow<'a, str>, ReadError> {
        let name = match &mut self.token {
            Token::Word(word) => Cow::Borrowed(*word),
            Token::Quoted(text) => std::mem::take(text),
            _ => return Err(self.expected("a name")),
        };
        self.advance()?;
        Ok(name)
    }

    /// Everything before the opening brace.
    fn header(&mut self) -> Result<(), ReadError> {
        self.advance()?;
        self.accept_keyword(&["strict"])?;
        self.builder.is_directed = self.token.is_keyword(&["digraph"]);
        if !self.accept_keyword(&["graph", "digraph"])? {
            return Err(self.expected("`graph` or `digraph`"));
        }
        self.skip_graph_name()
    }

    fn skip_graph_name(&mut self) -> Result<(), ReadError> {
        if self.token != Token::Symbol('{') {
            self.name()?;
        }
        if self.token == Token::Symbol('{') { Ok(()) } else { Err(self.expected("`{`")) }
    }

    fn graph(&mut self) -> Result<(), ReadError> {
        self.header()?;
        self.block(0)?;
        self.accept(';')?;
        if self.token == Token::End {
            Ok(())
        } else {
            Err(Cause::Ambiguous
                .error("the file goes on after its graph; put each graph in a file of its own"))
        }
    }

    /// Statements in braces. Returns the vertices named, since a subgraph can be an end of an edge.
    fn block(&mut self, depth: usize) -> Result<Vec<Vertex>, ReadError> {
        if depth >= MAX_NESTING {
            return Err(Cause::TooLarge.error(format!("braces nest past the limit of {MAX_NESTING}")));
        }
        self.advance()?;
        let mut named = Vec::new();
        while !self.accept('}')? {
            if self.accept_keyword(&["graph", "node", "edge"])? {
                self.attributes()?;
            } else if !self.accept(';')? {
                self.statement(depth, &mut named)?;
            }
            if depth == 0 {
                named.clear();
            }
        }
        named.sort_unstable();
        named.dedup();
        Ok(named)
    }

    fn statement(&mut self, depth: usize, named: &mut Vec<Vertex>) -> Result<(), ReadError> {
        let (mut tails, mut is_edge) = (self.operand(depth)?, false);
        named.extend(&tails);
        while self.token == Token::Link {
            self.advance()?;
            let heads = self.operand(depth)?;
            check_size(
                self.builder.names.len() as u64,
                self.builder.edges.len() as u64 + tails.len() as u64 * heads.len() as u64,
            )?;
            self.builder.edges.extend(
                tails.iter().flat_map(|tail| heads.iter().map(|head| (tail.number(), head.number()))),
            );
            named.extend(&heads);
            (tails, is_edge) = (heads, true);
        }
        for [key, value] in self.attributes()? {
            self.builder.has_weights |= is_edge && key == "weight";
            tails.iter().filter(|_| !is_edge).for_each(|&vertex| self.describe(vertex, &key, &value));
        }
        Ok(())
    }

    fn describe(&mut self, vertex: Vertex, key: &str, value: &str) {
        if key == "label" {
            let label = ["\\n", "\\l", "\\r"]
                .iter()
                .fold(value.replace("\\N", self.builder.names.id(vertex)), |text, line_end| {
                    text.replace(line_end, " ")
                });
            self.builder.label(vertex, &label);
        } else if key == "pos" {
            let mut numbers =
                value.trim_end_matches('!').split(',').map(|number| number.trim().parse::<f64>().ok());
            self.builder
                .place(vertex, numbers.next().flatten().zip(numbers.next().flatten()).map(|(x, y)| [x, -y]));
        }
    }

    /// A subgraph or a list of nodes; or an assignment, which names nobody.
    fn operand(&mut self, depth: usize) -> Result<Vec<Vertex>, ReadError> {
        if self.accept_keyword(&["subgraph"])? {
            self.skip_graph_name()?;
        }
        if self.token == Token::Symbol('{') {
            return self.block(depth + 1);
        }
        let mut vertices = Vec::new();
        while vertices.is_empty() || self.accept(',')? {
            let name = self.name()?;
            if self.accept('=')? {
                self.name()?;
                break;
            }
            vertices.push(self.builder.names.intern(&name));
            while self.accept(':')? {
                self.name()?;
            }
        }
        Ok(vertices)
    }

    fn attributes(&mut self) -> Result<Vec<[Cow<'a, str>; 2]>, ReadError> {
        let mut attributes = Vec::new();
        while self.accept('[')? {
            while !self.accept(']')? {
                if !self.accept(',')? && !self.accept(';')? {
                    let key = self.name()?;
                    attributes.push([key, if self.accept('=')? { self.name()? } else { "true".into() }]);
                }
            }
        }
        Ok(attributes)
    }
}
