//! Cytoscape's simple interaction format: a vertex, the kind of its edges, and their other ends.

use foldhash::HashSet;

use super::{Fit, Hint, Input, Verdict, does_not_fit};
use crate::input::builder::Builder;
use crate::input::table::cell::Kind;
use crate::input::table::rows::{BLANKS, Fields, Rows};
use crate::{Cause, ReadError};

pub(super) fn hint(input: &Input<'_>) -> Hint {
    Hint::Name.given(input.has_extension(&["sif"]))
}

pub(super) fn recognise(input: &Input<'_>) -> Verdict {
    let is_announced = input.is_forced() || hint(input) == Hint::Name;
    // With one other end a row, this is a table, and the edge list's choice of columns finds the ends.
    if !is_announced
        && !input
            .sample()
            .is_ok_and(|sample| !sample.is_regular() && sample.rows.iter().any(|row| row.fields.len() > 3))
    {
        return Err(does_not_fit());
    }
    // Where there are tabs, names may hold spaces.
    let separator = if input.text.contains('\t') { b'\t' } else { BLANKS };
    let mut rows = Rows::new(input.text, separator);
    let mut fields = Fields::new();
    let mut builder = Builder::new(input.options);
    let mut kinds = HashSet::default();
    let mut row_count = 0;
    while let Some(line) = rows.next(&mut fields)? {
        let vertex = builder.names.intern(&fields[0]);
        match &fields[1..] {
            [] => {}
            [_] => return Err(missing_end(line)),
            [kind, ..] if !is_announced && Kind::of(kind) != Kind::Word => return Err(does_not_fit()),
            [kind, others @ ..] => {
                kinds.insert(kind.clone());
                row_count += 1;
                for other in others.iter().filter(|other| !other.is_empty()) {
                    let other = builder.names.intern(other);
                    builder.add_edge(vertex, other);
                }
            }
        }
    }
    if is_announced {
        return Ok((Fit::Fits, builder));
    }
    // Unannounced, the kinds must be few, no vertex may be called so, and the rows must meet.
    let are_kinds = 2 * kinds.len() <= row_count
        && kinds
            .iter()
            .all(|kind| builder.names.find(kind).is_none() && kind.chars().all(char::is_lowercase));
    let first_ends: HashSet<u32> = builder.edges.iter().map(|&(from, _)| from).collect();
    if are_kinds && builder.edges.iter().any(|(_, to)| first_ends.contains(to)) {
        return Ok((Fit::Fits, builder));
    }
    Err(does_not_fit())
}

fn missing_end(line: usize) -> ReadError {
    Cause::Malformed
        .at(line, "a SIF row is a vertex, a kind of edge and its other ends, but this has two fields")
}
