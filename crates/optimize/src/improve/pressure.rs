use phonetree_graph::Forest;
use phonetree_telephone::{Matcher, TieBreak, Timing};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::search_limit;
use crate::board::{Board, Findings, Instance, truncated};
use crate::portfolio::{Budget, Strategy};

/// Rematching under prices. A vertex's price rises whenever it misses the target, and a subtree is as
/// urgent as its prices, each doubled for every round that it waits.
pub(crate) struct Pressure<'a> {
    instance: Instance<'a>,
    matcher: Matcher<'a>,
    rng: Pcg64Mcg,
    prices: Vec<f64>,
    last: Option<(Forest, Timing)>,
    k: [f64; 5],
}

impl<'a> Pressure<'a> {
    pub(crate) fn new(instance: Instance<'a>, seed: u64) -> Self {
        let matcher = Matcher::new(instance.graph, search_limit(instance.graph));
        let k = [
            crate::knob("DECAY", 0.98),
            crate::knob("BASE", 2.0),
            crate::knob("NOISE", 0.1),
            crate::knob("FLOOR", 0.001),
            crate::knob("MEM", 0.0),
        ];
        Self { instance, matcher, rng: Pcg64Mcg::seed_from_u64(seed), prices: Vec::new(), last: None, k }
    }

    fn urgencies(&mut self, forest: &Forest, timing: &Timing, target: u32) -> Vec<u32> {
        let informed_at = timing.informed_at();
        self.prices.resize(informed_at.len(), 1.0);
        for (price, &round) in self.prices.iter_mut().zip(informed_at) {
            *price = (*price * self.k[0]).max(self.k[3]) + f64::from(round > target);
        }
        // Long schedules get a gentler base, which keeps the powers within range.
        let base = f64::min(self.k[1], 1.0 + 500.0 / f64::from(timing.rounds()));
        let powers: Vec<f64> = std::iter::successors(Some(1.0), |power| Some(power * base))
            .take(timing.rounds() as usize + 1)
            .collect();
        let mut urgencies = self.prices.clone();
        for (parent, child) in forest.edges().rev() {
            urgencies[parent] +=
                urgencies[child] * powers[(informed_at[child] - informed_at[parent]) as usize];
        }
        // The high bits of a positive float are in the same order as the float.
        urgencies
            .iter()
            .map(|urgency| ((urgency * (1.0 + self.k[2] * self.rng.random::<f64>())).to_bits() >> 32) as u32)
            .collect()
    }
}

impl Strategy for Pressure<'_> {
    fn run(&mut self, board: &Board, budget: &mut Budget<'_>) -> Findings {
        let mut findings = Findings::default();
        let mut most_in_time = board.attempt.as_ref().map_or(0, |attempt| attempt.order().len());
        let mut target = board.target();
        while target >= board.bound.rounds && budget.afford(4 * self.instance.sweep_work()) {
            let last = self.last.take();
            let (forest, timing) =
                last.as_ref().map_or((&board.best, &board.timing), |(forest, timing)| (forest, timing));
            let urgencies = self.urgencies(forest, timing, target);
            let forest = self.matcher.grow(self.instance.sources(), &urgencies, TieBreak::LowestNumber);
            let timing = Timing::new(&forest);
            let in_time = timing.informed_at().iter().filter(|&&round| round <= target).count();
            if in_time > most_in_time || timing.rounds() <= target {
                (findings, most_in_time) = (Findings::forest(truncated(&forest, &timing, target)), in_time);
                target = target.min(timing.rounds() - 1);
            }
            self.last = Some((forest, timing));
        }
        findings
    }
}
