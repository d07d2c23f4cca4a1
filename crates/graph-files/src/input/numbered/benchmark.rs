//! The `.in` files of the broadcast literature: `n k m`, then m edges, then k sources.

use phonetree_diagnostics::{Setting, diagnostic};

use super::{Line, Numbered, content_lines, no_header};
use crate::input::builder::Builder;
use crate::{Cause, ReadError, ReadOptions};

/// Three numbers, then pairs, then a source on its own or as many numbers as the header promises.
pub(in crate::input) fn has_outline(text: &str) -> bool {
    let numbers = |line: Option<&str>| -> Option<Vec<usize>> {
        line?.split_whitespace().take(4).map(|word| word.parse().ok()).collect()
    };
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let Some(&[_, sources, edges]) = numbers(lines.next()).as_deref() else { return false };
    let width = |line: Option<&str>| numbers(line).map(|numbers| numbers.len());
    let promised_words = edges.saturating_mul(2).saturating_add(sources).saturating_add(3);
    (edges == 0 || width(lines.clone().next()) == Some(2))
        && (width(lines.next_back()) == Some(1) || text.split_whitespace().count() == promised_words)
}

pub(in crate::input) fn read(text: &str, options: &ReadOptions) -> Result<Builder, ReadError> {
    let mut lines = content_lines(text, &['#', '%']);
    let mut header = lines.next().ok_or_else(|| no_header("VERTICES SOURCES EDGES"))?;
    let [vertices, sources, edges] = counts(&mut header).map_err(|error| {
        error.advising(diagnostic!("for a plain edge list pass ", Setting::InputFormat.named("edgelist")))
    })?;
    let mut graph = Numbered::new(header.number, vertices, edges, options)?;

    for line in lines.by_ref().take(edges as usize) {
        if line.word_count() < 2 {
            let things = format!("edges of two ends before line {}", line.number);
            graph.check_count(edges, graph.edge_count(), &things)?;
        }
        graph.edge(line)?;
    }
    graph.check_count(edges, graph.edge_count(), "edges")?;

    for mut line in lines {
        while !line.is_done() {
            if graph.builder.sources.len() as u64 == sources {
                let message = format!(
                    "the file goes on after the {edges} edges and {sources} sources that its header declares"
                );
                return Err(Cause::Inconsistent.at(line.number, message));
            }
            let source = graph.vertex(&mut line, "a source")?;
            graph.builder.sources.push(source);
        }
    }
    graph.check_count(sources, graph.builder.sources.len() as u64, "sources")?;
    graph.finish()
}

fn counts(header: &mut Line<'_>) -> Result<[u64; 3], ReadError> {
    Ok([
        header.whole("the number of vertices")?,
        header.whole("the number of sources")?,
        header.whole("the number of edges")?,
    ])
}
