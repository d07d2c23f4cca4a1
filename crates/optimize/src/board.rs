use phonetree_graph::Forest;
use phonetree_schedule::LowerBound;
use phonetree_telephone::Timing;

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

    pub(crate) fn attempt_size(&self) -> usize {
        self.attempt.as_ref().map_or(0, |attempt| attempt.order().len())
    }

    /// Returns whether anything was new.
    pub(crate) fn record(&mut self, findings: Findings) -> bool {
        let bound = findings.bound.filter(|bound| bound.rounds > self.bound.rounds);
        let forest = findings.forest.filter(|forest| forest.order().len() > self.attempt_size());
        let timed = forest
            .map(|forest| (Timing::new(&forest), forest))
            .filter(|(timing, _)| timing.rounds() < self.rounds());
        let is_new = bound.is_some() || timed.is_some();
        bound.into_iter().for_each(|bound| self.bound = bound);
        match timed {
            Some((timing, forest)) if forest.is_spanning() => {
                (self.best, self.timing, self.attempt) = (forest, timing, None)
            }
            Some((_, forest)) => self.attempt = Some(forest),
            None => {}
        }
        is_new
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
        self.current
            .take_if(|(target, own)| *target != board.target() || own.order().len() < board.attempt_size());
        let fresh =
            || board.attempt.clone().unwrap_or_else(|| truncated(&board.best, &board.timing, board.target()));
        &mut self.current.get_or_insert_with(|| (board.target(), fresh())).1
    }
}
