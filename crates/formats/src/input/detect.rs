use super::{dot, gml, graph6};
use crate::{Cause, GraphFormat, ReadError, ReadOptions};

/// Content that only one format can have decides; then the extension; then weaker signs.
pub(super) fn format(text: &str, options: &ReadOptions) -> Result<GraphFormat, ReadError> {
    if options.header.is_some() || options.separator.is_some() || options.columns.is_some() {
        return Ok(GraphFormat::EdgeList);
    }
    let text = text.trim_start();
    let by_name = options.file_name.as_deref().and_then(GraphFormat::from_file_name);
    let starts_with =
        |prefix: &str| text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix));
    if starts_with("*vertices") || starts_with("*network") {
        return Err(Cause::Malformed
            .at(1, "this is a Pajek file, which is not supported; export it as GraphML or an edge list"));
    }
    let after = |opening: char| text.strip_prefix(opening).map(str::trim_start);
    Ok(if starts_with("<?xml") || starts_with("<graphml") || starts_with("<!") {
        GraphFormat::GraphMl
    } else if starts_with("%%matrixmarket") || starts_with("%matrixmarket") {
        GraphFormat::MatrixMarket
    } else if after('{').is_some_and(|rest| rest.starts_with('"'))
        || after('[').is_some_and(|rest| rest.starts_with(['{', '[', '"']))
            && by_name != Some(GraphFormat::Graph6)
            && text.contains(',')
    {
        GraphFormat::Json
    } else if starts_with(">>graph6<<") || starts_with(">>sparse6<<") {
        GraphFormat::Graph6
    } else if dot::is_dot(text) {
        GraphFormat::Dot
    } else if gml::is_gml(text) {
        GraphFormat::Gml
    } else if is_dimacs(text) {
        GraphFormat::Dimacs
    } else if let Some(format) = by_name {
        format
    } else if is_benchmark(text) {
        GraphFormat::Benchmark
    } else if graph6::is_graph6(text) {
        GraphFormat::Graph6
    } else {
        GraphFormat::EdgeList
    })
}

fn is_dimacs(text: &str) -> bool {
    let mut lines = text.lines().map(|line| line.split_whitespace().take(5).collect::<Vec<_>>());
    let first = lines.find(|words| words.first().is_some_and(|&word| word != "c"));
    matches!(first.as_deref(), Some(["p", kind, vertices, edges]) if kind.parse::<f64>().is_err() && vertices.parse::<u128>().is_ok() && edges.parse::<u128>().is_ok())
}

/// Three numbers, then pairs, then a source on its own or as many numbers as the header promises.
fn is_benchmark(text: &str) -> bool {
    let numbers = |line: Option<&str>| {
        line?.split_whitespace().take(4).map(|word| word.parse::<usize>().ok()).collect::<Option<Vec<_>>>()
    };
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let Some(&[_, sources, edges]) = numbers(lines.next()).as_deref() else { return false };
    let width = |line: Option<&str>| numbers(line).map(|numbers| numbers.len());
    let has_promised_length = || {
        text.split_whitespace().count() == edges.saturating_mul(2).saturating_add(sources).saturating_add(3)
    };
    (edges == 0 || width(lines.clone().next()) == Some(2))
        && (width(lines.next_back()) == Some(1) || has_promised_length())
}
