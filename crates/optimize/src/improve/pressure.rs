use phonetree_graph::{Forest, Vertex};
use phonetree_telephone::{Matcher, TieBreak, Timing};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{matcher, search_work};
use crate::board::{Board, Findings, truncated};
use crate::budget::Budget;
use crate::instance::Instance;
use crate::portfolio::Strategy;

const DECAY: f64 = 0.93;
const LEAST_PRICE: f64 = 0.05;
const NOISE: f64 = 0.2;
/// The factor by which a round of waiting raises urgency. Sparse graphs do better well below 2, and dense
/// ones at 2, so the search moves between them.
const BASES: [f64; 3] = [1.6, 2.0, 1.4];
const PASSES_PER_BASE: usize = 60;

/// Rematching under prices. A vertex's price rises whenever it misses the target, and a subtree is as
/// urgent as its prices, each raised for every round that it waits.
pub(crate) struct Pressure<'a> {
    instance: &'a Instance<'a>,
    matcher: Matcher<'a>,
    rng: Pcg64Mcg,
    prices: Vec<f64>,
    last: Option<(Forest, Timing)>,
    passes: usize,
    /// Vertices that go before all others, each with the round that is meant for it.
    pub(super) opening: Vec<(Vertex, u32)>,
}

impl<'a> Pressure<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>, seed: u64) -> Self {
        Self {
            instance,
            matcher: matcher(instance.graph),
            rng: Pcg64Mcg::seed_from_u64(seed),
            prices: Vec::new(),
            last: None,
            passes: 0,
            opening: Vec::new(),
        }
    }

    fn urgencies(&mut self, forest: &Forest, timing: &Timing, target: u32) -> Vec<u32> {
        let informed_at = timing.informed_at();
        self.prices.resize(informed_at.len(), 1.0);
        for (price, &round) in self.prices.iter_mut().zip(informed_at) {
            *price = (*price * DECAY).max(LEAST_PRICE) + f64::from(round > target);
        }
        // Long schedules get a gentler base, which keeps the powers within range.
        let base =
            BASES[self.passes / PASSES_PER_BASE % BASES.len()].min(1.0 + 500.0 / f64::from(timing.rounds()));
        let powers: Vec<f64> = std::iter::successors(Some(1.0), |power| Some(power * base))
            .take(timing.rounds() as usize + 1)
            .collect();
        let mut sums = self.prices.clone();
        for (parent, child) in forest.edges().rev() {
            sums[parent] += sums[child] * powers[(informed_at[child] - informed_at[parent]) as usize];
        }
        // The high bits of a positive float are in the same order as the float.
        let mut urgencies: Vec<u32> = sums
            .iter()
            .map(|sum| ((sum * (1.0 + NOISE * self.rng.random::<f64>())).to_bits() >> 32) as u32)
            .collect();
        self.opening.iter().for_each(|&(callee, round)| urgencies[callee] = u32::MAX - round);
        urgencies
    }
}

impl Strategy for Pressure<'_> {
    fn run(&mut self, board: &Board, budget: &mut Budget<'_>) -> Findings {
        let mut findings = Findings::default();
        let mut most_in_time = board.attempt_size();
        let mut target = board.target();
        while target >= board.bound.rounds && budget.afford(4 * self.instance.sweep_work()) {
            let last = self.last.take();
            let (forest, timing) =
                last.as_ref().map_or((&board.best, &board.timing), |(forest, timing)| (forest, timing));
            let urgencies = self.urgencies(forest, timing, target);
            let forest = self.matcher.grow(self.instance.sources(), &urgencies, TieBreak::LowestNumber);
            budget.charge(search_work(&self.matcher));
            let timing = Timing::new(&forest);
            let in_time = timing.informed_at().iter().filter(|&&round| round <= target).count();
            if in_time > most_in_time || timing.rounds() <= target {
                (findings, most_in_time) = (Findings::forest(truncated(&forest, &timing, target)), in_time);
                target = target.min(timing.rounds() - 1);
            }
            self.last = Some((forest, timing));
            self.passes += 1;
        }
        findings
    }
}
