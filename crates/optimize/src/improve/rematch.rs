use phonetree_telephone::{Matcher, TieBreak, Timing};

use super::{matcher, search_work};
use crate::board::{Board, Findings};
use crate::budget::Budget;
use crate::instance::Instance;
use crate::portfolio::Strategy;

/// Matches again and again, with each vertex as urgent as its subtree was long in the last forest.
pub(crate) struct Rematch<'a> {
    instance: &'a Instance<'a>,
    matcher: Matcher<'a>,
    last: Option<Timing>,
    seed: u64,
    passes_since_gain: u32,
}

/// Its gains come early; after this many passes without one, the other strategies get its time.
const PATIENCE: u32 = 300;

impl<'a> Rematch<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>, seed: u64) -> Self {
        Self { instance, matcher: matcher(instance.graph), last: None, seed, passes_since_gain: 0 }
    }
}

impl Strategy for Rematch<'_> {
    fn run(&mut self, board: &Board, budget: &mut Budget<'_>) -> Findings {
        let (mut rounds, mut findings) = (board.rounds(), Findings::default());
        while self.passes_since_gain < PATIENCE
            && rounds > board.bound.rounds
            && budget.afford(3 * self.instance.sweep_work())
        {
            self.seed = self.seed.wrapping_add(1);
            let urgencies = self.last.as_ref().unwrap_or(&board.timing).needs();
            let forest = self.matcher.grow(self.instance.sources(), urgencies, TieBreak::Random(self.seed));
            budget.charge(search_work(&self.matcher));
            let timing = self.last.insert(Timing::new(&forest));
            self.passes_since_gain += 1;
            if timing.rounds() < rounds {
                (rounds, findings, self.passes_since_gain) = (timing.rounds(), Findings::forest(forest), 0);
            }
        }
        findings
    }
}
