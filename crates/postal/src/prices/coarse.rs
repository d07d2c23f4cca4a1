//! The network in steps that are long enough for the relaxation's tables.

use phonetree_prover::{Instance, Tree};
use phonetree_relaxation::priced::Question;
use phonetree_schedule::timed::{
    PricedCases, PricedStep, TimedBound, TimedCertificate, TimedModel, TimedProblem, Windows, Wiring,
};
use phonetree_search::Budget;

use crate::grain::best_grain;

/// Rounding a link and finding its windows, in the budget's unit.
pub(super) const WORK_PER_ELEMENT: u64 = 60;
/// The checker's, for each vertex and link at each step.
const WORK_PER_STEP_CHECKED: u64 = 1;
/// No table is tried for more vertices and links.
pub(crate) const MOST_SIZE: u64 = 1_000_000;
/// The first table has about this many calls and steps at most.
const FIRST_CALLS: u64 = 3_000_000;
const FIRST_STEPS: u64 = 1000;
/// A finer table has this many times the steps.
const REFINEMENT: u64 = 3;
/// It is worth having while rounding takes more than this share off the times.
const NEGLIGIBLE_LOSS: f64 = 0.002;

pub(super) struct Coarse<'a> {
    instance: &'a Instance<'a>,
    grain: u32,
    wiring: Wiring,
    windows: Windows,
}

impl<'a> Coarse<'a> {
    /// For lengths up to that of `tree`. `None` if no grain both fits and keeps all times above 0.
    pub(super) fn new(instance: &'a Instance<'a>, tree: &Tree) -> Option<Self> {
        // The calls go with the steps, and are counted at a length that is sure to be in range.
        let ticks = u32::try_from(tree.ticks).unwrap_or(u32::MAX);
        let calls =
            Question { outward: &instance.wiring, windows: &instance.windows, end: ticks }.most_calls();
        let steps = u128::from(ticks) * u128::from(FIRST_CALLS) / u128::from(calls.max(1));
        Self::with_steps(instance, tree, steps.min(FIRST_STEPS.into()) as u64)
    }

    /// `None` if there is no need or no room for one.
    pub(super) fn finer(&self, tree: &Tree) -> Option<Self> {
        let times = times_in(self.instance, tree);
        let lost: u64 = times.iter().map(|&time| u64::from(time % self.grain)).sum();
        let all: u64 = times.iter().map(|&time| u64::from(time)).sum();
        let is_needed = lost as f64 > NEGLIGIBLE_LOSS * all as f64;
        let finer = is_needed
            .then(|| Self::with_steps(self.instance, tree, REFINEMENT * u64::from(self.steps(tree.ticks))))?;
        finer.filter(|finer| finer.grain < self.grain)
    }

    fn with_steps(instance: &'a Instance<'a>, tree: &Tree, most_steps: u64) -> Option<Self> {
        let least_time = instance
            .wiring
            .links()
            .iter()
            .map(|link| link.busy.min(link.delay))
            .min()
            .filter(|&time| time > 0)?;
        let finest = tree.ticks.div_ceil(most_steps.max(1)).min(least_time.into()) as u32;
        let grain = best_grain(&times_in(instance, tree), finest..=least_time);
        let end = u32::try_from(tree.ticks / u64::from(grain)).ok()?;
        let wiring = instance.wiring.in_steps(grain);
        let windows = Windows::new(&wiring, &problem(instance)).ok()?;
        let coarse = Self { instance, grain, wiring, windows };
        coarse.question(end).fits().then_some(coarse)
    }

    /// Whole steps. A schedule of so many ticks takes no more.
    pub(super) fn steps(&self, ticks: u64) -> u32 {
        (ticks / u64::from(self.grain)) as u32
    }

    /// The fewest steps that a bound of so many ticks leaves open, or that are worth ruling out.
    pub(super) fn first_open(&self, bound: u64) -> u32 {
        self.steps(bound).max(self.windows.bound() as u32)
    }

    pub(super) fn question(&self, end: u32) -> Question<'_> {
        Question { outward: &self.wiring, windows: &self.windows, end }
    }

    /// The bound of `steps` that rule out `end`. Floats only guide the search, and the validator decides what is proven.
    pub(super) fn bound(
        &self,
        end: u32,
        mut steps: Vec<PricedStep>,
        budget: &mut Budget<'_>,
    ) -> Option<TimedBound> {
        budget.charge(
            WORK_PER_STEP_CHECKED * self.instance.size() * u64::from(end) * steps.len().div_ceil(2) as u64,
        );
        let certificate = match &mut steps[..] {
            [PricedStep::Refute(prices)] if self.grain == 1 => {
                TimedCertificate::Prices(std::mem::take(prices))
            }
            _ => TimedCertificate::PricedCases(PricedCases::new(self.grain, steps)),
        };
        let bound = TimedBound::new(u64::from(end + 1) * u64::from(self.grain), certificate);
        bound.verify(&self.instance.wiring, &problem(self.instance)).is_ok().then_some(bound)
    }

    /// The tree of these `links` in the real times.
    pub(super) fn tree(&self, links: &[u32]) -> Tree {
        let real = |&number: &u32| {
            let link = self.wiring.links()[number as usize];
            let rounds_to_it = |&real: &usize| {
                let real = self.instance.link(real);
                [real.busy / self.grain, real.delay / self.grain] == [link.busy, link.delay]
            };
            self.instance
                .wiring
                .between(link.from, link.to)
                .find(rounds_to_it)
                .expect("it is one of those, rounded") as u32
        };
        Tree::new(self.instance, &links.iter().map(real).collect::<Vec<u32>>())
    }
}

/// Those of a good schedule stand for the times that matter.
fn times_in(instance: &Instance<'_>, tree: &Tree) -> Vec<u32> {
    tree.links
        .iter()
        .map(|&number| instance.link(number as usize))
        .flat_map(|link| [link.busy, link.delay])
        .collect()
}

fn problem(instance: &Instance<'_>) -> TimedProblem {
    let targets = instance.wiring.vertices().filter(|&vertex| instance.is_wanted[vertex]);
    TimedProblem::broadcast(TimedModel::Postal, instance.sources.iter().copied()).with_targets(targets)
}
