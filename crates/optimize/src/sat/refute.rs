use phonetree_schedule::{Certificate, LowerBound};

use super::engine::Question;
use crate::board::{Board, Findings};
use crate::budget::Budget;
use crate::formula::Formula;
use crate::instance::Instance;
use crate::portfolio::Strategy;

/// Raises the lower bound from below. It asks only for the farthest vertices, which makes a small formula
/// even on a huge graph, and for nearer ones too each time that proves possible.
pub(crate) struct Refute<'a> {
    instance: &'a Instance<'a>,
    rounds: u32,
    /// How far below the latest finish the horizon lies.
    depth: u32,
    /// With its horizon.
    question: Option<(u32, Question)>,
}

impl<'a> Refute<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>) -> Self {
        Self { instance, rounds: 0, depth: 0, question: None }
    }
}

impl Strategy for Refute<'_> {
    fn run(&mut self, board: &Board, budget: &mut Budget<'_>) -> Findings {
        let mut findings = Findings::default();
        if self.rounds < board.bound.rounds {
            (self.rounds, self.question) = (board.bound.rounds, None);
        }
        while self.rounds < board.rounds() && findings.forest.is_none() {
            if self.question.is_none() && self.instance.afford_core(budget) {
                let core = self.instance.core();
                let latest = core
                    .graph
                    .vertices()
                    .map(|vertex| core.distances[vertex] + core.need(vertex))
                    .max()
                    .unwrap_or(0);
                let horizon = latest.saturating_sub(self.depth);
                self.question = Some((horizon, Question::new(Formula::new(core, self.rounds, horizon))));
            }
            let Some((horizon, question)) = &mut self.question else { break };
            let core = self.instance.core();
            match question.pursue(core, None, budget) {
                Some((true, engine)) if *horizon == 0 => {
                    findings.forest = Some(engine.forest(core, self.instance.search.forest()))
                }
                Some((true, _)) => self.depth += 1 + self.depth / 2,
                Some((false, _)) => {
                    self.rounds += 1;
                    findings.bound =
                        Some(LowerBound::new(self.rounds, Certificate::Search { horizon: *horizon }));
                }
                None => break,
            }
            self.question = None;
        }
        findings
    }
}
