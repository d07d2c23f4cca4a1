use std::time::Instant;

use phonetree_graph::{Graph, Vertex};
use phonetree_schedule::{ProblemError, Solution, reach};
use phonetree_telephone::{TieBreak, blocks_bound, simple_bound, sqrt};

use crate::board::{Board, Findings};
use crate::bounds::{Cuts, Weights};
use crate::improve::{Dive, Pressure, Rehang, Rematch, Temper, matcher};
use crate::instance::Instance;
use crate::portfolio::{self, Seat};
use crate::search::Stop;
use crate::{Effort, Progress, Search};

/// The work of all turns together under [`Effort::Fixed`], unless the graph is too large for a few passes in it.
pub(crate) const FIXED_ALLOWANCE: u64 = 350_000_000;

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
    let instance = Instance::new(graph, reach(graph, sources)?);
    let mut board = first_pass(&instance, search.seed);
    let report = |board: &Board| {
        search.report(Progress {
            rounds: board.rounds(),
            lower_bound: board.bound.rounds,
            elapsed: started.elapsed(),
        })
    };
    report(&board);
    let allowance = if search.effort == Effort::Fixed {
        FIXED_ALLOWANCE.max(5 * instance.sweep_work())
    } else {
        u64::MAX
    };
    improve(&instance, &mut board, search.seed, allowance, &search.stop(), report);
    Ok(Solution::new("auto", board.timing.schedule(&board.best), board.bound))
}

/// One urgency matching from the breadth-first forest, and the bounds that take linear time.
pub(crate) fn first_pass(instance: &Instance<'_>, seed: u64) -> Board {
    let (graph, search, sources) = (instance.graph, &instance.search, instance.sources());
    let mut board = Board::new(search.forest().clone(), simple_bound(graph, search));
    if board.is_closed() {
        return board;
    }
    let is_forest = graph.edge_count() + sources.len() == graph.vertex_count();
    let forest =
        (!is_forest).then(|| matcher(graph).grow(sources, board.timing.needs(), TieBreak::Random(seed)));
    board.record(Findings { forest, bound: None });
    if !board.is_closed() {
        board.record(Findings::bound(blocks_bound(graph, search)));
    }
    let promised = (9 * graph.vertex_count() as u64).isqrt()
        + u64::from(search.eccentricity())
        + u64::from(board.bound.rounds);
    if u64::from(board.rounds()) > promised
        && let Ok(fallback) = sqrt(graph, sources)
    {
        board.record(Findings::forest(fallback.schedule.forest(graph.vertex_count(), sources)));
    }
    board
}

pub(crate) fn improve(
    instance: &Instance<'_>,
    board: &mut Board,
    seed: u64,
    allowance: u64,
    stop: &Stop,
    report: impl Fn(&Board) + Send,
) {
    if board.is_closed() || stop.is_due() {
        return;
    }
    let seats = [
        Seat::new(Cuts::new(instance), [100, 50]),
        Seat::new(Weights::new(instance), [300, 300]),
        Seat::new(Rematch::new(instance, seed), [100, 20]),
        Seat::new(Pressure::new(instance, seed), [100, 30]),
        Seat::new(Rehang::new(instance, seed), [60, 10]),
        Seat::new(Dive::new(instance, seed, Temper::QUICK), [100, 180]),
        Seat::new(Dive::new(instance, seed ^ 1 << 63, Temper::QUICK), [50, 180]),
        Seat::new(Dive::new(instance, !seed, Temper::CURIOUS), [100, 180]),
        #[cfg(feature = "sat")]
        Seat::new(crate::sat::Whole::new(instance), [100, 70]),
        #[cfg(feature = "sat")]
        Seat::new(crate::sat::Refute::new(instance), [80, 30]),
        #[cfg(feature = "sat")]
        Seat::new(crate::sat::Repair::new(instance, seed), [60, 20]),
    ];
    let patience = 200_000_000 + 300 * instance.sweep_work();
    // Inside the pool, so that no epoch has to wake the calling thread.
    rayon::scope(|_| portfolio::run(seats.into(), board, allowance, patience, stop, report));
}
