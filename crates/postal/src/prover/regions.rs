//! The rule of regions: nobody in a set without a source knows before the first call from outside arrives.
//!
//! The other rules look at one vertex each. Round a circle of short delays they would move a bound by the circle's
//! length at a time, in as many laps as that fits into the schedule. This rule takes all those laps in one step.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use phonetree_graph::Vertex;
use phonetree_schedule::timed::{Deduction, Fact, Wiring};

use super::branching::Choice;
use super::engine::{Conflict, Engine};
use super::trail::Reason;

/// A vertex whose bounds move so often between two choices may be on a circle. It is looked at again at each doubling.
const SUSPICIOUS_LAPS: u32 = 4;
/// The cost of one link in a search for a region, in looks.
const WORK_PER_LINK: u64 = 4;

pub(super) struct Regions {
    /// The regions that entries of the trail rest on, with the places of those entries. Each is sorted.
    pub(super) reasons: Vec<(usize, Vec<Vertex>)>,
    /// For each vertex, how often its rule of entry has moved a bound since the last choice.
    laps: Vec<u32>,
    lapped: Vec<Vertex>,
    /// Marks the region that is being gathered.
    is_inside: Vec<bool>,
}

impl Regions {
    pub(super) fn new(vertices: usize) -> Self {
        Self {
            reasons: Vec::new(),
            laps: vec![0; vertices],
            lapped: Vec::new(),
            is_inside: vec![false; vertices],
        }
    }

    /// Counts a lap of `vertex`. Returns whether it is time to look for a region around it.
    pub(super) fn count_lap(&mut self, vertex: Vertex) -> bool {
        if self.laps[vertex] == 0 {
            self.lapped.push(vertex);
        }
        self.laps[vertex] += 1;
        self.laps[vertex] >= SUSPICIOUS_LAPS && self.laps[vertex].is_power_of_two()
    }

    pub(super) fn forget_laps(&mut self) {
        for vertex in self.lapped.drain(..) {
            self.laps[vertex] = 0;
        }
    }
}

/// How a region grew from one vertex towards the sources.
pub(super) struct Growth {
    members: Vec<Vertex>,
    /// The link by which each further member came in, and last that from a source, if one was reached.
    entries: Vec<usize>,
    /// The size at which the first call from outside was latest, and the time of that call.
    hardest: (usize, i64),
}

impl Growth {
    /// The sorted region that is entered latest, and when.
    pub(super) fn hardest_region(&self) -> (Vec<Vertex>, i64) {
        let (size, first_entry) = self.hardest;
        let mut region = self.members[..size].to_vec();
        region.sort_unstable();
        (region, first_entry)
    }

    /// The links from the source that was reached to the first member.
    pub(super) fn path(&self, wiring: &Wiring) -> Vec<usize> {
        let mut path: Vec<usize> = Vec::new();
        for &link in self.entries.iter().rev() {
            if path.last().is_none_or(|&last| wiring.links()[last].to == wiring.links()[link].from) {
                path.push(link);
            }
        }
        path
    }
}

impl Engine<'_> {
    /// Raises the time at which `vertex` can know to the best that any region around it gives.
    pub(super) fn propagate_region(&mut self, vertex: Vertex) -> Result<(), Conflict> {
        let deadline = self.trail.most(vertex.index());
        let too_late = 1 + if deadline < Fact::NEVER { deadline } else { self.rules.end };
        let (region, first_entry) = self.grow_region(vertex, too_late).hardest_region();
        let fact = Fact::at_least(vertex.index(), first_entry);
        if self.trail.fails(fact) {
            return Err(Conflict::Region(self.region_step(region, vertex, deadline)));
        }
        if !self.trail.holds(fact) {
            self.regions.reasons.push((self.trail.entries.len(), region));
            self.trail.push(fact, Reason::Region(self.regions.reasons.len() as u32 - 1));
        }
        Ok(())
    }

    /// Grows a region around `vertex` until a source calls into it, or no call enters it before `too_late`. As in Prim's
    /// method, it takes in the caller of the earliest link from outside each time.
    pub(super) fn grow_region(&mut self, vertex: Vertex, too_late: i64) -> Growth {
        let mut growth = Growth { members: Vec::new(), entries: Vec::new(), hardest: (0, i64::MIN) };
        let mut entering = BinaryHeap::new();
        let mut newcomer = vertex;
        while growth.hardest.1 < too_late && !self.instance.windows.is_source(newcomer) {
            growth.members.push(newcomer);
            self.regions.is_inside[newcomer] = true;
            for link in self.instance.wiring.entering(newcomer) {
                self.work += WORK_PER_LINK;
                entering.push(Reverse((self.trail.least(self.rules.arrival(link)), link)));
            }
            let mut first_entry = too_late;
            while let Some(Reverse((arrival, link))) = entering.pop() {
                newcomer = self.instance.link(link).from;
                if !self.regions.is_inside[newcomer] {
                    first_entry = arrival.min(too_late);
                    growth.entries.push(link);
                    break;
                }
            }
            if first_entry > growth.hardest.1 {
                growth.hardest = (growth.members.len(), first_entry);
            }
        }
        for &member in &growth.members {
            self.regions.is_inside[member] = false;
        }
        growth
    }

    /// The links into the sorted `region` from outside.
    fn links_into(&self, region: &[Vertex]) -> Vec<usize> {
        let is_from_outside = |&link: &usize| region.binary_search(&self.instance.link(link).from).is_err();
        region
            .iter()
            .flat_map(|&member| self.instance.wiring.entering(member))
            .filter(is_from_outside)
            .collect()
    }

    /// The step that says: `member` cannot know by `deadline` if no call enters the sorted `region` by then. The fact
    /// about `member` is its last.
    pub(super) fn region_step(&mut self, region: Vec<Vertex>, member: Vertex, deadline: i64) -> Deduction {
        let is_late = |link: usize| Fact::at_least(self.rules.arrival(link), deadline + 1);
        let mut facts: Vec<Fact> = self.links_into(&region).into_iter().map(is_late).collect();
        facts.push(Fact::at_most(member.index(), deadline));
        self.work += WORK_PER_LINK * facts.len() as u64;
        Deduction::new(facts, Vec::new(), region)
    }

    /// Chooses the earliest call into the sorted `region` that may arrive by the deadline of its `member`. None is sure to.
    pub(super) fn enter(&mut self, region: Vec<Vertex>, member: Vertex) -> Choice {
        let deadline = self.trail.most(member.index());
        let arrivals = self.links_into(&region).into_iter().map(|link| self.rules.arrival(link));
        match arrivals.min_by_key(|&time| self.trail.least(time)) {
            Some(time) if self.trail.least(time) <= deadline => Choice::Fact(Fact::at_most(time, deadline)),
            _ => Choice::Conflict(Conflict::Region(self.region_step(region, member, deadline))),
        }
    }
}
