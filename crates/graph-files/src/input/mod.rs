//! Graph files. `decode` makes text of the bytes, and `detect` looks for a format that names itself. Any
//! other text is read by the one of `layouts` that fits all of it, or refused.

mod arcs;
pub(crate) mod builder;
mod decode;
mod detect;
mod dot;
mod foreign;
mod gexf;
mod gml;
mod graph6;
mod graphml;
mod json;
mod layouts;
mod limits;
mod machines;
mod matrix;
mod numbered;
mod options;
mod shape;
pub(crate) mod table;
pub(crate) mod workbook;
mod xml;

use builder::Builder;
pub use decode::{decode, decode_stream};
pub use graph6::{is_graph_stream, read_graph_line};
pub(crate) use machines::hostlist;
use machines::{amd, infiniband, log, nccl, nvidia_smi, slurm};
use numbered::{benchmark, dimacs, matrix_market, metis, pajek, steinlib};
pub use options::{Purpose, ReadOptions};

use phonetree_network::{Edition, Network};

use crate::{Cause, GraphFormat, ReadError};

/// The deepest that brackets, braces or elements may nest.
const MAX_NESTING: usize = 100;

/// Reads a file that holds one graph.
///
#[doc = include_str!("rules.md")]
///
/// # Errors
/// When it is empty, malformed, ambiguous, inconsistent or past a limit, or holds several graphs.
pub fn read(bytes: Vec<u8>, options: &ReadOptions) -> Result<Network, ReadError> {
    let mut networks = read_each(bytes, options)?;
    match networks.len() {
        0 => Err(Cause::Empty.error("the file holds no graph")),
        1 => networks.next().expect("there is one"),
        count => Err(Cause::Ambiguous.error(format!(
            "the file holds {count} graphs, and only the commands `solve`, `times` and `compare` take more than one; pass one line of it"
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
    let builder = if workbook::is_workbook(&bytes) || options.format == Some(GraphFormat::Xlsx) {
        read_workbook(&bytes, options)?
    } else {
        // The text is the largest thing in memory, so it goes before the graph is built.
        let text = decode(bytes, options)?;
        let format = detect::format(&text, options);
        match (read_log(&text, &format, options), format) {
            (Some(builder), _) => builder?,
            (None, Ok(Some(GraphFormat::Graph6 | GraphFormat::Sparse6))) => {
                return Ok(Box::new(graph6::read_each(text, options.clone())));
            }
            (None, format) => read_text(&text, format?, options)?,
        }
    };
    Ok(Box::new(std::iter::once(Ok(builder.finish()?))))
}

/// Reads text that holds one graph.
fn read_text(text: &str, format: Option<GraphFormat>, options: &ReadOptions) -> Result<Builder, ReadError> {
    match format {
        Some(GraphFormat::GraphMl) => graphml::read(text, options),
        Some(GraphFormat::Gexf) => gexf::read(text, options),
        Some(GraphFormat::Gml) => gml::read(text, options),
        Some(GraphFormat::Dot) => dot::read(text, options),
        Some(GraphFormat::Json) => json::read(text, options),
        Some(GraphFormat::MatrixMarket) => matrix_market::read(text, options),
        Some(GraphFormat::Dimacs) => dimacs::read(text, options),
        Some(GraphFormat::Benchmark) => benchmark::read(text, options),
        Some(GraphFormat::Metis) => metis::read(text, options),
        Some(GraphFormat::Pajek) => pajek::read(text, options),
        Some(GraphFormat::SteinLib) => steinlib::read(text, options),
        Some(GraphFormat::NvidiaSmi) => nvidia_smi::read(text, options),
        Some(GraphFormat::Ibnetdiscover | GraphFormat::Iblinkinfo) => infiniband::read(text, options),
        Some(GraphFormat::Nccl) => nccl::read(text, options),
        Some(GraphFormat::Slurm) => slurm::read(text, options),
        None if amd::is_meant(text, options) => amd::read(text, options),
        _ => layouts::read(text, options),
    }
}

/// Reads a machine's printout that has a tag on each line. `None` for any other text, whose format is `detected`.
fn read_log(
    text: &str,
    detected: &Result<Option<GraphFormat>, ReadError>,
    options: &ReadOptions,
) -> Option<Result<Builder, ReadError>> {
    if options.edition == Edition::First
        || options.describes_table()
        || options.format.is_some_and(GraphFormat::is_writable)
    {
        return None;
    }
    let plain = log::without_tags(text)?;
    // A graph may quote a printout in its labels. A tag in brackets only looks like JSON.
    if let Ok(Some(format)) = *detected
        && format.is_writable()
        && let Ok(builder) = read_text(text, Some(format), options)
    {
        return Some(Ok(builder));
    }
    Some(detect::format(&plain, options).and_then(|format| read_text(&plain, format, options)))
}

/// Reads the one sheet that holds a graph.
fn read_workbook(bytes: &[u8], options: &ReadOptions) -> Result<Builder, ReadError> {
    let mut sheet_options = options.clone().with_separator(workbook::SEPARATOR);
    sheet_options.format = options.format.filter(|&format| format != GraphFormat::Xlsx);
    let (mut builder, note) = workbook::read_one_sheet(bytes, options.sheet.as_deref(), |text| {
        let builder = layouts::read(text, &sheet_options)?;
        let is_convincing = !builder.edges.is_empty() && shape::Shape::of(&builder).has_giant;
        Ok((builder, is_convincing))
    })?;
    builder.notes.extend(note);
    Ok(builder)
}
