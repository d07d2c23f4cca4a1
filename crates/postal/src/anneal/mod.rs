//! Moves subtrees between callers, to lower a smooth stand-in for the length.
//!
//! The *mass* of a tree is the sum of w·e^(βt) over its targets, where t is when one knows. That of a subtree depends
//! only on its children's, and is least with the calls in the order of Smith's rule. So a move costs two paths to the
//! root. The weight w of a target grows while it is later than the length that is tried for.

mod attempt;

use attempt::Attempt;
use phonetree_prover::{Findings, Instance, Tree};
use phonetree_search::{Budget, Strategy};
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use crate::incumbent::Incumbent;

/// For each vertex and link, in the budget's unit.
const SETUP_WORK: u64 = 100;
/// The sweeps of the first attempt. Each further one gets an eighth more.
const FIRST_SWEEPS: u32 = 20;
pub(crate) struct Anneal<'a> {
    instance: &'a Instance<'a>,
    rng: Pcg64Mcg,
    sweeps: u32,
    attempt: Option<Attempt<'a>>,
}

impl<'a> Anneal<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>, seed: u64) -> Self {
        Self { instance, rng: Pcg64Mcg::seed_from_u64(seed), sweeps: FIRST_SWEEPS, attempt: None }
    }
}

impl Strategy<Incumbent> for Anneal<'_> {
    fn run(&mut self, incumbent: &Incumbent, budget: &mut Budget<'_>) -> Findings {
        /// The clock is read once in this many moves.
        const MOVES_AT_A_TIME: usize = 64;
        let mut found: Option<Tree> = None;
        while budget.remaining() > 0 {
            let best = found.as_ref().unwrap_or(&incumbent.tree);
            let Some(attempt) = self.attempt.as_mut().filter(|attempt| attempt.sweeps_left > 0) else {
                if !budget.afford(SETUP_WORK * self.instance.size()) {
                    break;
                }
                self.attempt = Some(Attempt::new(self.instance, best, self.sweeps, &mut self.rng));
                self.sweeps = self.sweeps.saturating_add(self.sweeps / 8);
                continue;
            };
            for _ in 0..attempt.moves_left.min(MOVES_AT_A_TIME) {
                attempt.try_move(&mut self.rng);
            }
            if attempt.moves_left == 0
                && let Some(tree) = attempt.end_sweep(best.ticks)
            {
                attempt.sweeps_left = self.sweeps;
                found = Some(tree);
            }
            budget.charge(std::mem::take(&mut attempt.work));
        }
        Findings { tree: found, ..Findings::default() }
    }
}
