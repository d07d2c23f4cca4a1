use phonetree_schedule::timed::Fact;

/// Why a fact holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reason {
    /// A choice; or at level 0, part of the question.
    Given,
    /// The rule that bounds its time from that side.
    Rule,
    /// The nogood at this place.
    Nogood(u32),
    /// The region at this place among the reasons.
    Region(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) fact: Fact,
    pub(super) reason: Reason,
    pub(super) level: u32,
    /// The view's bound before, and the place of the entry that had set it.
    pub(super) old_bound: i64,
    previous: u32,
}

const NONE: u32 = u32::MAX;

/// The present bounds, and how they came about.
pub(super) struct Trail {
    /// By view.
    bounds: Vec<i64>,
    latest: Vec<u32>,
    pub(super) entries: Vec<Entry>,
    level_starts: Vec<usize>,
}

impl Trail {
    pub(super) fn new(bounds: Vec<i64>) -> Self {
        Self { latest: vec![NONE; bounds.len()], bounds, entries: Vec::new(), level_starts: Vec::new() }
    }

    pub(super) fn views(&self) -> usize {
        self.bounds.len()
    }

    #[inline]
    pub(super) fn least(&self, time: usize) -> i64 {
        self.bounds[2 * time]
    }

    #[inline]
    pub(super) fn most(&self, time: usize) -> i64 {
        -self.bounds[2 * time + 1]
    }

    #[inline]
    pub(super) fn holds(&self, fact: Fact) -> bool {
        self.bounds[fact.view as usize] >= fact.bound
    }

    #[inline]
    pub(super) fn fails(&self, fact: Fact) -> bool {
        self.holds(fact.negated())
    }

    /// The strongest fact that holds of `view`.
    pub(super) fn strongest(&self, view: u32) -> Fact {
        Fact { view, bound: self.bounds[view as usize] }
    }

    /// The bound of `view` before the entry at `place`.
    #[inline]
    pub(super) fn bound_before(&self, view: u32, place: usize) -> i64 {
        let mut bound = self.bounds[view as usize];
        let mut latest = self.latest[view as usize];
        while latest != NONE && latest as usize >= place {
            bound = self.entries[latest as usize].old_bound;
            latest = self.entries[latest as usize].previous;
        }
        bound
    }

    /// The place of the entry since which `fact` holds; `None` if it always has.
    #[inline]
    pub(super) fn origin(&self, fact: Fact) -> Option<usize> {
        let mut place = self.latest[fact.view as usize];
        while place != NONE && self.entries[place as usize].old_bound >= fact.bound {
            place = self.entries[place as usize].previous;
        }
        (place != NONE).then_some(place as usize)
    }

    /// Whether the bound of `view` has moved at least so many `times`.
    pub(super) fn has_moved(&self, view: u32, times: usize) -> bool {
        let before = |&place: &u32| self.entries.get(place as usize).map(|entry| entry.previous);
        std::iter::successors(Some(self.latest[view as usize]), before)
            .nth(times - 1)
            .is_some_and(|place| place != NONE)
    }

    pub(super) fn level(&self) -> u32 {
        self.level_starts.len() as u32
    }

    pub(super) fn begin_level(&mut self) {
        self.level_starts.push(self.entries.len());
    }

    /// `fact` must neither hold nor fail.
    #[inline]
    pub(super) fn push(&mut self, fact: Fact, reason: Reason) {
        let old_bound = std::mem::replace(&mut self.bounds[fact.view as usize], fact.bound);
        let previous = std::mem::replace(&mut self.latest[fact.view as usize], self.entries.len() as u32);
        self.entries.push(Entry { fact, reason, level: self.level(), old_bound, previous });
    }

    /// Takes back all above `level`, and passes each fact to `undone`.
    pub(super) fn backtrack(&mut self, level: u32, mut undone: impl FnMut(Fact)) {
        let Some(&start) = self.level_starts.get(level as usize) else { return };
        self.level_starts.truncate(level as usize);
        for entry in self.entries.drain(start..).rev() {
            self.bounds[entry.fact.view as usize] = entry.old_bound;
            self.latest[entry.fact.view as usize] = entry.previous;
            undone(entry.fact);
        }
    }
}
