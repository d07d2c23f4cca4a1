//! The fast path for large files, which nearly always have two whole numbers at the start of each line.

use foldhash::HashMap;

use crate::input::builder::Builder;
use crate::input::table::rows::{BLANKS, Rows};

/// Reads such lines for as long as they last and have `width` fields. Leaves `rows` at the first other one.
pub(super) fn read(rows: &mut Rows<'_>, width: usize, builder: &mut Builder) {
    let mut rest = rows.rest.as_bytes();
    let mut edges = Vec::new();
    while !rest.is_empty() {
        if let Some((edge, after)) = edge(rest, rows.separator, width) {
            edges.push(edge);
            rest = after;
        } else if matches!(rest, [b'#' | b'%' | b'\n', ..] | [b'\r', b'\n', ..]) && !rows.is_at_hash_row() {
            rest = memchr::memchr(b'\n', rest).map_or(&[], |end| &rest[end + 1..]);
        } else {
            break;
        }
        rows.line += 1;
    }
    rows.rest = &rows.rest[rows.rest.len() - rest.len()..];
    builder.number_vertices(renumber(&mut edges));
    builder.edges = edges;
}

#[inline]
fn separates(byte: u8, separator: u8) -> bool {
    byte == separator || separator == BLANKS && byte == b'\t'
}

/// The edge on the first line of `text`, and the text after that line.
#[inline]
fn edge(text: &[u8], separator: u8, width: usize) -> Option<((u32, u32), &[u8])> {
    let (u, text) = number(text)?;
    let (v, text) = number(text.split_first().filter(|&(&byte, _)| separates(byte, separator))?.1)?;
    let (more_fields, after) = match text {
        [] => (0, text),
        [b'\n', after @ ..] | [b'\r', b'\n', after @ ..] => (0, after),
        [byte, tail @ ..] if separates(*byte, separator) => count_fields(tail, separator)?,
        _ => return None,
    };
    (2 + more_fields == width).then_some(((u, v), after))
}

/// The fields up to the end of the line, and the text after it.
#[inline]
fn count_fields(text: &[u8], separator: u8) -> Option<(usize, &[u8])> {
    let mut count = 0;
    let mut is_in_field = false;
    for (place, &byte) in text.iter().enumerate() {
        match byte {
            b'\n' => return Some((count, &text[place + 1..])),
            // A quote may hide a line end, which only the general reader follows.
            b'"' => return None,
            // NetworkX's attributes are the last field, whatever they hold.
            b'{' if !is_in_field => return Some((count + 1, &text[memchr::memchr(b'\n', text)? + 1..])),
            b'\r' => {}
            _ if separates(byte, separator) => is_in_field = false,
            _ => {
                count += usize::from(!is_in_field);
                is_in_field = true;
            }
        }
    }
    Some((count, &[]))
}

/// A number that prints back the same: up to nine digits, and no zero in front.
#[inline]
fn number(text: &[u8]) -> Option<(u32, &[u8])> {
    let mut value = 0u32;
    let mut length = 0;
    while let Some(digit) = text.get(length).map(|byte| byte.wrapping_sub(b'0')).filter(|&digit| digit < 10) {
        value = value.wrapping_mul(10).wrapping_add(u32::from(digit));
        length += 1;
    }
    (length == 1 || (2..=9).contains(&length) && text[0] != b'0').then(|| (value, &text[length..]))
}

/// Numbers the ids in order of appearance, and returns them in that order.
fn renumber(edges: &mut [(u32, u32)]) -> Vec<u32> {
    const UNSEEN: u32 = u32::MAX;
    let largest = edges.iter().map(|&(u, v)| u.max(v)).max().unwrap_or(0) as usize;
    let mut table = vec![UNSEEN; if largest < 4 * edges.len() { largest + 1 } else { 0 }];
    let mut sparse: HashMap<u32, u32> = HashMap::default();
    let mut ids = Vec::new();
    for end in edges.iter_mut().flat_map(|(u, v)| [u, v]) {
        let slot = table.get_mut(*end as usize).unwrap_or_else(|| sparse.entry(*end).or_insert(UNSEEN));
        if *slot == UNSEEN {
            *slot = ids.len() as u32;
            ids.push(*end);
        }
        *end = *slot;
    }
    ids
}
