use phonetree_schedule::timed::Fact;

use super::engine::Conflict;
use super::trail::{Entry, Reason, Trail};

/// Nogoods over this few levels are kept for good.
const GLUE: u32 = 3;

/// Facts that cannot all hold. The first two are watched.
pub(super) struct Nogood {
    pub(super) facts: Vec<Fact>,
    /// Its step in the proof.
    pub(super) step: u32,
    pub(super) levels: u32,
    /// The number of the last conflict that it took part in.
    pub(super) last_used: u64,
}

#[derive(Clone, Copy)]
struct Watch {
    bound: i64,
    nogood: u32,
    /// While this fails, the nogood needs no look.
    blocker: Fact,
}

pub(super) struct Nogoods {
    pub(super) all: Vec<Nogood>,
    /// By view.
    watches: Vec<Vec<Watch>>,
    /// By view, whether a nogood has had it. Most never are in one, and this table fits the cache where the other does not.
    was_watched: Vec<bool>,
}

impl Nogoods {
    pub(super) fn new(views: usize) -> Self {
        Self { all: Vec::new(), watches: vec![Vec::new(); views], was_watched: vec![false; views] }
    }

    pub(super) fn add(&mut self, nogood: Nogood) -> u32 {
        for fact in &nogood.facts {
            self.was_watched[fact.view as usize] = true;
        }
        let place = self.all.len() as u32;
        if let [first, second, ..] = nogood.facts[..] {
            for (fact, blocker) in [(first, second), (second, first)] {
                self.watches[fact.view as usize].push(Watch { bound: fact.bound, nogood: place, blocker });
            }
        }
        self.all.push(nogood);
        place
    }

    /// Drops the half that has been of least use. Places change, so no reason may be read again.
    pub(super) fn reduce(&mut self) {
        let mut all = std::mem::take(&mut self.all);
        all.sort_by_key(|nogood| (nogood.levels > GLUE, std::cmp::Reverse(nogood.last_used)));
        let glued = all.partition_point(|nogood| nogood.levels <= GLUE);
        all.truncate(glued.midpoint(all.len()));
        for watches in &mut self.watches {
            watches.clear();
        }
        for nogood in all {
            self.add(nogood);
        }
    }

    /// Visits the nogoods that watch a fact which `entry` has made true. Adds to `work` for each.
    pub(super) fn propagate(
        &mut self,
        entry: Entry,
        trail: &mut Trail,
        work: &mut u64,
    ) -> Result<(), Conflict> {
        let view = entry.fact.view;
        if !self.was_watched[view as usize] {
            return Ok(());
        }
        let mut place = 0;
        *work += self.watches[view as usize].len() as u64 / 4;
        while let Some(&watch) = self.watches[view as usize].get(place) {
            place += 1;
            if watch.bound <= entry.old_bound || watch.bound > entry.fact.bound || trail.fails(watch.blocker)
            {
                continue;
            }
            let facts = &mut self.all[watch.nogood as usize].facts;
            *work += 4 + facts.len() as u64 / 4;
            if facts[0].view == view {
                facts.swap(0, 1);
            }
            let other = facts[0];
            if trail.fails(other) {
                self.watches[view as usize][place - 1].blocker = other;
            } else if let Some(open) = (2..facts.len()).find(|&open| !trail.holds(facts[open])) {
                facts.swap(1, open);
                place -= 1;
                self.watches[view as usize].swap_remove(place);
                self.watches[facts[1].view as usize].push(Watch {
                    bound: facts[1].bound,
                    nogood: watch.nogood,
                    blocker: other,
                });
            } else if trail.holds(other) {
                return Err(Conflict::Nogood(watch.nogood));
            } else {
                trail.push(other.negated(), Reason::Nogood(watch.nogood));
            }
        }
        Ok(())
    }
}
