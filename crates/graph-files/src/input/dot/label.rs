//! The text that Graphviz shows for a node.

use crate::input::xml::decode_entities;

/// `\N` stands for the node's id; `\n`, `\l` and `\r` end a line.
pub(super) fn from_string(label: &str, id: &str) -> String {
    let mut text = String::new();
    let mut rest = label.chars();
    while let Some(c) = rest.next() {
        if c != '\\' {
            text.push(c);
            continue;
        }
        match rest.next() {
            Some('N') => text.push_str(id),
            Some('n' | 'l' | 'r') => text.push(' '),
            Some(other) => text.push(other),
            None => text.push('\\'),
        }
    }
    decode_entities(&text)
}

/// The text between the tags, with a space where a line or a table's cell ends.
pub(super) fn from_html(html: &str) -> String {
    let mut pieces = html.split('<');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (tag, after) = piece.split_once('>').unwrap_or(("", piece));
        let name = tag.split([' ', '/']).next().unwrap_or_default();
        if name.eq_ignore_ascii_case("br") || name.eq_ignore_ascii_case("td") {
            text.push(' ');
        }
        text.push_str(after);
    }
    decode_entities(&text)
}
