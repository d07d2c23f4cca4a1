//! Graph files: one reader a file, after `decode` has made text and `detect` has named the format.

mod builder;
mod counted;
mod decode;
mod detect;
mod dot;
mod edge_list;
mod gml;
mod graph6;
mod graphml;
mod node_link;
pub(crate) mod rows;

pub(crate) use decode::decode;

use crate::{Cause, GraphFormat, Network, ReadError};

/// The deepest that brackets, braces or elements may nest.
const MAX_NESTING: usize = 100;

/// What is known about a file beyond its bytes. Everything left out is guessed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The file's name, whose extension counts where the content does not decide.
    pub file_name: Option<String>,
    /// The format.
    pub format: Option<GraphFormat>,
    /// For edge lists: whether the first row names the columns.
    pub header: Option<bool>,
    /// For edge lists: the ASCII character between fields. A space means any run of blanks.
    pub separator: Option<u8>,
    /// For edge lists: the columns of an edge's ends, each a header name or a number from 1.
    pub columns: Option<[String; 2]>,
}

/// Reads a file that holds one graph.
///
/// # Errors
/// When it is empty, malformed, ambiguous, inconsistent or past a limit, or holds several graphs.
pub fn read(bytes: Vec<u8>, options: &ReadOptions) -> Result<Network, ReadError> {
    let mut networks = read_each(bytes, options)?;
    match networks.len() {
        1 => networks.next().expect("there is one"),
        count => Err(Cause::Ambiguous.error(format!(
            "the file holds {count} graphs, and only `solve` takes more than one; pass one line of it"
        ))),
    }
}

/// Reads a file's graphs one by one. Only graph6 and sparse6 files hold more than one.
///
/// # Errors
/// As [`read`]. A fault in one graph of many is that graph's item.
pub fn read_each(
    bytes: Vec<u8>,
    options: &ReadOptions,
) -> Result<Box<dyn ExactSizeIterator<Item = Result<Network, ReadError>>>, ReadError> {
    let (text, encoding_note) = decode(bytes)?;
    let format = options.format.map_or_else(|| detect::format(&text, options), Ok)?;
    let mut builder = match format {
        GraphFormat::Graph6 | GraphFormat::Sparse6 => return Ok(Box::new(graph6::read_each(text))),
        GraphFormat::EdgeList | GraphFormat::Csv => edge_list::read(&text, options),
        GraphFormat::GraphMl => graphml::read(&text),
        GraphFormat::Gml => gml::read(&text),
        GraphFormat::Dot => dot::read(&text),
        GraphFormat::Json => node_link::read(&text),
        GraphFormat::MatrixMarket => counted::matrix_market(&text),
        GraphFormat::Dimacs => counted::dimacs(&text),
        GraphFormat::Benchmark => counted::benchmark(&text),
    }?;
    // The text is the largest thing in memory, so it goes before the graph is built.
    drop(text);
    builder.notes.extend(encoding_note);
    Ok(Box::new(std::iter::once(Ok(builder.finish()?))))
}
