//! Chooses one of the tables in a file.

use phonetree_diagnostics::text::{listed, quoted};
use phonetree_diagnostics::{Diagnostic, Setting, diagnostic};

use crate::input::table::vocabulary;
use crate::{Cause, ReadError};

const MOST_LISTED: usize = 8;

/// The place of the table that the user has `wanted`, or else of the first whose title tells of times, or else of the
/// first. Also returns a note if there was a choice, and the user has not made it.
pub(in crate::input) fn choose(
    titles: &[&str],
    wanted: Option<&str>,
) -> Result<(usize, Option<Diagnostic>), ReadError> {
    let name = |place: usize| match titles[place] {
        "" => format!("{}", place + 1),
        title => format!("{} ({})", place + 1, quoted(title)),
    };
    let listing = listed((0..titles.len()).map(name), MOST_LISTED);
    let Some(wanted) = wanted else {
        let place = titles.iter().position(|title| vocabulary::is_times(title)).unwrap_or(0);
        let what = format!(
            "the file holds {} matrices or tables, and number {} is read; ",
            titles.len(),
            name(place)
        );
        let note = (titles.len() > 1).then(|| diagnostic!(what, Setting::Table, " chooses among ", listing));
        return Ok((place, note));
    };

    let by_number = wanted.parse::<usize>().ok().filter(|number| (1..=titles.len()).contains(number));
    let by_title = vocabulary::find_name(wanted, titles);
    let part = wanted.to_lowercase();
    let by_part: Vec<usize> =
        (0..titles.len()).filter(|&place| titles[place].to_lowercase().contains(&part)).collect();
    match (by_number.map(|number| number - 1).or(by_title), &by_part[..]) {
        (Some(place), _) | (None, &[place]) => Ok((place, None)),
        (None, found) => {
            let how_many = if found.is_empty() { "no table has" } else { "several tables have" };
            let what =
                format!("{how_many} {} in the title; give the number of one of {listing}", quoted(wanted));
            Err(Cause::Inconsistent.error(what))
        }
    }
}
