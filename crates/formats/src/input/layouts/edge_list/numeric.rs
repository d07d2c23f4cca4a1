//! The fast path for large files, which nearly always have two whole numbers at the start of each line.

use foldhash::HashMap;
use phonetree_graph::Names;

use crate::input::rows::{BLANKS, Rows};

/// Reads such lines for as long as they last, and leaves `rows` at the first other one.
pub(super) fn read(rows: &mut Rows<'_>, separator: u8) -> (Names, Vec<(u32, u32)>) {
    let mut rest = rows.rest.as_bytes();
    let mut edges = Vec::new();
    while !rest.is_empty() {
        if let Some((edge, after)) = edge(rest, separator) {
            edges.push(edge);
            rest = after;
        } else if matches!(rest, [b'#' | b'%' | b'\n', ..] | [b'\r', b'\n', ..]) {
            rest = memchr::memchr(b'\n', rest).map_or(&[], |end| &rest[end + 1..]);
        } else {
            break;
        }
        rows.line += 1;
    }
    rows.rest = &rows.rest[rows.rest.len() - rest.len()..];
    (Names::numbered(renumber(&mut edges)), edges)
}

#[inline]
fn edge(text: &[u8], separator: u8) -> Option<((u32, u32), &[u8])> {
    let separates = |byte: u8| byte == separator || separator == BLANKS && byte == b'\t';
    let (u, text) = number(text)?;
    let (v, text) = number(text.split_first().filter(|&(&byte, _)| separates(byte))?.1)?;
    let after = match text {
        [] => text,
        [b'\n', after @ ..] | [b'\r', b'\n', after @ ..] => after,
        [byte, ..] if separates(*byte) => {
            // A quote may hide a line end, which only the general reader follows.
            let end = memchr::memchr2(b'\n', b'"', text).filter(|&end| text[end] == b'\n')?;
            &text[end + 1..]
        }
        _ => return None,
    };
    Some(((u, v), after))
}

/// A number that prints back the same: up to nine digits, and no zero in front.
#[inline]
fn number(text: &[u8]) -> Option<(u32, &[u8])> {
    let (mut value, mut length) = (0u32, 0);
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
