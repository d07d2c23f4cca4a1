//! The relaxation with timetables: as a bound, alone and in cases, and as the guide of dives.

mod coarse;

use std::ops::Range;

pub(crate) use coarse::MOST_SIZE;
use coarse::{Coarse, WORK_PER_ELEMENT};
use phonetree_prover::{Findings, Instance};
use phonetree_relaxation::priced::{CaseSearch, Conclusion, PriceSearch, Verdict};
use phonetree_schedule::timed::PricedStep;
use phonetree_search::{Budget, Strategy};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::incumbent::Incumbent;

/// The lengths in steps that are still open, and the searches for them.
struct Gap<'a> {
    coarse: Coarse<'a>,
    /// A schedule in steps is known that takes no longer.
    feasible: u32,
    /// With the length that it asks about.
    cases: Option<(u32, CaseSearch)>,
}

impl<'a> Gap<'a> {
    fn new(coarse: Coarse<'a>) -> Self {
        Self { coarse, feasible: u32::MAX, cases: None }
    }

    /// Sets up `gap` once the budget allows, or retires the strategy if the tables do not fit.
    fn set_up<'b>(
        gap: &'b mut Option<Self>,
        instance: &'a Instance<'a>,
        incumbent: &Incumbent,
        budget: &mut Budget<'_>,
    ) -> Option<&'b mut Self> {
        if gap.is_none() && budget.afford(WORK_PER_ELEMENT * instance.size()) {
            *gap = Coarse::new(instance, &incumbent.tree).map(Self::new);
            if gap.is_none() {
                budget.retire();
            }
        }
        gap.as_mut()
    }

    fn open(&self, incumbent: &Incumbent, findings: &Findings) -> Range<u32> {
        let bound = findings.bound.as_ref().unwrap_or(&incumbent.bound).ticks;
        self.coarse.first_open(bound)..self.feasible.min(self.coarse.steps(incumbent.tree.ticks))
    }

    fn record_proof(
        &self,
        end: u32,
        steps: Vec<PricedStep>,
        findings: &mut Findings,
        budget: &mut Budget<'_>,
    ) {
        match self.coarse.bound(end, steps, budget) {
            Some(bound) => findings.bound = Some(bound),
            None => budget.retire(),
        }
    }

    /// Goes on with the cases, and keeps them if they are interrupted. Returns whether they have given up.
    fn advance_cases(&mut self, findings: &mut Findings, budget: &mut Budget<'_>) -> bool {
        let Some((end, mut search)) = self.cases.take() else { return false };
        match search.advance(self.coarse.question(end), budget) {
            Conclusion::Interrupted => self.cases = Some((end, search)),
            Conclusion::GivenUp => return true,
            Conclusion::Refuted(steps) => self.record_proof(end, steps, findings, budget),
            Conclusion::Schedule(links) => {
                self.feasible = end;
                findings.tree = findings
                    .tree
                    .take()
                    .into_iter()
                    .chain([self.coarse.tree(&links)])
                    .min_by_key(|tree| tree.ticks);
            }
        }
        false
    }
}

fn can_go_on(budget: &Budget<'_>) -> bool {
    budget.remaining() > 0 && !budget.is_retired()
}

/// Finds by bisection the longest length that prices alone rule out, in ever finer steps. Then it splits into cases.
pub(crate) struct ByPrices<'a> {
    instance: &'a Instance<'a>,
    gap: Option<Gap<'a>>,
    /// The least length against which prices alone have failed.
    hopeless: u32,
    search: Option<(u32, PriceSearch)>,
    is_finest: bool,
    /// Whether cases have failed against one step less than the schedule, so that they now try the bound.
    aims_at_bound: bool,
}

impl<'a> ByPrices<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>) -> Self {
        Self { instance, gap: None, hopeless: u32::MAX, search: None, is_finest: false, aims_at_bound: false }
    }
}

impl Strategy<Incumbent> for ByPrices<'_> {
    fn run(&mut self, incumbent: &Incumbent, budget: &mut Budget<'_>) -> Findings {
        let mut findings = Findings::default();
        let Some(gap) = Gap::set_up(&mut self.gap, self.instance, incumbent, budget) else { return findings };
        while can_go_on(budget) {
            let open = gap.open(incumbent, &findings);
            let untried = open.start..open.end.min(self.hopeless);
            if !untried.is_empty() {
                let (end, mut search) =
                    self.search.take().filter(|(end, _)| untried.contains(end)).unwrap_or_else(|| {
                        let end = untried.start.midpoint(untried.end);
                        (end, PriceSearch::new(gap.coarse.question(end), budget))
                    });
                match search.advance(gap.coarse.question(end), budget) {
                    Verdict::Refuted(prices) => {
                        gap.record_proof(end, vec![PricedStep::Refute(prices)], &mut findings, budget)
                    }
                    Verdict::Hopeless => self.hopeless = end,
                    Verdict::Interrupted => {
                        self.search = Some((end, search));
                        break;
                    }
                }
            } else if !self.is_finest {
                self.search = None;
                budget.charge(WORK_PER_ELEMENT * self.instance.size());
                match gap.coarse.finer(&incumbent.tree) {
                    Some(finer) => (*gap, self.hopeless) = (Gap::new(finer), u32::MAX),
                    None => self.is_finest = true,
                }
            } else if open.is_empty() {
                budget.retire();
            } else {
                let end = if self.aims_at_bound { open.start } else { open.end - 1 };
                if gap.cases.as_ref().is_none_or(|&(asked, _)| asked != end) {
                    gap.cases = Some((end, CaseSearch::new(gap.coarse.question(end))));
                }
                if gap.advance_cases(&mut findings, budget) {
                    if end == open.start {
                        budget.retire();
                    }
                    self.aims_at_bound = true;
                } else if gap.cases.is_some() {
                    break;
                }
            }
        }
        findings
    }
}

/// Takes likely calls one after another, for a length within the gap.
pub(crate) struct Dive<'a> {
    instance: &'a Instance<'a>,
    rng: Pcg64Mcg,
    gap: Option<Gap<'a>>,
}

impl<'a> Dive<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>, seed: u64) -> Self {
        Self { instance, rng: Pcg64Mcg::seed_from_u64(seed), gap: None }
    }
}

impl Strategy<Incumbent> for Dive<'_> {
    fn run(&mut self, incumbent: &Incumbent, budget: &mut Budget<'_>) -> Findings {
        let mut findings = Findings::default();
        let Some(gap) = Gap::set_up(&mut self.gap, self.instance, incumbent, budget) else { return findings };
        while can_go_on(budget) {
            let open = gap.open(incumbent, &findings);
            if open.is_empty() {
                budget.retire();
                break;
            }
            if gap.cases.as_ref().is_none_or(|(end, _)| !open.contains(end)) {
                // The later of two draws, since the bound itself is seldom met.
                let end = self.rng.random_range(open.clone()).max(self.rng.random_range(open));
                gap.cases = Some((end, CaseSearch::dive(gap.coarse.question(end), self.rng.random())));
            }
            gap.advance_cases(&mut findings, budget);
            if gap.cases.is_some() {
                break;
            }
        }
        findings
    }
}
