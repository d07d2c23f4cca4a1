use phonetree_schedule::{Certificate, LowerBound};
use phonetree_telephone::Timing;

use super::engine::{Engine, LOADING_WORK};
use crate::board::{Board, Findings, Instance};
use crate::formula::{Formula, MOST_CALLS};
use crate::portfolio::{Budget, Strategy};
use crate::region::Region;

/// Asks whether the whole graph can do with one round fewer than the best schedule. Either answer is
/// progress, so given time this alone finds and proves the optimum.
pub(super) struct Whole<'a> {
    instance: Instance<'a>,
    core: Option<Region>,
    target: u32,
    waiting: Option<Formula>,
    engine: Option<Engine>,
}

impl<'a> Whole<'a> {
    pub(super) fn new(instance: Instance<'a>) -> Self {
        Self { instance, core: None, target: u32::MAX, waiting: None, engine: None }
    }
}

impl Strategy for Whole<'_> {
    fn run(&mut self, board: &Board, budget: &mut Budget<'_>) -> Findings {
        if self.target != board.target() {
            if !budget.afford(4 * self.instance.sweep_work()) {
                return Findings::default();
            }
            let formula =
                Formula::new(self.core.get_or_insert_with(|| Region::core(self.instance)), board.target(), 0);
            (self.target, self.waiting, self.engine) = (
                board.target(),
                Some(formula)
                    .filter(|formula| formula.call_count <= crate::knob("MC", MOST_CALLS as f64) as u64),
                None,
            );
        }
        let Some(core) = &self.core else { return Findings::default() };
        if let Some(formula) =
            self.waiting.take_if(|formula| budget.afford(formula.call_count * LOADING_WORK))
        {
            let hint = board.attempt.as_ref().unwrap_or(&board.best);
            self.engine = Engine::new(core, formula, Some((hint, &Timing::new(hint))), budget.stop);
        }
        let Some(engine) = &mut self.engine else { return Findings::default() };
        match engine.resume(budget) {
            Some(true) => Findings::forest(engine.forest(core, self.instance.search.forest())),
            Some(false) => {
                Findings::bound(LowerBound::new(self.target + 1, Certificate::Search { horizon: 0 }))
            }
            None => Findings::default(),
        }
    }
}
