use phonetree_schedule::Problem;
use phonetree_telephone::cut_bound;

use crate::board::{Board, Findings};
use crate::budget::Budget;
use crate::instance::Instance;
use crate::portfolio::Strategy;

/// Tries the `cut` bound with ever more hubs: first by doubling their number, then in finer steps.
pub(crate) struct Cuts<'a> {
    instance: &'a Instance<'a>,
    /// Backwards, so that the next is last.
    hub_counts: Vec<usize>,
}

impl<'a> Cuts<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>) -> Self {
        let most = instance.graph.vertex_count() / 2;
        let counts = |share: usize| {
            std::iter::successors(Some(0), move |hubs| Some(hubs + 1.max(hubs / share)))
                .take_while(move |&hubs| hubs <= most)
        };
        let mut hub_counts: Vec<usize> =
            counts(1).chain(counts(10).filter(|&hubs| hubs > 0 && !hubs.is_power_of_two())).collect();
        hub_counts.reverse();
        Self { instance, hub_counts }
    }
}

impl Strategy for Cuts<'_> {
    fn run(&mut self, board: &Board, budget: &mut Budget<'_>) -> Findings {
        let mut bound = board.bound.clone();
        let problem = Problem::broadcast([]);
        while bound.rounds < board.rounds()
            && let Some(hubs) = self.hub_counts.pop_if(|_| budget.afford(4 * self.instance.sweep_work()))
        {
            bound = bound.max(cut_bound(self.instance.graph, &problem, &self.instance.search, hubs));
        }
        Findings::bound(bound)
    }
}
