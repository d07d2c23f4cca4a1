use phonetree_schedule::{Certificate, LowerBound};

use super::engine::Question;
use crate::board::{Board, Findings};
use crate::budget::Budget;
use crate::formula::Formula;
use crate::instance::Instance;
use crate::portfolio::Strategy;

/// Asks whether the whole graph can do with one round fewer than the best schedule. Either answer is
/// progress, so given time this alone finds and proves the optimum.
pub(crate) struct Whole<'a> {
    instance: &'a Instance<'a>,
    question: Option<(u32, Question)>,
}

impl<'a> Whole<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>) -> Self {
        Self { instance, question: None }
    }
}

impl Strategy for Whole<'_> {
    fn run(&mut self, board: &Board, budget: &mut Budget<'_>) -> Findings {
        self.question.take_if(|(target, _)| *target != board.target());
        if self.question.is_none() && self.instance.afford_core(budget) {
            self.question =
                Some((board.target(), Question::new(Formula::new(self.instance.core(), board.target(), 0))));
        }
        let Some((_, question)) = &mut self.question else { return Findings::default() };
        let core = self.instance.core();
        match question.pursue(core, Some(board.attempt.as_ref().unwrap_or(&board.best)), budget) {
            Some((true, engine)) => Findings::forest(engine.forest(core, self.instance.search.forest())),
            Some((false, _)) => {
                Findings::bound(LowerBound::new(board.rounds(), Certificate::Search { horizon: 0 }))
            }
            None => Findings::default(),
        }
    }
}
