use std::time::Instant;

use phonetree_graph::{Graph, Vertex};
use phonetree_schedule::{ProblemError, Solution, reach};
use phonetree_search::{Effort, Incumbent as _, Portfolio, Search, Share, Stop};
use phonetree_telephone::{TieBreak, blocks_bound, simple_bound, sqrt_fallback};

use crate::bounds::{Cuts, Weights};
use crate::improve::{Dive, DivePolicy, Pressure, Rehang, Rematch, matcher};
use crate::incumbent::{Findings, Incumbent};
use crate::instance::Instance;

/// On a graph too large for the fixed effort, each strategy still gets to make a pass.
const FEWEST_SWEEPS: u64 = 5;

/// A strategy goes stale after this work without a gain: about 0.2 s, plus about a hundred of its passes.
const PATIENCE: u64 = 200_000_000;
const PATIENCE_IN_SWEEPS: u64 = 300;

/// What the dives mix into the seed, so that no two follow the same path.
const DIVE_STREAMS: [u64; 3] = [0, 1 << 63, u64::MAX];

/// The best telephone broadcast that `search` finds, with the best lower bound.
///
/// # Guarantee
/// Never longer than Theorem 4.5 allows: 3√n + the sources' eccentricity + the optimum.
///
/// # Complexity
/// The first pass is near-linear; the rest is set by the effort.
///
/// # Errors
/// When the sources do not reach every vertex.
pub fn optimize(graph: &Graph, sources: &[Vertex], search: &Search) -> Result<Solution, ProblemError> {
    let started = Instant::now();
    let report = |now: &Incumbent| search.report(now.rounds(), now.bound.rounds, started.elapsed());

    let instance = Instance::new(graph, reach(graph, sources)?);
    let mut incumbent = first_pass(&instance, search.seed);
    report(&incumbent);

    let allowance = search.effort.allowance().max(FEWEST_SWEEPS * instance.sweep_work());
    improve(&instance, &mut incumbent, search.seed, allowance, &search.start(), report);
    Ok(Solution::new("auto", incumbent.timing.schedule(&incumbent.forest), incumbent.bound))
}

/// As [`optimize`], but until the optimum is proven or the time limit ends. `None` if there is no time limit,
/// and the gap is one that only the feature `sat` could close.
///
/// # Errors
/// When the sources do not reach every vertex.
pub fn exact(graph: &Graph, sources: &[Vertex], search: &Search) -> Result<Option<Solution>, ProblemError> {
    if matches!(search.effort, Effort::Timed(_)) {
        return optimize(graph, sources, search).map(Some);
    }
    if cfg!(feature = "sat") {
        return optimize(graph, sources, &search.clone().with_effort(Effort::UntilProven)).map(Some);
    }
    // The other strategies might never finish, so they get the effort that was asked for and no more.
    Ok(Some(optimize(graph, sources, search)?).filter(Solution::is_optimal))
}

/// One urgency matching from the breadth-first forest, and the bounds that take linear time.
pub(crate) fn first_pass(instance: &Instance<'_>, seed: u64) -> Incumbent {
    let Instance { graph, search, .. } = instance;
    let sources = instance.sources();
    let mut incumbent = Incumbent::new(search.forest().clone(), simple_bound(graph, search));
    if incumbent.is_closed() {
        return incumbent;
    }
    // In a forest with one source a tree there is no other choice of callers.
    let has_choices = graph.edge_count() + sources.len() != graph.vertex_count();
    if has_choices {
        let matched = matcher(graph).grow(sources, incumbent.timing.needs(), TieBreak::Random(seed));
        incumbent.record(Findings::forest(matched));
    }
    if !incumbent.is_closed() {
        incumbent.record(Findings::bound(blocks_bound(graph, search)));
    }
    if let Some(fallback) = sqrt_fallback(graph, search, incumbent.rounds(), incumbent.bound.rounds) {
        incumbent.record(Findings::forest(fallback.forest(graph.vertex_count(), sources)));
    }
    incumbent
}

/// Runs the portfolio until a full share has come to `allowance`.
pub(crate) fn improve(
    instance: &Instance<'_>,
    incumbent: &mut Incumbent,
    seed: u64,
    allowance: u64,
    stop: &Stop,
    report: impl Fn(&Incumbent) + Send,
) {
    if !incumbent.is_closed() && !stop.is_due() {
        portfolio(instance, seed).run(incumbent, allowance, stop, report);
    }
}

/// The shares were tuned on the benchmark suite. Their rule: what gains early or not at all gives way, once it
/// is stale, to what needs long to gain anything.
fn portfolio<'a>(instance: &'a Instance<'a>, seed: u64) -> Portfolio<'a, Incumbent> {
    let mut portfolio = Portfolio::new(PATIENCE + PATIENCE_IN_SWEEPS * instance.sweep_work());

    // Cuts has a fixed list to get through. Weights has several workers, and shows nothing until its last case.
    portfolio.add(Cuts::new(instance), Share { fresh: 100, stale: 50 });
    portfolio.add(Weights::new(instance), Share { fresh: 300, stale: 300 });

    // Local searches take off the easy rounds within their first few hundred passes.
    portfolio.add(Rematch::new(instance, seed), Share { fresh: 100, stale: 20 });
    portfolio.add(Pressure::new(instance, seed), Share { fresh: 100, stale: 30 });
    portfolio.add(Rehang::new(instance, seed), Share { fresh: 60, stale: 10 });

    // The last round mostly falls to a dive, after many that failed. So their shares grow.
    let [first, second, third] = DIVE_STREAMS.map(|stream| seed ^ stream);
    portfolio.add(Dive::new(instance, first, DivePolicy::GREEDY), Share { fresh: 100, stale: 180 });
    portfolio.add(Dive::new(instance, second, DivePolicy::GREEDY), Share { fresh: 50, stale: 180 });
    portfolio.add(Dive::new(instance, third, DivePolicy::EXPLORING), Share { fresh: 100, stale: 180 });

    #[cfg(feature = "sat")]
    {
        use crate::sat::{Refute, Repair, Whole};
        // Whole keeps the most, since it alone is sure to finish in the end.
        portfolio.add(Whole::new(instance), Share { fresh: 100, stale: 70 });
        portfolio.add(Refute::new(instance), Share { fresh: 80, stale: 30 });
        portfolio.add(Repair::new(instance, seed), Share { fresh: 60, stale: 20 });
    }
    portfolio
}
