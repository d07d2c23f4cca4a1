use std::sync::Arc;

use crate::budget::Budget;
use crate::region::Region;
use crate::relax::{Assumption, Move, Outcome, Plan, Relaxation};

/// A split that more steps would have spared costs far more than the steps.
const PATIENCE: usize = 5;
/// A case that stands after this many calls is one of far too many.
const MOST_CALLS_ASSUMED: usize = 24;

/// Schedules that meet some assumptions, with the weights to start refuting them from.
pub(super) struct Case {
    pub(super) assumptions: Vec<Assumption>,
    pub(super) start: Arc<[f64]>,
}

pub(super) enum Decision {
    Refute(Vec<i64>),
    Split(Move),
    GiveUp,
}

/// Works depth first through a stack of cases, on one thread.
#[derive(Default)]
pub(super) struct Explorer {
    pub(super) open: Vec<Case>,
    pub(super) decided: Vec<(Vec<Assumption>, Decision)>,
    current: Option<Vec<Assumption>>,
    relaxation: Option<Relaxation>,
}

impl Explorer {
    pub(super) fn is_idle(&self) -> bool {
        self.current.is_none() && self.open.is_empty()
    }

    pub(super) fn explore(&mut self, core: &Region, plan: Plan, budget: &mut Budget<'_>) {
        let relaxation = self.relaxation.get_or_insert_with(|| Relaxation::new(core, plan, PATIENCE));
        loop {
            if self.current.is_none() {
                let Some(case) = self.open.pop() else { return };
                relaxation.assume(core, &case.assumptions, &case.start);
                self.current = Some(case.assumptions);
            }
            let Some(outcome) = relaxation.solve(core, budget) else { return };
            let assumptions = self.current.take().unwrap_or_default();
            let may_split = plan.affords_cases()
                && assumptions.iter().filter(|(_, is_made)| *is_made).count() < MOST_CALLS_ASSUMED;
            let decision = match outcome {
                Outcome::Refuted(weights) => Decision::Refute(weights),
                Outcome::Settled => best_split(relaxation.openings())
                    .filter(|_| may_split)
                    .map_or(Decision::GiveUp, Decision::Split),
            };
            if let Decision::Split(call) = decision {
                let start: Arc<[f64]> = relaxation.weights().into();
                self.open.extend([false, true].map(|is_made| Case {
                    assumptions: [&assumptions[..], &[(call, is_made)]].concat(),
                    start: Arc::clone(&start),
                }));
            }
            self.decided.push((assumptions, decision));
        }
    }
}

/// The relaxation gains most by mixing different openings, so the split is on an early call in doubt.
fn best_split(openings: &[(Move, f32)]) -> Option<Move> {
    let earliest = openings.iter().map(|(call, _)| call.left).max()?;
    // A call that is all but certain is worth a little too: assuming it opens its callee's calls to splits.
    let doubt = |chance: f32| chance.min(1.0 - chance) + 0.05 * chance;
    let score =
        |&(call, chance): &(Move, f32)| doubt(chance) / (1u64 << (2 * (earliest - call.left)).min(60)) as f32;
    openings.iter().max_by(|a, b| score(a).total_cmp(&score(b))).map(|&(call, _)| call)
}
