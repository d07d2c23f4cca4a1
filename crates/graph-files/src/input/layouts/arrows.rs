//! Edges drawn as arrows, where blanks do not make them a table: `a->b`, `New York -- Boston;`, `a -> b -> c`.

use super::{Fit, Input, Verdict, does_not_fit};
use crate::input::builder::{Builder, Direction};
use crate::input::shape::Shape;
use crate::input::table::cell::is_number;
use crate::input::table::rows::content_lines;
use crate::input::table::vocabulary::ARROWS;

/// The arrow that a line has. `---` is not `--` before a name that begins with a hyphen.
fn arrow_in(line: &str) -> Option<(&'static str, Direction)> {
    let (arrow, direction) = ARROWS.into_iter().find(|(arrow, _)| line.contains(arrow))?;
    Some((if arrow == "--" && line.contains("---") { "---" } else { arrow }, direction))
}

pub(super) fn recognise(input: &Input<'_>) -> Verdict {
    let lines = content_lines(input.text).map(|(_, line)| line.trim_end_matches([';', ',']));
    let mut lines = lines.filter(|line| !line.is_empty()).peekable();
    let first = *lines.peek().ok_or_else(does_not_fit)?;
    // Names hold hyphens too, so one counts only in a file whose first line has no other arrow.
    let is_number_pair = first
        .split_once('-')
        .is_some_and(|(from, to)| [from, to].iter().all(|end| end.parse::<u64>().is_ok()));
    let hyphen = if is_number_pair { "-" } else { " - " };
    let hyphen = arrow_in(first).is_none().then_some((hyphen, Direction::Both));

    let mut builder = Builder::new(input.options);
    let mut has_numbered_names = [false, false];
    let mut has_spaces = false;
    for line in lines {
        let (arrow, direction) = hyphen.or_else(|| arrow_in(line)).ok_or_else(does_not_fit)?;
        let names: Vec<&str> = line.split(arrow).map(|name| name.trim().trim_matches('"')).collect();
        if names.len() < 2 || !names.iter().copied().all(is_name) {
            return Err(does_not_fit());
        }
        for pair in names.windows(2) {
            builder.join(pair[0], pair[1]);
            builder.direct_last(direction);
            has_spaces |= pair[1].contains(' ');
            for (side, name) in pair.iter().enumerate() {
                has_numbered_names[side] |= name.rsplit_once(' ').is_some_and(|(_, last)| is_number(last));
            }
        }
    }
    // `Rack 1 -> Rack 2` has two names, but `a -> b 2` has a weight.
    if has_numbered_names == [false, true] {
        return Err(does_not_fit());
    }
    // Names with spaces that never meet are lists of neighbours, or prose.
    if has_spaces && !Shape::of(&builder).has_giant {
        return Err(does_not_fit());
    }
    Ok((Fit::Fits, builder))
}

/// Separators and brackets mean that more than a name stands there, but for the commas of a tuple.
fn is_name(text: &str) -> bool {
    let is_tuple = text.starts_with('(') && text.ends_with(')');
    !text.is_empty()
        && !text.contains([';', '|', '\t', '"', '[', '{', '='])
        && !["<-", "->"].iter().any(|arrow| text.contains(arrow))
        && (is_tuple || !text.contains(','))
}
