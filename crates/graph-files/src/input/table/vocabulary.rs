//! What the words of a header say about its columns.

use std::borrow::Cow;

/// Wider headers belong to matrices, whose columns need no search.
const MOST_COLUMNS: usize = 64;

/// Names that mark a row as a header, and two of its columns as an edge's ends. The last are the least
/// certain, since they also head dates.
const END_NAMES: &[[&str; 2]] = &[
    ["source", "target"],
    ["source", "destination"],
    ["source", "dest"],
    ["src", "dst"],
    ["src", "dest"],
    ["src", "tgt"],
    ["src", "trg"],
    ["origin", "destination"],
    ["origin", "dest"],
    ["tail", "head"],
    ["parent", "child"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["caller", "callee"],
    ["from", "to"],
    ["node1", "node2"],
    ["nodea", "nodeb"],
    ["vertex1", "vertex2"],
    ["id1", "id2"],
    ["start", "end"],
];

/// What may stand before and after both of those.
const AFFIXES: &[[&str; 2]] = &[
    ["", ""],
    ["", "id"],
    ["", "node"],
    ["", "nodeid"],
    ["", "name"],
    ["", "vertex"],
    ["node", ""],
    ["id", ""],
];

/// More words for two sides, which are too common as names of vertices to mark a header by themselves.
const SIDES: &[[&str; 2]] = &[
    ["a", "b"],
    ["a", "z"],
    ["u", "v"],
    ["i", "j"],
    ["s", "t"],
    ["1", "2"],
    ["0", "1"],
    ["left", "right"],
    ["local", "remote"],
    ["first", "second"],
    ["init", "term"],
    ["von", "nach"],
    ["quelle", "ziel"],
    ["origen", "destino"],
];

/// Words for what an edge costs.
const WEIGHTS: &[&str] = &[
    "weight",
    "w",
    "cost",
    "value",
    "length",
    "distance",
    "dist",
    "km",
    "delay",
    "latency",
    "capacity",
    "bandwidth",
    "speed",
    "duration",
    "time",
    "rounds",
];

/// Other words for what describes an edge and is not its end.
const PROPERTIES: &[&str] = &[
    "port",
    "interface",
    "intf",
    "iface",
    "if",
    "date",
    "timestamp",
    "year",
    "lat",
    "latitude",
    "lon",
    "longitude",
    "type",
    "kind",
    "color",
    "colour",
    "count",
    "rating",
    "score",
    "vlan",
];

/// Words for the things that a network joins.
const THINGS: &[&str] = &[
    "node",
    "vertex",
    "host",
    "device",
    "router",
    "switch",
    "server",
    "site",
    "city",
    "station",
    "airport",
    "user",
    "person",
    "name",
    "id",
    "peer",
    "neighbor",
    "neighbour",
    "endpoint",
    "source",
    "target",
    "from",
    "to",
    "column",
];

/// `Device A`, `device_a` and `deviceA` all give `device` and `a`.
fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut before = ' ';
    for c in name.chars() {
        if c.is_alphanumeric() {
            let begins_word = !before.is_alphanumeric()
                || before.is_numeric() != c.is_numeric()
                || before.is_lowercase() && c.is_uppercase();
            if begins_word {
                words.push(String::new());
            }
            words.last_mut().expect("a word has begun").extend(c.to_lowercase());
        }
        before = c;
    }
    words
}

fn has_word(name: &str, known: &[&str]) -> bool {
    words(name).iter().any(|word| known.contains(&&**word))
}

/// The pairs of columns that are called as an edge's ends are, likeliest first.
pub(crate) fn named_ends(header: &[Cow<'_, str>]) -> impl Iterator<Item = [usize; 2]> + use<> {
    let names: Vec<String> = header.iter().take(MOST_COLUMNS).map(|name| words(name).concat()).collect();
    let choices = AFFIXES.iter().flat_map(|affix| END_NAMES.iter().map(move |ends| (affix, ends)));
    choices.filter_map(move |(&[before, after], ends)| {
        let find = |end: &str| {
            names.iter().position(|name| {
                name.strip_prefix(before).and_then(|name| name.strip_suffix(after)) == Some(end)
            })
        };
        Some([find(ends[0])?, find(ends[1])?])
    })
}

/// The pairs of columns whose names differ only in a word for the side, such as `Device A` and `Device B`.
pub(crate) fn twin_columns(header: &[Cow<'_, str>]) -> impl Iterator<Item = [usize; 2]> + use<> {
    let worded = |name: &Cow<'_, str>| if is_property(name) { Vec::new() } else { words(name) };
    let names: Vec<Vec<String>> = header.iter().take(MOST_COLUMNS).map(worded).collect();
    let width = names.len();
    let pairs = (0..width).flat_map(move |from| (0..width).map(move |to| [from, to]));
    pairs.filter(move |&[from, to]| {
        let mut differences = names[from].iter().zip(&names[to]).filter(|(a, b)| a != b);
        let Some((a, b)) = differences.next() else { return false };
        let are_sides = END_NAMES.iter().chain(SIDES).any(|sides| *sides == [a, b]);
        are_sides && differences.next().is_none() && names[from].len() == names[to].len()
    })
}

pub(crate) fn is_weight(name: &str) -> bool {
    has_word(name, WEIGHTS)
}

/// Whether a column of this name describes an edge rather than ending it.
pub(crate) fn is_property(name: &str) -> bool {
    is_weight(name) || has_word(name, PROPERTIES)
}

/// Whether a column of this name numbers the rows. `id` need not: beside `parent` it names a vertex.
pub(crate) fn is_numbering(name: &str) -> bool {
    let known =
        ["no", "nr", "num", "number", "index", "idx", "row", "line", "edge", "edgeid", "link", "linkid"];
    known.contains(&&*words(name).concat())
}

pub(crate) fn may_begin_period(name: &str) -> bool {
    has_word(name, &["start", "from"])
}

/// Whether the name is more likely a column's than a vertex's.
pub(crate) fn is_heading(name: &str) -> bool {
    is_property(name) || is_numbering(name) || has_word(name, THINGS)
}

/// Whether this heads the row labels that pandas, R and spreadsheets write.
pub(crate) fn is_unnamed(name: &str) -> bool {
    matches!(name, "" | "#" | "...1") || name.starts_with("Unnamed: ")
}
