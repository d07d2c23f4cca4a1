//! Matrices in JSON: a map of maps that has every vertex's own entry, or a square list of lists.

use phonetree_graph::Vertex;

use super::value::Json;
use crate::input::builder::Builder;
use crate::input::matrix::Matrix;
use crate::{Cause, ReadError};

fn set(matrix: &mut Matrix, [from, to]: [u32; 2], entry: &Json<'_>) -> Result<(), ReadError> {
    match entry.as_quantity() {
        Some(written) => matrix.set(from, to, written),
        None => matrix.set_text(from, to, &entry.as_id())?,
    }
    Ok(())
}

/// Whether each key has an entry for itself, as in a table of latencies and in what pandas writes.
pub(super) fn is_map(map: &Json<'_>) -> bool {
    let has_own_entry =
        |(id, row): &(_, Json<'_>)| row.fields().iter().any(|(key, own)| key == id && own.is_entry());
    map.fields().len() > 1 && map.fields().iter().all(has_own_entry)
}

pub(super) fn read_map(map: &Json<'_>, builder: &mut Builder) -> Result<(), ReadError> {
    for (id, _) in map.fields() {
        builder.declare(id)?;
    }
    // A vertex may have been measured to, and not from.
    for (id, _) in map.fields().iter().flat_map(|(_, row)| row.fields()) {
        builder.names.intern(id);
    }
    let mut matrix = Matrix::new(builder.names.len());
    for (from, (_, row)) in (0..).zip(map.fields()) {
        for (id, entry) in row.fields() {
            set(&mut matrix, [from, builder.names.intern(id).number()], entry)?;
        }
    }
    matrix.add_to(builder);
    Ok(())
}

/// The rows, if `items` are as many lists of as many entries. Names that are numbers are a list of edges.
pub(super) fn square<'b, 'a>(items: &'b [Json<'a>]) -> Option<Vec<&'b [Json<'a>]>> {
    let is_row = |row: &&[Json<'_>]| row.len() == items.len() && row.iter().all(Json::is_entry);
    items.iter().map(|row| row.as_list().filter(is_row)).collect::<Option<_>>().filter(|_| items.len() > 1)
}

/// Reads a square's rows. Row i holds the links from vertex i, or to it if `is_by_receiver`.
pub(super) fn read_square(
    rows: &[&[Json<'_>]],
    names: Option<&[Json<'_>]>,
    is_by_receiver: bool,
    builder: &mut Builder,
) -> Result<(), ReadError> {
    match names {
        Some(names) => {
            names.iter().try_for_each(|name| builder.declare(&name.as_id()).map(drop::<Vertex>))?
        }
        None => builder.number_vertices(0..rows.len() as u32),
    }
    let mut matrix = Matrix::new(rows.len());
    for (row, entries) in (0..).zip(rows) {
        for (column, entry) in (0..).zip(*entries) {
            set(&mut matrix, if is_by_receiver { [column, row] } else { [row, column] }, entry)?;
        }
    }
    matrix.add_to(builder);
    Ok(())
}

/// A topology of msccl-tools, whose `links[i][j]` counts the links from j to i.
pub(super) fn read_msccl(topology: &Json<'_>, builder: &mut Builder) -> Result<(), ReadError> {
    let rows = topology.get("links").and_then(Json::as_list).and_then(square);
    let rows = rows
        .ok_or_else(|| Cause::Malformed.error("an msccl topology needs `links`, a square list of lists"))?;
    builder.note("this is an msccl topology, whose rows are the receivers; the ranks count from 0");
    read_square(&rows, None, true, builder)
}
