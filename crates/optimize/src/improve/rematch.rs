use phonetree_search::{Budget, Strategy};
use phonetree_telephone::{Matcher, TieBreak, Timing};

use super::{matcher, search_work};
use crate::incumbent::{Findings, Incumbent};
use crate::instance::Instance;

/// A matching and its timing.
const SWEEPS_PER_PASS: u64 = 3;
/// Its gains come early; after this many passes without one, it stops for good.
const PATIENCE: u32 = 300;

/// Matches again and again, with each vertex as urgent as its subtree was long in the last forest.
pub(crate) struct Rematch<'a> {
    instance: &'a Instance<'a>,
    matcher: Matcher<'a>,
    /// Of its own last forest, good or bad. Always starting from the incumbent would give much the same again.
    last: Option<Timing>,
    seed: u64,
    passes_since_gain: u32,
}

impl<'a> Rematch<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>, seed: u64) -> Self {
        Self { instance, matcher: matcher(instance.graph), last: None, seed, passes_since_gain: 0 }
    }
}

impl Strategy<Incumbent> for Rematch<'_> {
    fn run(&mut self, incumbent: &Incumbent, budget: &mut Budget<'_>) -> Findings {
        let mut fewest_rounds = incumbent.rounds();
        let mut findings = Findings::default();
        while self.passes_since_gain < PATIENCE
            && fewest_rounds > incumbent.bound.rounds
            && budget.afford(SWEEPS_PER_PASS * self.instance.sweep_work())
        {
            self.seed = self.seed.wrapping_add(1);
            let urgencies = self.last.as_ref().unwrap_or(&incumbent.timing).needs();
            let forest = self.matcher.grow(self.instance.sources(), urgencies, TieBreak::Random(self.seed));
            budget.charge(search_work(&self.matcher));

            let timing = Timing::new(&forest);
            self.passes_since_gain += 1;
            if timing.rounds() < fewest_rounds {
                fewest_rounds = timing.rounds();
                findings = Findings::forest(forest);
                self.passes_since_gain = 0;
            }
            self.last = Some(timing);
        }
        findings
    }
}
