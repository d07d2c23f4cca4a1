//! Link times, directions and targets.

use anyhow::{Context, Result, ensure};
use phonetree::graph::ceil_log2;
use phonetree::schedule::timed::{
    Link, Prices, TimedBound, TimedCertificate, TimedModel, TimedProblem, Windows, Wiring,
};
use phonetree::{Algorithm, Graph, Model, Options, Vertex, solve_timed};
use phonetree_relaxation::priced::{PriceSearch, Verdict};
use phonetree_search::{Budget, Stop};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Cases, Claim, Instance, Measure, at_most, claim, exactly, first_pass};
use crate::oracle;

pub(super) fn claims() -> Vec<Claim> {
    vec![
        claim(
            "postal-exact",
            "with link times, directions and targets, `exact` proves the oracle's optimum",
            &[Cases::AllUpTo(5), Cases::Small(8)],
            |case| {
                let timed =
                    TimedCase::random(&case.graph, &case.sources, case.seed + case.graph.edge_count() as u64);
                let solution = solve_timed(
                    &timed.wiring,
                    &timed.problem,
                    &Options::default().with_algorithm(Algorithm::Exact),
                )?;
                exactly(solution.ticks(), timed.optimum())
            },
        ),
        claim(
            "prices",
            "with link times, directions and targets, the prices bound ≤ the oracle's optimum",
            &[Cases::AllUpTo(4), Cases::Small(8)],
            |case| {
                let timed = TimedCase::with_short_times(&case.graph, &case.sources, case.seed);
                let mut ticks = Windows::new(&timed.wiring, &timed.problem)?.bound();
                while let Some(prices) = timed.prices_against(ticks) {
                    ticks += 1;
                    TimedBound::new(ticks, TimedCertificate::Prices(prices))
                        .verify(&timed.wiring, &timed.problem)?;
                }
                at_most(ticks, timed.optimum())
            },
        ),
        claim(
            "postal-tree",
            "on a tree the first pass is proven optimal, whatever the times",
            &[Cases::Family("random-tree", |n| vec![n], 20_000)],
            |case| {
                let mut rng = Pcg64Mcg::seed_from_u64(case.seed);
                let arcs = case.graph.edges().flat_map(|(u, v)| [(u, v), (v, u)]);
                let links = arcs.map(|(from, to)| {
                    Link::new(from, to, rng.random_range(0..1000), rng.random_range(0..1000))
                });
                let solution =
                    solve_timed(&Wiring::new(case.size(), links.collect()), &postal(case), &first_pass())?;
                exactly(solution.ticks(), solution.lower_bound.ticks)
            },
        ),
        claim(
            "postal-complete",
            "Bar-Noy and Kipnis: F(t) = F(t − busy) + F(t − delay) vertices know by t",
            &[Cases::Each("complete", 2, 70)],
            complete,
        ),
        claim(
            "postal-telephone",
            "with all times 1 and all vertices as targets, the optimum is b",
            &[Cases::AllUpTo(5), Cases::Small(12)],
            |case| {
                // Naming the targets keeps it from being handed to the telephone search.
                let problem = postal(case).with_targets(case.graph.vertices());
                let solution = solve_timed(
                    &Wiring::uniform(&case.graph, 1, 1),
                    &problem,
                    &Options::default().with_algorithm(Algorithm::Exact),
                )?;
                exactly(solution.ticks(), case.optimum(Model::Telephone)?.0)
            },
        ),
        claim(
            "open-line-targets",
            "one open-line source informs t targets in ⌈log(t + 1)⌉ rounds",
            super::ASSORTED,
            |case| {
                let source = *case.sources.first().context("there is no source")?;
                let reached = Wiring::uniform(&case.graph, 1, 1).reach(&[source]);
                let targets: Vec<Vertex> = reached.order().iter().copied().skip(1).step_by(3).collect();
                let problem = TimedProblem::broadcast(TimedModel::OpenLine, [source])
                    .with_targets(targets.iter().copied());
                let solution = solve_timed(&Wiring::uniform(&case.graph, 1, 1), &problem, &first_pass())?;
                ensure!(
                    solution.calls.len() == targets.len() && solution.is_optimal(),
                    "a relay was called, or the gap is open"
                );
                exactly(solution.ticks(), ceil_log2(targets.len() + 1))
            },
        ),
    ]
}

fn postal(case: &Instance) -> TimedProblem {
    TimedProblem::broadcast(TimedModel::Postal, case.sources.iter().copied())
}

fn complete(case: &Instance) -> Result<Measure> {
    let mut last = at_most(0u32, 0u32)?;
    for (busy, delay) in [(1, 3), (2, 5), (4, 10), (5, 2)] {
        // The vertices that know by each tick: the source's first callee leads its own broadcast, and the source another.
        let mut informed: Vec<usize> = Vec::new();
        while informed.last() < Some(&case.size()) {
            let before = |ticks: usize| informed.len().checked_sub(ticks).map(|then| informed[then]);
            informed.push(before(delay).map_or(1, |theirs| theirs + before(busy).unwrap_or(1)));
        }
        let solution = solve_timed(
            &Wiring::uniform(&case.graph, busy as u32, delay as u32),
            &postal(case),
            &first_pass(),
        )?;
        ensure!(solution.is_optimal(), "the gap is open");
        last = exactly(solution.ticks(), informed.len() - 1)?;
    }
    Ok(last)
}

/// A graph with random times, directions, parallel links and targets.
#[derive(Debug)]
pub struct TimedCase {
    /// The links as they were drawn.
    pub links: Vec<Link>,
    /// The same, as the algorithms take them.
    pub wiring: Wiring,
    /// A broadcast, all of whose targets are in reach.
    pub problem: TimedProblem,
}

impl TimedCase {
    /// Each seed has its own ranges of times, which may hold 0.
    pub fn random(graph: &Graph, sources: &[Vertex], seed: u64) -> Self {
        Self::with_times_from(&[(1, 1), (0, 2), (1, 4), (0, 9), (1000, 5000)], graph, sources, seed)
    }

    /// With times of a few ticks, and none of 0.
    pub fn with_short_times(graph: &Graph, sources: &[Vertex], seed: u64) -> Self {
        Self::with_times_from(&[(1, 1), (1, 2), (1, 4), (2, 7)], graph, sources, seed)
    }

    fn with_times_from(ranges: &[(u32, u32)], graph: &Graph, sources: &[Vertex], seed: u64) -> Self {
        let mut rng = Pcg64Mcg::seed_from_u64(seed);
        let [busy, delay] = [(); 2].map(|()| ranges[rng.random_range(0..ranges.len())]);
        let [chance_of_link, chance_of_target] =
            [0.8, 0.6].map(|chance| if rng.random() { 1.0 } else { chance });
        let mut links = Vec::new();
        for (from, to) in graph.edges().flat_map(|(u, v)| [(u, v), (v, u)]) {
            for chance in [chance_of_link, 0.1] {
                if rng.random_bool(chance) {
                    links.push(Link::new(
                        from,
                        to,
                        rng.random_range(busy.0..=busy.1),
                        rng.random_range(delay.0..=delay.1),
                    ));
                }
            }
        }
        let wiring = Wiring::new(graph.vertex_count(), links.clone());
        let reached = wiring.reach(sources);
        let targets = reached.order().iter().copied().filter(|_| rng.random_bool(chance_of_target));
        Self {
            links,
            wiring,
            problem: TimedProblem::broadcast(TimedModel::Postal, sources.iter().copied())
                .with_targets(targets),
        }
    }

    /// What the relaxation with timetables finds to rule out `end`, which must be no less than the `blocks` bound.
    pub fn prices_against(&self, end: u64) -> Option<Prices> {
        let windows = Windows::new(&self.wiring, &self.problem).ok()?;
        let mut search = PriceSearch::new(&self.wiring, &windows, end)?;
        match search.advance(&self.wiring, &windows, &mut Budget::new(i64::MAX, &Stop::default())) {
            Verdict::Refuted(prices) => Some(prices),
            Verdict::Hopeless | Verdict::Interrupted => None,
        }
    }

    /// By the oracle.
    ///
    /// # Panics
    /// If the problem has been changed so that a target is out of reach.
    pub fn optimum(&self) -> u64 {
        let targets = self.problem.targets.as_deref().unwrap_or_default();
        oracle::postal_optimum(self.wiring.vertex_count(), &self.links, &self.problem.sources, targets)
            .expect("the targets are in reach")
    }
}
