//! The `weights` and `cases` bounds: a search for weights that refute a number of rounds, which splits
//! on the first calls wherever no single set of weights will do.

mod explorer;

use std::collections::BTreeMap;
use std::ops::Range;

use crate::relax::Plan;
use explorer::{Case, Decision, Explorer};
use phonetree_graph::{Graph, Vertex};
use phonetree_schedule::{CaseStep, Certificate, LowerBound, Problem, ProblemError, reach};
use rayon::prelude::*;

use crate::board::{Board, Findings};
use crate::budget::Budget;
use crate::instance::Instance;
use crate::portfolio::Strategy;
use crate::region::Region;
use crate::search::Stop;
use crate::solver::FIXED_ALLOWANCE;

/// The most numbers in one certificate.
const MOST_WEIGHTS: usize = 4_000_000;
/// Fixed, so that the result does not depend on the number of threads.
const EXPLORERS: usize = 4;

/// The best `weights` or `cases` bound above the distance bound that a fixed effort finds, if any.
/// `enough` is a number of rounds known to be possible, at which the search stops.
///
/// # Errors
/// When the sources do not reach every vertex.
pub fn weights_bound(
    graph: &Graph,
    sources: &[Vertex],
    enough: u32,
) -> Result<Option<LowerBound>, ProblemError> {
    let instance = Instance::new(graph, reach(graph, sources)?);
    let open = instance.search.eccentricity()..enough;
    Ok(Weights::new(&instance).raise(open, &mut Budget::new(4 * FIXED_ALLOWANCE as i64, &Stop::default())))
}

/// Refutes the current lower bound, and then the next.
pub(crate) struct Weights<'a> {
    instance: &'a Instance<'a>,
    trial: Option<Trial>,
    /// Set once a number of rounds has proved beyond refuting, since more rounds are no easier.
    is_exhausted: bool,
}

struct Trial {
    plan: Plan,
    explorers: [Explorer; EXPLORERS],
    /// By the way down the tree of cases, "made" first; so in the certificate's order.
    steps: BTreeMap<Vec<bool>, CaseStep>,
}

impl Strategy for Weights<'_> {
    fn run(&mut self, board: &Board, budget: &mut Budget<'_>) -> Findings {
        self.raise(board.bound.rounds..board.rounds(), budget).map(Findings::bound).unwrap_or_default()
    }
}

impl<'a> Weights<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>) -> Self {
        Self { instance, trial: None, is_exhausted: false }
    }

    /// Refutes as many of the `open` numbers of rounds as it can, from the lowest.
    fn raise(&mut self, mut open: Range<u32>, budget: &mut Budget<'_>) -> Option<LowerBound> {
        let mut proven = None;
        while !self.is_exhausted && !open.is_empty() {
            self.trial.take_if(|trial| trial.plan.rounds != open.start);
            if self.trial.is_none() && !self.instance.afford_core(budget) {
                break;
            }
            let core = self.instance.core();
            self.trial = self.trial.take().or_else(|| Trial::new(core, open.start));
            self.is_exhausted = self.trial.as_mut().is_none_or(|trial| !trial.advance(core, budget));
            let Some(trial) = self
                .trial
                .take_if(|trial| self.is_exhausted || trial.explorers.iter().all(Explorer::is_idle))
            else {
                break;
            };
            if !self.is_exhausted {
                let bound = trial.into_bound(core);
                // Floats only guide the search. The validator alone decides what is proven.
                self.is_exhausted = bound
                    .verify(self.instance.graph, &Problem::broadcast(self.instance.sources().iter().copied()))
                    .is_err();

                if !self.is_exhausted {
                    (open.start, proven) = (bound.rounds, Some(bound));
                }
            }
        }
        proven
    }
}

impl Trial {
    fn new(core: &Region, rounds: u32) -> Option<Self> {
        let mut explorers: [Explorer; EXPLORERS] = Default::default();
        explorers[0].open.push(Case { assumptions: Vec::new(), start: vec![0.0; core.members.len()].into() });
        Some(Self { plan: Plan::new(core, rounds)?, explorers, steps: BTreeMap::new() })
    }

    /// Shares the budget among the explorers. Returns whether there is still hope.
    fn advance(&mut self, core: &Region, budget: &mut Budget<'_>) -> bool {
        const EVALUATIONS_BETWEEN_SHARING: u64 = 16;
        while !self.explorers.iter().all(Explorer::is_idle) && budget.has_room_for(self.plan.work()) {
            self.share_cases();
            let busy: Vec<&mut Explorer> =
                self.explorers.iter_mut().filter(|explorer| !explorer.is_idle()).collect();
            let slice = (budget.credit() as u64 / busy.len().max(2) as u64)
                .min(EVALUATIONS_BETWEEN_SHARING * self.plan.work())
                .max(1);
            let explore = |explorer: &mut Explorer| {
                let mut own = Budget::new(slice as i64, budget.stop);
                explorer.explore(core, self.plan, &mut own);
                own.spent()
            };
            let spent: Vec<u64> = busy.into_par_iter().map(explore).collect();
            // A lone explorer pays double, or every epoch would wait for it.
            budget.charge(spent.iter().sum::<u64>().max(2 * spent.iter().max().unwrap_or(&0)).max(1));
            for (assumptions, decision) in
                self.explorers.iter_mut().flat_map(|explorer| explorer.decided.drain(..))
            {
                let step = match decision {
                    Decision::Refute(weights) => CaseStep::Refute(weights),
                    Decision::Split(call) => CaseStep::Split {
                        from: core.members[call.caller],
                        to: core.members[call.callee],
                        round: self.plan.rounds - call.left,
                    },
                    Decision::GiveUp => return false,
                };
                self.steps.insert(assumptions.iter().map(|&(_, is_made)| !is_made).collect(), step);
            }
            if self.steps.len() / 2 * core.members.len() > MOST_WEIGHTS {
                return false;
            }
        }
        true
    }

    /// Each idle explorer takes the oldest case of the one with most.
    fn share_cases(&mut self) {
        for idle in 0..EXPLORERS {
            let richest = (0..EXPLORERS).max_by_key(|&other| self.explorers[other].open.len()).unwrap_or(0);
            if self.explorers[idle].is_idle()
                && !self.explorers[richest].open.is_empty()
                && !self.steps.is_empty()
            {
                let case = self.explorers[richest].open.remove(0);
                self.explorers[idle].open.push(case);
            }
        }
    }

    fn into_bound(self, core: &Region) -> LowerBound {
        let (steps, distinct_up_to): (Vec<CaseStep>, u32) =
            (self.steps.into_values().collect(), self.plan.distinct_up_to);
        let certificate = if let [CaseStep::Refute(weights)] = &steps[..] {
            let weights = core
                .members
                .iter()
                .copied()
                .zip(weights.iter().copied())
                .filter(|&(_, weight)| weight != 0)
                .collect();
            Certificate::Weights { weights, distinct_up_to }
        } else {
            Certificate::Cases { vertices: core.members.clone(), steps, distinct_up_to }
        };
        LowerBound::new(self.plan.rounds + 1, certificate)
    }
}
