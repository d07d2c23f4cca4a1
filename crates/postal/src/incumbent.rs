use phonetree_prover::{Findings, Prover, Tree};
use phonetree_schedule::timed::TimedBound;
use phonetree_search::{Budget, Strategy};

/// The best tree and the best bound so far.
pub(crate) struct Incumbent {
    pub(crate) tree: Tree,
    pub(crate) bound: TimedBound,
    /// Whether the tree is known to be the best, by a proof that was too large to keep.
    pub(crate) is_shortest: bool,
}

impl phonetree_search::Incumbent for Incumbent {
    type Findings = Findings;

    fn is_closed(&self) -> bool {
        self.tree.ticks <= self.bound.ticks || self.is_shortest
    }

    fn record(&mut self, findings: Findings) -> bool {
        let before = (self.bound.ticks, self.tree.ticks);
        if let Some(tree) = findings.tree.filter(|tree| tree.ticks < self.tree.ticks) {
            self.tree = tree;
        }
        if let Some(bound) = findings.bound.filter(|bound| bound.ticks > self.bound.ticks) {
            self.bound = bound;
        }
        self.is_shortest |= findings.is_shortest;
        debug_assert!(self.bound.ticks <= self.tree.ticks, "a bound is above a schedule");
        before != (self.bound.ticks, self.tree.ticks)
    }
}

impl Strategy<Incumbent> for Prover<'_> {
    fn run(&mut self, incumbent: &Incumbent, budget: &mut Budget<'_>) -> Findings {
        self.improve(&incumbent.tree, incumbent.bound.ticks, budget)
    }
}
