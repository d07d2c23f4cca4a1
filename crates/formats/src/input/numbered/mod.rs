//! Formats that number their vertices from 1 and state their size in a header.

use phonetree_graph::{Names, Vertex};

use super::builder::{Builder, check_size};
use crate::error::quoted;
use crate::{Cause, ReadError};

type Words<'a> = std::str::SplitAsciiWhitespace<'a>;

fn content_lines<'a>(text: &'a str, comments: &'a [char]) -> impl Iterator<Item = (usize, &'a str)> {
    (1..)
        .zip(text.lines().map(str::trim))
        .filter(move |(_, line)| !line.is_empty() && !line.starts_with(comments))
}

fn number(words: &mut Words<'_>, line: usize, what: &str) -> Result<u64, ReadError> {
    let word =
        words.next().ok_or_else(|| Cause::Malformed.at(line, format!("the line ends before {what}")))?;
    word.parse().map_err(|_| {
        Cause::Malformed
            .at(line, format!("{what} should be a whole number within limits, not {}", quoted(word)))
    })
}

/// A graph being read against its header. Nothing is allocated on the header's word alone.
struct Counted {
    builder: Builder,
    header_line: usize,
    vertices: u64,
    edges: u64,
}

impl Counted {
    fn new(header_line: usize, vertices: u64, edges: u64) -> Result<Self, ReadError> {
        check_size(vertices, edges).map_err(|error| error.or_at(header_line))?;
        Ok(Self { builder: Builder::default(), header_line, vertices, edges })
    }

    fn vertex(&self, words: &mut Words<'_>, line: usize, what: &str) -> Result<u32, ReadError> {
        match number(words, line, what)? {
            id if (1..=self.vertices).contains(&id) => Ok(id as u32 - 1),
            id => Err(Cause::Inconsistent.at(
                line,
                format!(
                    "vertex {id} is outside 1..{}, the range that line {} declares",
                    self.vertices, self.header_line
                ),
            )),
        }
    }

    fn is_full(&self) -> bool {
        self.builder.edges.len() as u64 == self.edges
    }

    fn edge(&mut self, mut words: Words<'_>, line: usize) -> Result<(), ReadError> {
        if self.is_full() {
            return Err(Cause::Inconsistent.at(
                line,
                format!(
                    "there are more edges than the {} that line {} declares; correct that count",
                    self.edges, self.header_line
                ),
            ));
        }
        let edge = (
            self.vertex(&mut words, line, "the edge's first end")?,
            self.vertex(&mut words, line, "the edge's second end")?,
        );
        self.builder.edges.push(edge);
        self.builder.has_weights |= words.next().is_some();
        Ok(())
    }

    fn shortfall(&self, declared: u64, found: usize, things: &str) -> Result<(), ReadError> {
        if found as u64 == declared {
            return Ok(());
        }
        Err(Cause::Inconsistent.at(self.header_line, format!("the header declares {declared} {things}, but the file has {found}; it is cut short, or the count is wrong")))
    }

    fn finish(mut self) -> Result<Builder, ReadError> {
        self.shortfall(self.edges, self.builder.edges.len(), "edges")?;
        self.builder.names = Names::numbered(1..=self.vertices as u32);
        Ok(self.builder)
    }
}

fn no_header(example: &str) -> ReadError {
    Cause::Malformed.error(format!(
        "the header line `{example}` is missing; if this is another format, name it with --input-format"
    ))
}

pub(super) fn benchmark(text: &str) -> Result<Builder, ReadError> {
    let mut lines = content_lines(text, &['#', '%']);
    let (line, header) = lines.next().ok_or_else(|| no_header("VERTICES SOURCES EDGES"))?;
    let mut words = header.split_ascii_whitespace();
    let [vertices, sources, edges] =
        ["the number of vertices", "the number of sources", "the number of edges"]
            .map(|what| number(&mut words, line, what));
    let advise = |error: ReadError| ReadError {
        message: format!("{}; for a plain edge list pass --input-format edgelist", error.message),
        ..error
    };
    let (mut graph, sources) =
        (Counted::new(line, vertices.map_err(advise)?, edges.map_err(advise)?)?, sources.map_err(advise)?);
    for (line, content) in lines {
        let mut words = content.split_ascii_whitespace();
        if !graph.is_full() {
            if words.clone().nth(1).is_none() {
                graph.shortfall(
                    graph.edges,
                    graph.builder.edges.len(),
                    &format!("edges of two ends before line {line}"),
                )?;
            }
            graph.edge(words, line)?;
            continue;
        }
        while words.clone().next().is_some() {
            if graph.builder.sources.len() as u64 == sources {
                return Err(Cause::Inconsistent.at(
                    line,
                    format!(
                        "the file goes on after the {} edges and {sources} sources that its header declares",
                        graph.edges
                    ),
                ));
            }
            graph.builder.sources.push(Vertex::new(graph.vertex(&mut words, line, "a source")?));
        }
    }
    graph.shortfall(graph.edges, graph.builder.edges.len(), "edges")?;
    graph.shortfall(sources, graph.builder.sources.len(), "sources")?;
    graph.finish()
}

pub(super) fn dimacs(text: &str) -> Result<Builder, ReadError> {
    let mut lines = content_lines(text, &['c', '#', '%']);
    let (line, header) = lines
        .next()
        .filter(|(_, header)| header.starts_with('p'))
        .ok_or_else(|| no_header("p edge VERTICES EDGES"))?;
    let mut words = header.split_ascii_whitespace();
    words.nth(1);
    let mut graph = Counted::new(
        line,
        number(&mut words, line, "the number of vertices")?,
        number(&mut words, line, "the number of edges")?,
    )?;
    for (line, content) in lines {
        let mut words = content.split_ascii_whitespace();
        match words.next() {
            Some(kind @ ("e" | "a")) => {
                graph.builder.is_directed |= kind == "a";
                graph.edge(words, line)?;
            }
            Some("n" | "v") => {}
            _ => graph.edge(content.split_ascii_whitespace(), line)?,
        }
    }
    graph.finish()
}

pub(super) fn matrix_market(text: &str) -> Result<Builder, ReadError> {
    let banner = text
        .trim_start()
        .lines()
        .next()
        .filter(|line| line.starts_with('%'))
        .unwrap_or("")
        .to_ascii_lowercase();
    let mut lines = content_lines(text, &['%']);
    let (line, header) = lines.next().ok_or_else(|| no_header("ROWS COLUMNS ENTRIES"))?;
    let mut words = header.split_ascii_whitespace();
    let (rows, columns) =
        (number(&mut words, line, "the number of rows")?, number(&mut words, line, "the number of columns")?);
    if rows != columns {
        return Err(Cause::Ambiguous
            .at(line, format!("the matrix is {rows} by {columns}, but an adjacency matrix is square")));
    }
    if banner.split_whitespace().nth(2) == Some("array") {
        return dense_matrix(Counted::new(line, rows, 0)?, &banner, lines);
    }
    let mut graph = Counted::new(line, rows, number(&mut words, line, "the number of entries")?)?;
    graph.builder.is_directed = banner.contains("general");
    lines.try_for_each(|(line, content)| graph.edge(content.split_ascii_whitespace(), line))?;
    graph.finish()
}

/// Column after column; a symmetric matrix gives only its lower triangle. Entries that are not 0 are edges.
fn dense_matrix<'a>(
    mut graph: Counted,
    banner: &str,
    lines: impl Iterator<Item = (usize, &'a str)>,
) -> Result<Builder, ReadError> {
    let (size, is_general) = (graph.vertices as u32, banner.contains("general"));
    let first_row = |column: u32| if is_general { 0 } else { column + u32::from(banner.contains("skew")) };
    let mut cells = (0..size).flat_map(|column| (first_row(column)..size).map(move |row| (row, column)));
    for (line, content) in lines {
        let cell = cells.next().ok_or_else(|| {
            Cause::Inconsistent.at(line, "the matrix has more entries than its size allows")
        })?;
        let parts: Result<Vec<f64>, _> = content.split_ascii_whitespace().map(str::parse).collect();
        let parts =
            parts.map_err(|_| Cause::Malformed.at(line, format!("{} is not a number", quoted(content))))?;
        graph.builder.edges.extend(parts.iter().any(|&part| part != 0.0).then_some(cell));
    }
    if cells.next().is_some() {
        return Err(Cause::Inconsistent.at(
            graph.header_line,
            "the matrix has fewer entries than its size needs; the file is cut short",
        ));
    }
    (graph.edges, graph.builder.is_directed, graph.builder.has_weights) =
        (graph.builder.edges.len() as u64, is_general, true);
    graph.finish()
}
