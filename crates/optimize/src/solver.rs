use std::time::Instant;

use phonetree_graph::{Forest, Graph, Vertex};
use phonetree_schedule::{ProblemError, Solution, reach};
use phonetree_telephone::{Matcher, TieBreak, Timing, blocks_bound, simple_bound, sqrt};

use crate::board::{Board, Findings, Instance};
use crate::bounds::{Cuts, Weights};
use crate::improve::{Pressure, Rehang, Rematch, search_limit};
use crate::portfolio::{self, Strategy};
use crate::search::Stop;
use crate::{Effort, Progress, Search};

/// The work that [`Effort::Fixed`] grants each strategy.
pub(crate) const FIXED_ALLOWANCE: u64 = 600_000_000;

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
    let instance = Instance { graph, search: &reach(graph, sources)? };
    let mut board = first_pass(instance, search.seed);
    let report = |board: &Board| {
        search.report(Progress {
            rounds: board.rounds(),
            lower_bound: board.bound.rounds,
            elapsed: started.elapsed(),
        })
    };
    report(&board);
    let allowance = if search.effort == Effort::Fixed { FIXED_ALLOWANCE } else { u64::MAX };
    improve(instance, &mut board, search.seed, allowance, &search.stop(), report);
    Ok(Solution::new("auto", board.timing.schedule(&board.best), board.bound))
}

/// One urgency matching from the breadth-first forest, and the bounds that take linear time.
pub(crate) fn first_pass(instance: Instance<'_>, seed: u64) -> Board {
    let Instance { graph, search } = instance;
    let mut board = Board::new(search.forest().clone(), simple_bound(graph, search));
    if board.is_closed() {
        return board;
    }
    let is_forest = graph.edge_count() + instance.sources().len() == graph.vertex_count();
    let matched = || -> Option<Forest> {
        (!is_forest).then(|| {
            Matcher::new(graph, search_limit(graph)).grow(
                instance.sources(),
                board.timing.needs(),
                TieBreak::Random(seed),
            )
        })
    };
    let (forest, bound) = (matched(), Some(blocks_bound(graph, search)));
    board.record(Findings { forest, bound });

    let promised = (9 * graph.vertex_count() as u64).isqrt()
        + u64::from(search.eccentricity())
        + u64::from(board.bound.rounds);
    if u64::from(board.rounds()) > promised
        && let Ok(fallback) = sqrt(graph, instance.sources())
    {
        board.record(Findings::forest(fallback.schedule.forest(graph.vertex_count(), instance.sources())));
    }
    board
}

pub(crate) fn improve(
    instance: Instance<'_>,
    board: &mut Board,
    seed: u64,
    allowance: u64,
    stop: &Stop,
    report: impl Fn(&Board),
) {
    if board.is_closed() || stop.is_due() {
        return;
    }
    let mut strategies: Vec<Box<dyn Strategy + '_>> = vec![
        Box::new(Cuts::new(instance)),
        Box::new(Weights::new(instance)),
        Box::new(Rematch::new(instance, seed)),
        Box::new(Pressure::new(instance, seed)),
        Box::new(Rehang::new(instance, seed)),
    ];
    #[cfg(feature = "sat")]
    strategies.extend(crate::sat::strategies(instance, seed));
    let mask = crate::knob("M", 255.0) as u32;
    let mut i = 0;
    strategies.retain(|_| {
        i += 1;
        mask >> (i - 1) & 1 == 1
    });
    let _ = Timing::new;
    portfolio::run(strategies, board, allowance, stop, report);
}
