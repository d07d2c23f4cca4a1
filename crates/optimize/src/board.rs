use phonetree_graph::{Bfs, Forest, Graph, Vertex};
use phonetree_schedule::LowerBound;
use phonetree_telephone::Timing;

/// The problem, as every strategy sees it.
#[derive(Clone, Copy)]
pub(crate) struct Instance<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) search: &'a Bfs,
}

impl<'a> Instance<'a> {
    pub(crate) fn sources(&self) -> &'a [Vertex] {
        self.search.forest().roots()
    }

    /// The work of one light sweep over the graph, in the portfolio's unit.
    pub(crate) fn sweep_work(&self) -> u64 {
        let cache_misses = 1 + self.graph.vertex_count() as u64 / 200_000;
        (40 * self.graph.vertex_count() as u64 + 8 * self.graph.edge_count() as u64) * cache_misses.min(3)
            + 500
    }
}

/// What the strategies share. It changes only between epochs.
pub(crate) struct Board {
    pub(crate) best: Forest,
    pub(crate) timing: Timing,
    pub(crate) bound: LowerBound,
    /// The largest forest found that is one round faster than the best.
    pub(crate) attempt: Option<Forest>,
}

/// What a strategy brings back from one turn.
#[derive(Default)]
pub(crate) struct Findings {
    /// A forest within the board's target; a new best if it spans the graph.
    pub(crate) forest: Option<Forest>,
    pub(crate) bound: Option<LowerBound>,
}

impl Findings {
    pub(crate) fn forest(forest: Forest) -> Self {
        Self { forest: Some(forest), bound: None }
    }

    pub(crate) fn bound(bound: LowerBound) -> Self {
        Self { forest: None, bound: Some(bound) }
    }
}

impl Board {
    pub(crate) fn new(best: Forest, bound: LowerBound) -> Self {
        Self { timing: Timing::new(&best), best, bound, attempt: None }
    }

    pub(crate) fn rounds(&self) -> u32 {
        self.timing.rounds()
    }

    /// The rounds that a better schedule may take.
    pub(crate) fn target(&self) -> u32 {
        self.rounds() - 1
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.rounds() <= self.bound.rounds
    }

    pub(crate) fn record(&mut self, findings: Findings) {
        if let Some(bound) = findings.bound.filter(|bound| bound.rounds > self.bound.rounds) {
            self.bound = bound;
        }
        let Some(forest) = findings.forest else { return };
        let is_larger =
            self.attempt.as_ref().is_none_or(|attempt| forest.order().len() > attempt.order().len());
        if !forest.is_spanning() && !is_larger {
            return;
        }
        let timing = Timing::new(&forest);
        if timing.rounds() >= self.rounds() {
            return;
        }
        if forest.is_spanning() {
            (self.best, self.timing, self.attempt) = (forest, timing, None);
        } else {
            self.attempt = Some(forest);
        }
    }
}

/// The part of a timed forest that is informed within `rounds`.
pub(crate) fn truncated(forest: &Forest, timing: &Timing, rounds: u32) -> Forest {
    forest.leading_to(forest.order().iter().copied().filter(|&vertex| timing.informed_at()[vertex] <= rounds))
}

/// A local search's own attempt at the board's target.
#[derive(Default)]
pub(crate) struct Attempt {
    current: Option<(u32, Forest)>,
}

impl Attempt {
    /// The forest to work on: its own, unless the target has moved or the board has a larger one.
    pub(crate) fn sync(&mut self, board: &Board) -> &mut Forest {
        let shared = board.attempt.as_ref().map_or(0, |attempt| attempt.order().len());
        self.current.take_if(|(target, own)| *target != board.target() || own.order().len() < shared);
        let fresh =
            || board.attempt.clone().unwrap_or_else(|| truncated(&board.best, &board.timing, board.target()));
        &mut self.current.get_or_insert_with(|| (board.target(), fresh())).1
    }
}
