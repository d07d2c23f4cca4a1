//! Several measurements of one pair, which make one link.

use std::fmt;

use phonetree_diagnostics::text::counted;
use phonetree_diagnostics::{Diagnostic, Setting, diagnostic};

use super::times::TimedLinks;
use super::{LinkSettings, LinkTime};
use crate::input::table::cell::Kind;
use crate::input::table::vocabulary;
use crate::quantity::Written;
use crate::{Link, Links, Unit};

/// In seconds: 1998.
const EARLIEST_UNIX_TIME: f64 = 9e8;

/// What becomes of several rows for one pair of vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Samples {
    /// They are one link with their median time, or the mean of the middle two.
    Median,
    /// They are one link with their least time.
    Least,
    /// They are one link with their greatest time.
    Greatest,
    /// They are so many links, among which the search may choose. In the all-port model they add up to one.
    Parallel,
}

impl Samples {
    /// Every choice.
    pub const ALL: &[Self] = &[Self::Median, Self::Least, Self::Greatest, Self::Parallel];

    /// The name used on the command line and in schedule files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Median => "median",
            Self::Least => "least",
            Self::Greatest => "greatest",
            Self::Parallel => "parallel",
        }
    }

    fn pick(self, times: &mut [f64]) -> f64 {
        times.sort_unstable_by(f64::total_cmp);
        match self {
            Self::Median => f64::midpoint(times[(times.len() - 1) / 2], times[times.len() / 2]),
            Self::Least | Self::Parallel => times[0],
            Self::Greatest => times[times.len() - 1],
        }
    }
}

impl fmt::Display for Samples {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl TimedLinks {
    /// Makes one link of each pair's samples, and records in `settings` how. Returns a note if that was a guess.
    pub(super) fn merge_samples(&mut self, links: &Links, settings: &mut LinkSettings) -> Option<Diagnostic> {
        let is_guess = settings.samples.is_none();
        if is_guess {
            let are_samples = dates_its_rows(links, settings) && self.has_repeats();
            settings.samples = Some(if are_samples { Samples::Median } else { Samples::Parallel });
        }
        let samples = settings.samples.filter(|&samples| samples != Samples::Parallel)?;

        // A link that works both ways is measured from either end.
        let pair = |&place: &usize| match self.links[place] {
            Link { from, to, is_directed: true } => (from, to, true),
            Link { from, to, is_directed: false } => (from.min(to), from.max(to), false),
        };
        let mut order: Vec<usize> = (0..self.links.len()).collect();
        order.sort_unstable_by_key(pair);
        let groups = || order.chunk_by(|a, b| pair(a) == pair(b));
        let mut own = Vec::new();
        let [busy, delay] = [&self.busy, &self.delay].map(|times| {
            times.for_each_of(groups(), |group, times| {
                own.clear();
                own.extend(group.iter().map(|&place| times[place]));
                samples.pick(&mut own)
            })
        });
        let merged = Self { links: groups().map(|group| self.links[group[0]]).collect(), busy, delay };
        let rows = std::mem::replace(self, merged).links.len();

        let what = format!(
            "{rows} rows are read as samples of {}, and each gets the median of its own; ",
            counted(self.links.len(), "link")
        );
        is_guess.then(|| diagnostic!(what, Setting::Samples, " takes the least or the greatest instead"))
    }

    /// Whether two rows have the same ends in the same order.
    pub(super) fn has_repeats(&self) -> bool {
        if self.links.is_sorted_by(|a, b| (a.from, a.to) < (b.from, b.to)) {
            return false;
        }
        let mut ends: Vec<_> = self.links.iter().map(|link| (link.from, link.to)).collect();
        ends.sort_unstable();
        ends.windows(2).any(|pair| pair[0] == pair[1])
    }
}

/// Whether an attribute says when each row was measured, or in which run.
fn dates_its_rows(links: &Links, settings: &LinkSettings) -> bool {
    let is_used = |name: &str| {
        let mut used = [&settings.busy, &settings.delay].into_iter().filter_map(LinkTime::attribute);
        used.any(|used| vocabulary::find_name(used, &[name]).is_some())
    };
    links.attributes.all_own().any(|(name, attribute)| {
        // A column called `time` may be another cost of the link, unless it holds a clock's reading or Unix time.
        let is_moment = |first: Written| first.unit == Some(Unit::SECOND) || first.value > EARLIEST_UNIX_TIME;
        let has_moments =
            name.eq_ignore_ascii_case("time") && attribute.numbers().next().is_some_and(is_moment);
        let has_dates = attribute.texts().next().is_some_and(|(_, text)| Kind::of(text) == Kind::Date);
        !is_used(name) && (vocabulary::is_occasion(name) || has_moments || has_dates)
    })
}
