//! The time-indexed relaxation, solved through its dual. It refutes a number of rounds where it can, and
//! otherwise says which first calls look best.

mod descent;
mod objective;
mod steps;
mod wide;

use std::time::Duration;

use descent::Descent;
use objective::Objective;
use phonetree_graph::Vertex;

use crate::budget::Budget;
use crate::region::Region;

/// Blocks of sums, at 32 bytes each; and the fewer up to which many cases are affordable.
const MOST_BLOCKS: u64 = 6_000_000;
const MOST_BLOCKS_FOR_CASES: u64 = 400_000;
/// Certificates hold the weights as whole multiples of one over this.
const RESOLUTION: f64 = 64.0;

/// A call between vertices of the core, with the rounds left after it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Move {
    pub(crate) caller: Vertex,
    pub(crate) callee: Vertex,
    pub(crate) left: u32,
}

/// That a call is made, or that it is not. Its caller is a source, or the callee of a call that is made.
pub(crate) type Assumption = (Move, bool);

/// The strength and cost of the relaxation for one number of rounds.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) rounds: u32,
    pub(crate) distinct_up_to: u32,
    blocks: u64,
}

impl Plan {
    /// Tells apart as many neighbours as it can at a fair price; `None` if even none is too large.
    /// `rounds` must be at least every distance.
    pub(crate) fn new(core: &Region, rounds: u32) -> Option<Self> {
        const FAIR_PRICE: u64 = 12;
        let plan = |distinct_up_to: u32| Self {
            rounds,
            distinct_up_to,
            blocks: Objective::size(core, rounds, distinct_up_to),
        };
        let most = (FAIR_PRICE * plan(0).blocks).clamp(20_000, MOST_BLOCKS);
        let calls_fit = core.graph.edge_count() as u64 * u64::from(rounds) <= 2 * MOST_BLOCKS;
        (0..=8).rev().map(plan).find(|plan| plan.blocks <= most && calls_fit)
    }

    pub(crate) fn affords_cases(&self) -> bool {
        self.blocks <= MOST_BLOCKS_FOR_CASES
    }

    /// At most that of one evaluation.
    pub(crate) fn work(&self) -> u64 {
        self.blocks * objective::WORK_PER_BLOCK
    }
}

/// What became of one set of assumptions.
pub(crate) enum Outcome {
    /// These weights, one for each vertex of the core, refute it.
    Refuted(Vec<i64>),
    /// The weights have stopped making headway.
    Settled,
}

/// The relaxation under one set of assumptions after another.
pub(crate) struct Relaxation {
    plan: Plan,
    objective: Objective,
    descent: Descent,
    /// The steps without much gain after which the weights count as settled.
    patience: usize,
}

impl Relaxation {
    /// Starts with no assumptions.
    pub(crate) fn new(core: &Region, plan: Plan, patience: usize) -> Self {
        let mut objective = Objective::new(core, plan);
        objective.assume(core, &[]);
        Self { plan, objective, descent: Descent::new(vec![0.0; core.members.len()]), patience }
    }

    /// Starts on `assumptions`, from the weights `start`.
    pub(crate) fn assume(&mut self, core: &Region, assumptions: &[Assumption], start: &[f64]) {
        self.objective.assume(core, assumptions);
        self.descent = Descent::new(start.to_vec());
    }

    /// Improves the weights; `None` if the budget ends first.
    pub(crate) fn solve(&mut self, core: &Region, budget: &mut Budget<'_>) -> Option<Outcome> {
        // Where there will be no cases, this is the only chance to refute.
        let tolerance = if self.plan.affords_cases() { 0.02 } else { 0.001 };
        while budget.remaining() > 0
            && !budget.stop.is_due_within(Duration::from_nanos(self.objective.work()))
        {
            budget.charge(self.objective.work());
            let trial = self.descent.trial();
            let value = self.objective.value(core, &trial);
            if let Some(weights) = (value < 0.0).then(|| self.refutation(core, &trial)).flatten() {
                return Some(Outcome::Refuted(weights));
            }
            let is_accepted = self.descent.offer(trial, value, || self.objective.gradient(core));
            if self.descent.is_stalled() || is_accepted && self.descent.is_settled(self.patience, tolerance) {
                return Some(Outcome::Settled);
            }
        }
        None
    }

    /// The weights in whole numbers, if those refute the assumptions.
    fn refutation(&mut self, core: &Region, weights: &[f64]) -> Option<Vec<i64>> {
        const MARGIN: f64 = 0.01;
        let whole: Vec<i64> = weights.iter().map(|weight| (weight * RESOLUTION) as i64).collect();
        let rounded: Vec<f64> = whole.iter().map(|&weight| weight as f64 / RESOLUTION).collect();
        (self.objective.value(core, &rounded) < -MARGIN).then_some(whole)
    }

    pub(crate) fn weights(&self) -> &[f64] {
        &self.descent.point
    }

    /// The calls open to vertices that the assumptions inform, each with its chance.
    pub(crate) fn openings(&self) -> &[(Move, f32)] {
        &self.objective.openings
    }
}
