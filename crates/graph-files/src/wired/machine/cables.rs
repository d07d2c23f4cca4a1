//! From a file's rows to at most one link from each vertex to each.

use foldhash::HashSet;
use phonetree_diagnostics::text::counted;
use phonetree_diagnostics::{Diagnostic, Setting, diagnostic};
use phonetree_graph::Vertex;

use crate::wired::Samples;
use crate::wired::measured::direction_note;
use crate::wired::times::{TimedLinks, Times};
use crate::{Link, Links};

/// One direction of a link, in the user's unit of time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cable {
    pub(super) from: Vertex,
    pub(super) to: Vertex,
    pub(super) latency: f64,
    /// The bytes in that unit.
    pub(super) bandwidth: f64,
}

/// Of the `rows` that may lead one way, lets those work both ways that must, and says what became of the directions.
///
/// Unless the links are to be directed, a row leads one way only if another leads back: the two then describe one cable.
pub(super) fn settle_directions(rows: &mut [Link], file: &Links, is_directed: bool) -> Option<Diagnostic> {
    if is_directed {
        return direction_note(file, true);
    }
    // A direction that was left out as unmeasured counts too, or its opposite would stand in for it.
    let may_lead_one_way = file.links.iter().filter(|row| row.is_directed || file.leaves_directions_open);
    let one_way: HashSet<_> = may_lead_one_way.map(|row| (row.from, row.to)).collect();
    for row in rows.iter_mut() {
        row.is_directed &= one_way.contains(&(row.to, row.from));
    }
    match rows.iter().filter(|row| row.is_directed).count() {
        0 => direction_note(file, false),
        paired if paired == rows.len() => {
            Some("each row has an opposite, so the two are read as the directions of one link".into())
        }
        paired => Some(diagnostic!(
            format!(
                "{paired} rows have an opposite, so they lead one way, and the others work both ways; with "
            ),
            Setting::Directed.switched(true),
            " all lead one way"
        )),
    }
}

/// Rows as the postal model keeps them, so that failed and repeated measurements are treated alike in both. The delay is
/// the latency. The busy time is the bandwidth negated, so that the least sample is the fastest, as it is there.
pub(super) struct Rows(pub(super) TimedLinks);

impl Rows {
    pub(super) fn as_busy_times(bandwidths: Times<f64>) -> Times<f64> {
        bandwidths.map(|bandwidth| -bandwidth)
    }

    /// Parallel rows become one cable.
    pub(super) fn joined(self, notes: &mut Vec<Diagnostic>) -> Vec<Cable> {
        let Self(rows) = self;
        let mut cables = Vec::new();
        for (place, &Link { from, to, is_directed }) in rows.links.iter().enumerate() {
            let cable = Cable { from, to, latency: rows.delay.at(place), bandwidth: -rows.busy.at(place) };
            cables.push(cable);
            if !is_directed {
                cables.push(Cable { from: to, to: from, ..cable });
            }
        }
        cables.sort_by_key(|cable| (cable.from, cable.to));

        let mut pairs = HashSet::default();
        cables.dedup_by(|other, first| {
            let is_parallel = (other.from, other.to) == (first.from, first.to);
            if is_parallel {
                first.bandwidth += other.bandwidth;
                first.latency = first.latency.max(other.latency);
                pairs.insert((first.from.min(first.to), first.from.max(first.to)));
            }
            is_parallel
        });
        if !pairs.is_empty() {
            let what = format!(
                "the parallel links of {} count as one, with the sum of their bandwidths and the longest of their latencies, and the bound is for that",
                counted(pairs.len(), "pair")
            );
            let cure = Setting::Samples.named(Samples::Median.name());
            notes.push(diagnostic!(what, "; if they are samples of one link, pass ", cure));
        }
        cables
    }
}
