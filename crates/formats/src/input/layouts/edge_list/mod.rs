mod layout;
mod numeric;

use layout::Layout;
use phonetree_graph::Vertex;

use super::builder::{Builder, check_size};
use super::rows::Fields;
use crate::error::quoted;
use crate::{Cause, ReadError, ReadOptions};

pub(super) fn read(text: &str, options: &ReadOptions) -> Result<Builder, ReadError> {
    let Layout { mut rows, separator, columns, header, has_extra_columns, notes } =
        Layout::guess(text, options)?;
    let mut builder = Builder::default();
    (builder.notes, builder.has_weights) = (notes, has_extra_columns);
    if columns == [0, 1] {
        (builder.names, builder.edges) = numeric::read(&mut rows, separator);
    }
    let mut fields = Fields::new();
    let mut lone: Vec<(Vertex, usize, bool)> = Vec::new();
    while let Some(line) = rows.next(&mut fields)? {
        // Files that were joined end to end repeat their header.
        if header.as_ref() == Some(&fields) {
            continue;
        }
        check_size(builder.names.len() as u64, builder.edges.len() as u64)
            .map_err(|error| error.or_at(line))?;
        match columns.map(|column| {
            fields.get(column).filter(|name| !name.is_empty()).map(|name| builder.names.intern(name))
        }) {
            [Some(u), Some(v)] => builder.edges.push((u.number(), v.number())),
            [Some(vertex), None] if fields.iter().filter(|field| !field.is_empty()).count() == 1 => {
                lone.push((vertex, line, builder.edges.is_empty()))
            }
            ends => {
                let column = columns[usize::from(ends[0].is_some())] + 1;
                return Err(Cause::Malformed.at(line, format!("column {column} is empty, but should name an end of an edge; fill it, or choose others with --columns")));
            }
        }
    }
    check_lone_names(&mut builder, &lone)?;
    if options.header.is_none() && header.is_none() {
        doubt_first_row(&mut builder);
    }
    Ok(builder)
}

/// A name on its own declares a vertex. After the edges have begun, that is needed only for an isolated
/// one, so any other is the stump of an edge.
fn check_lone_names(builder: &mut Builder, lone: &[(Vertex, usize, bool)]) -> Result<(), ReadError> {
    let Some(&(first, first_line, _)) = lone.first() else { return Ok(()) };
    let mut has_edge = vec![false; builder.names.len()];
    builder.edges.iter().for_each(|&(u, v)| (has_edge[u as usize], has_edge[v as usize]) = (true, true));
    if let Some(&(vertex, line, _)) =
        lone.iter().find(|&&(vertex, _, is_before_edges)| has_edge[vertex] && !is_before_edges)
    {
        let name = quoted(builder.names.id(vertex));
        return Err(Cause::Malformed.at(
            line,
            format!("{name} has no second end; complete the edge, or check whether the file is cut short"),
        ));
    }
    let (name, others) = (quoted(builder.names.id(first)), lone.len() - 1);
    let more = if others > 0 { format!(", and so for {others} more lines") } else { String::new() };
    builder
        .notes
        .push(format!("line {first_line} has only one name, {name}, which is read as a vertex{more}"));
    Ok(())
}

fn doubt_first_row(builder: &mut Builder) {
    let [(0, 1), rest @ ..] = &builder.edges[..] else { return };
    let is_apart = !rest.is_empty() && rest.iter().all(|&(u, v)| u.min(v) > 1);
    let number = |vertex: u32| builder.names.id(Vertex::new(vertex)).parse::<usize>().ok();
    let counts_the_rest = number(1) == Some(rest.len())
        && number(0).is_some_and(|vertices| (0..=2).contains(&builder.names.len().wrapping_sub(vertices)));
    if is_apart || counts_the_rest && rest.len() > 2 {
        builder.notes.push("the first row is read as an edge; if it is a header, pass --header".into());
    }
}
