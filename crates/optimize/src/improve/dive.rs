use phonetree_graph::{Forest, Vertex};

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::Pressure;
use crate::board::{Board, Findings};
use crate::budget::Budget;
use crate::instance::Instance;
use crate::portfolio::Strategy;
use crate::relax::{Assumption, Move, Outcome, Plan, Relaxation};

/// Refutations that a dive may back out of before it ends.
const MOST_SETBACKS: u32 = 3;
/// The sweeps that pressure gets to finish an opening.
const FINISHING_SWEEPS: u64 = 500;
/// How a dive trades speed for care.
#[derive(Clone, Copy)]
pub(crate) struct Temper {
    /// The poor steps after which the weights count as settled.
    patience: usize,
    /// How far chance may overrule the relaxation's preference.
    noise: f32,
    /// The next dive starts at the earliest of this many random points.
    restart_draws: usize,
}

impl Temper {
    pub(crate) const QUICK: Self = Self { patience: 2, noise: 0.25, restart_draws: 1 };
    /// For graphs whose short cycles mislead the relaxation about the first calls.
    pub(crate) const CURIOUS: Self = Self { patience: 3, noise: 1.0, restart_draws: 4 };
}

/// Builds a schedule from the first round on, always making the calls that the relaxation believes in most.
/// Local search is poor at choosing the first calls, which decide everything, and good at the last; so
/// where a dive runs aground, pressure finishes its opening. The next dive starts partway down a deep one.
pub(crate) struct Dive<'a> {
    instance: &'a Instance<'a>,
    temper: Temper,
    rng: Pcg64Mcg,
    target: u32,
    relaxation: Option<Relaxation>,
    trail: Trail,
    deep_trail: Trail,
    setbacks: u32,
    /// The pressure search on the last opening, and the work that it has left.
    finishing: Option<(Pressure<'a>, u64)>,
}

#[derive(Clone, Default)]
struct Trail {
    assumptions: Vec<Assumption>,
    /// Before each batch of calls: the number of assumptions, and the weights.
    checkpoints: Vec<(usize, std::sync::Arc<[f64]>)>,
}

impl Trail {
    fn calls(&self) -> impl Iterator<Item = Move> + '_ {
        self.assumptions.iter().filter_map(|&(call, is_made)| is_made.then_some(call))
    }
}

impl<'a> Dive<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>, seed: u64, temper: Temper) -> Self {
        let (trail, deep_trail) = Default::default();
        Self {
            instance,
            temper,
            rng: Pcg64Mcg::seed_from_u64(seed),
            target: u32::MAX,
            relaxation: None,
            trail,
            deep_trail,
            setbacks: 0,
            finishing: None,
        }
    }

    fn aim_at(&mut self, target: u32) {
        let core = self.instance.core();
        let relaxation = Plan::new(core, target)
            .filter(Plan::affords_cases)
            .map(|plan| Relaxation::new(core, plan, self.temper.patience));
        *self = Self { target, relaxation, ..Self::new(self.instance, self.rng.random(), self.temper) };
    }

    /// Goes on with the dive; `Some` once it has ended.
    fn descend(&mut self, budget: &mut Budget<'_>) -> Option<()> {
        let (core, relaxation, trail) = (self.instance.core(), self.relaxation.as_mut()?, &mut self.trail);
        loop {
            if let Outcome::Settled = relaxation.solve(core, budget)? {
                let batch =
                    choose_batch(relaxation.openings(), self.setbacks, self.temper.noise, &mut self.rng);
                if batch.is_empty() {
                    return Some(());
                }
                trail.checkpoints.push((trail.assumptions.len(), relaxation.weights().into()));
                trail.assumptions.extend(batch.into_iter().map(|call| (call, true)));
            } else {
                let kept = trail.checkpoints.last().map_or(0, |&(kept, _)| kept);
                let least_likely = trail.assumptions.drain(kept..).next_back();
                self.setbacks += 1;
                if self.setbacks > MOST_SETBACKS || trail.checkpoints.is_empty() {
                    return Some(());
                }
                trail.assumptions.extend(least_likely.map(|(call, _)| (call, false)));
            }
            relaxation.assume(core, &trail.assumptions, &trail.checkpoints.last()?.1);
        }
    }

    /// Moves to a random point on the last deep trail. Without one, the target itself is refuted.
    fn restart(&mut self) {
        self.trail = self.deep_trail.clone();
        let draws = (0..self.temper.restart_draws)
            .map(|_| self.rng.random_range(0..=self.trail.checkpoints.len() * 3 / 4));
        let point = draws.min().unwrap_or(0);
        self.trail.checkpoints.truncate(1 + point);
        self.setbacks = 0;
        match (self.trail.checkpoints.pop(), &mut self.relaxation) {
            (Some((kept, weights)), Some(relaxation)) => {
                self.trail.assumptions.truncate(kept);
                relaxation.assume(self.instance.core(), &self.trail.assumptions, &weights);
            }
            _ => self.relaxation = None,
        }
    }

    /// The dive's calls, with the pendant trees that they lead to.
    fn forest(&self) -> Forest {
        let (members, tree) = (&self.instance.core().members, self.instance.search.forest());
        let mut parents: Vec<Option<Vertex>> =
            self.instance.graph.vertices().map(|vertex| tree.parent(vertex)).collect();
        members.iter().for_each(|&member| parents[member] = None);
        self.trail.calls().for_each(|call| parents[members[call.callee]] = Some(members[call.caller]));
        Forest::from_parents(tree.roots(), &parents)
    }
}

impl Strategy for Dive<'_> {
    fn run(&mut self, board: &Board, budget: &mut Budget<'_>) -> Findings {
        if self.target != board.target() {
            if !self.instance.afford_core(budget) {
                return Findings::default();
            }
            self.aim_at(board.target());
        }
        while self.finishing.is_none() && self.descend(budget).is_some() {
            let forest = self.forest();
            // Now and then a shallower dive is taken too, or one lucky trail would hold the search for ever.
            if 5 * self.trail.assumptions.len() >= 4 * self.deep_trail.assumptions.len()
                || self.rng.random_ratio(1, 4)
            {
                let mut pressure = Pressure::new(self.instance, self.rng.random());
                pressure.opening = self
                    .trail
                    .calls()
                    .map(|call| (self.instance.core().members[call.callee], self.target - call.left))
                    .collect();
                self.finishing = Some((pressure, FINISHING_SWEEPS * self.instance.sweep_work()));
                self.deep_trail = self.trail.clone();
            }
            self.restart();

            if forest.is_spanning() {
                return Findings::forest(forest);
            }
        }
        let Some((pressure, work_left)) = &mut self.finishing else { return Findings::default() };
        let before = budget.spent();
        let findings = pressure.run(board, budget);
        *work_left = work_left.saturating_sub(budget.spent() - before);
        self.finishing.take_if(|(_, work_left)| *work_left == 0);
        findings
    }
}

/// The likeliest calls of the earliest open round, for a share of its callers.
fn choose_batch(openings: &[(Move, f32)], setbacks: u32, noise: f32, rng: &mut Pcg64Mcg) -> Vec<Move> {
    const UNLIKELY: f32 = 0.05;
    const CERTAIN: f32 = 0.9;

    const SHARE: f32 = 0.3;
    let likely = || openings.iter().filter(|&&(_, chance)| chance > UNLIKELY);
    let earliest = likely().map(|(call, _)| call.left).max();
    let draw = |&(call, chance): &(Move, f32)| (call, chance, chance + noise * rng.random::<f32>());
    let mut calls: Vec<(Move, f32, f32)> =
        likely().filter(|(call, _)| Some(call.left) == earliest).map(draw).collect();
    calls.sort_by(|a, b| b.2.total_cmp(&a.2));
    let callers: f32 = calls.iter().map(|&(_, chance, _)| chance).sum();
    let mut in_doubt = 1 + (SHARE * callers) as u32 / (1 + setbacks);
    let mut involved = std::collections::BTreeSet::new();
    let mut batch: Vec<Move> = Vec::new();
    for (call, chance, _) in calls {
        if in_doubt > 0 && !involved.contains(&call.caller) && involved.insert(call.callee) {
            involved.insert(call.caller);
            in_doubt -= u32::from(chance < CERTAIN);
            batch.push(call);
        }
    }
    batch
}
