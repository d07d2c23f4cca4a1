use phonetree_schedule::{Certificate, LowerBound};

use super::engine::{Engine, LOADING_WORK};
use crate::board::{Board, Findings, Instance};
use crate::formula::{Formula, MOST_CALLS};
use crate::portfolio::{Budget, Strategy};
use crate::region::Region;

/// Raises the lower bound from below. It asks only for the farthest vertices, which makes a small formula
/// even on a huge graph, and for nearer ones too each time that proves possible.
pub(super) struct Refute<'a> {
    instance: Instance<'a>,
    core: Option<Region>,
    rounds: u32,
    /// How far below the latest finish the horizon lies.
    depth: u32,
    waiting: Option<Formula>,
    engine: Option<Engine>,
}

impl<'a> Refute<'a> {
    pub(super) fn new(instance: Instance<'a>) -> Self {
        Self { instance, core: None, rounds: 0, depth: 0, waiting: None, engine: None }
    }
}

impl Strategy for Refute<'_> {
    fn run(&mut self, board: &Board, budget: &mut Budget<'_>) -> Findings {
        let mut findings = Findings::default();
        if self.rounds < board.bound.rounds {
            (self.rounds, self.waiting, self.engine) = (board.bound.rounds, None, None);
        }
        if self.core.is_none() && budget.afford(4 * self.instance.sweep_work()) {
            self.core = Some(Region::core(self.instance));
        }
        let Some(core) = &self.core else { return findings };
        let latest =
            core.graph.vertices().map(|vertex| core.distances[vertex] + core.need(vertex)).max().unwrap_or(0);
        while self.rounds < board.rounds() {
            let horizon = latest.saturating_sub(self.depth);
            if self.engine.is_none()
                && self.waiting.is_none()
                && budget.afford(2 * self.instance.sweep_work())
            {
                self.waiting = Some(Formula::new(core, self.rounds, horizon));
            }
            let is_affordable = |formula: &mut Formula| {
                formula.call_count <= MOST_CALLS && budget.afford(formula.call_count * LOADING_WORK)
            };
            if let Some(formula) = self.waiting.take_if(is_affordable) {
                self.engine = Engine::new(core, formula, None, budget.stop);
            }
            let Some(engine) = &mut self.engine else { break };
            match engine.resume(budget) {
                Some(true) if horizon == 0 => {
                    findings.forest = Some(engine.forest(core, self.instance.search.forest()));
                    break;
                }
                Some(true) => self.depth += 1 + self.depth / 2,
                Some(false) => {
                    self.rounds += 1;
                    findings.bound = Some(LowerBound::new(self.rounds, Certificate::Search { horizon }));
                }
                None => break,
            }
            self.engine = None;
        }
        findings
    }
}
