//! The fastest few paths between each two switches that ranks are attached to.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use phonetree_schedule::all_port::Side;
use phonetree_search::{Stop, scramble};

use crate::error::Error;
use crate::net::{Net, Time};

/// The most pairs of a switch that leads to a rank and any switch. Each takes about 50 bytes.
const MAX_PAIRS: usize = 1 << 23;
/// Pairs have several paths each while those come to no more than this.
const CORES_WANTED: usize = 1 << 19;
/// Enough for each spine of a large fat tree.
const MAX_PATHS_PER_PAIR: usize = 32;

/// A path through switches. It is its first link and another core, or else it is a single switch.
#[derive(Clone, Copy)]
pub(super) struct Core {
    first_switch: u32,
    last_switch: u32,
    link: u32,
    rest: u32,
    pub(super) links: u32,
    pub(super) latency: Time,
    /// The largest busy time.
    pub(super) slowest: Time,
}

const NONE: u32 = u32::MAX;

/// What ends at one vertex, or begins there.
#[derive(Clone, Default)]
struct Attached {
    /// The cores that have ranks at both ends.
    cores: Vec<u32>,
    rank_links: Vec<u32>,
}

pub(super) struct Cores {
    cores: Vec<Core>,
    entering: Vec<Attached>,
    leaving: Vec<Attached>,
}

impl Cores {
    pub(super) fn none(net: &Net) -> Self {
        let nothing = vec![Attached::default(); net.vertices.len()];
        let mut all = Self { cores: Vec::new(), entering: nothing.clone(), leaving: nothing };
        for (place, link) in (0..).zip(&net.links) {
            match (net.is_switch(link.from), net.is_switch(link.to)) {
                (false, true) => all.entering[link.to as usize].rank_links.push(place),
                (true, false) => all.leaving[link.from as usize].rank_links.push(place),
                _ => {}
            }
        }
        all
    }

    /// Once `stop` is due, each pair gets only one path.
    pub(super) fn new(net: &Net, stop: &Stop) -> Result<Self, Error> {
        let (mut all, switches) = (Self::none(net), net.ranks as u32..net.vertices.len() as u32);
        let exits: Vec<u32> =
            switches.clone().filter(|&switch| !all.leaving[switch as usize].rank_links.is_empty()).collect();
        let paths_per_pair =
            (CORES_WANTED / (exits.len() * switches.len()).max(1)).clamp(1, MAX_PATHS_PER_PAIR);
        let mut tallies = vec![Tally::default(); net.vertices.len()];
        for exit in exits {
            all.add_those_to(exit, net, if stop.is_due() { 1 } else { paths_per_pair }, &mut tallies);
            if all.cores.len() > MAX_PAIRS {
                return Err(Error::TooManyWays { limit: MAX_PAIRS });
            }
        }
        for Attached { cores, .. } in &mut all.leaving {
            cores.sort_by_key(|&core| all.cores[core as usize].latency + all.cores[core as usize].slowest);
        }
        Ok(all)
    }

    /// Dijkstra's search backwards from `exit`, which settles each switch up to `most` times.
    fn add_those_to(&mut self, exit: u32, net: &Net, most: usize, tallies: &mut [Tally]) {
        // Each entry has a delay, its number of links, a tie-break, its first link and the core after that.
        let mut open = BinaryHeap::from([Reverse((0, 0, 0, NONE, NONE))]);
        while let Some(Reverse((_, hops, _, link, rest))) = open.pop() {
            let core = self.joined(net, exit, link, rest);
            let tally = &mut tallies[core.first_switch as usize];
            if tally.exit != Some(exit) {
                *tally = Tally { exit: Some(exit), paths: 0, hops };
            }
            // A detour of one link is what a dragonfly needs. Longer ones cost more links than they relieve.
            if tally.paths >= most || hops > tally.hops + 1 {
                continue;
            }
            tally.paths += 1;

            let number = self.cores.len() as u32;
            self.cores.push(core);
            if !self.entering[core.first_switch as usize].rank_links.is_empty() {
                self.entering[exit as usize].cores.push(number);
                self.leaving[core.first_switch as usize].cores.push(number);
            }
            for &link in net.links_at(core.first_switch, Side::Entering) {
                let before = net.link(link).from;
                let tally = tallies[before as usize];
                let is_known = tally.exit == Some(exit);
                let is_full = is_known && (tally.paths >= most || hops > tally.hops);
                let is_visited = || self.links(number).any(|link| net.link(link).to == before);
                if net.is_switch(before) && !is_full && !(is_known && is_visited()) {
                    let longer = self.joined(net, exit, link, number);
                    // Equal paths come in another order for each exit, so that those kept are spread over the links.
                    let tie_break = scramble(u64::from(number) << 32 | u64::from(link));
                    open.push(Reverse((longer.latency + longer.slowest, hops + 1, tie_break, link, number)));
                }
            }
        }
    }

    fn joined(&self, net: &Net, exit: u32, link: u32, rest: u32) -> Core {
        let alone =
            Core { first_switch: exit, last_switch: exit, link, rest, links: 0, latency: 0, slowest: 0 };
        let Some(after) = self.cores.get(rest as usize) else { return alone };
        let link = net.link(link);
        Core {
            first_switch: link.from,
            links: 1 + after.links,
            latency: link.latency + after.latency,
            slowest: link.busy.max(after.slowest),
            ..alone
        }
    }

    pub(super) fn get(&self, core: u32) -> &Core {
        &self.cores[core as usize]
    }

    pub(super) fn links(&self, core: u32) -> impl Iterator<Item = u32> {
        let mut rest = self.get(core);
        std::iter::from_fn(move || {
            let link = rest.link;
            rest = self.cores.get(rest.rest as usize)?;
            Some(link)
        })
    }

    /// The cores that enter or leave `switch`.
    pub(super) fn at(&self, switch: u32, side: Side) -> &[u32] {
        &(if side == Side::Entering { &self.entering } else { &self.leaving })[switch as usize].cores
    }

    /// The links by which calls leave their senders for `core`, or enter their receivers from it.
    pub(super) fn rank_links(&self, core: u32, side: Side) -> &[u32] {
        let core = self.get(core);
        match side {
            Side::Leaving => &self.entering[core.first_switch as usize].rank_links,
            Side::Entering => &self.leaving[core.last_switch as usize].rank_links,
        }
    }
}

/// What one search has found from a switch.
#[derive(Clone, Copy, Default)]
struct Tally {
    exit: Option<u32>,
    paths: usize,
    /// The number of links in the fastest path.
    hops: u32,
}
