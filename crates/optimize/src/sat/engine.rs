use phonetree_graph::{Forest, Vertex};
use phonetree_telephone::Timing;

use crate::budget::Budget;
use crate::formula::{Formula, MOST_CALLS};
use crate::region::Region;
use crate::search::Stop;

/// The work of loading one call variable with its clauses.
pub(super) const LOADING_WORK: u64 = 2_500;

/// A formula that is loaded once enough work has been saved up, and then solved a turn at a time.
pub(super) struct Question {
    waiting: Option<Formula>,
    engine: Option<Engine>,
}

impl Question {
    /// One that is too large is never answered.
    pub(super) fn new(formula: Formula) -> Self {
        Self { waiting: (formula.call_count <= MOST_CALLS).then_some(formula), engine: None }
    }

    /// Whether the formula is satisfiable, once that is known.
    pub(super) fn pursue(
        &mut self,
        region: &Region,
        hint: Option<&Forest>,
        budget: &mut Budget<'_>,
    ) -> Option<(bool, &Engine)> {
        const LONGEST_TURN: u64 = 300_000_000;
        if let Some(formula) =
            self.waiting.take_if(|formula| budget.afford(formula.call_count * LOADING_WORK))
        {
            self.engine = Engine::new(region, formula, hint.zip(hint.map(Timing::new).as_ref()), budget.stop);
        }
        let engine = self.engine.as_mut()?;
        // Starting the solver has a cost of its own, so it waits until the turn is worth it.
        let fewest_conflicts = 20 + engine.formula.call_count / 500;
        if !budget.has_room_for(fewest_conflicts * engine.conflict_work()) {
            return None;
        }
        let conflicts = (budget.remaining().min(LONGEST_TURN) / engine.conflict_work()).max(fewest_conflicts);
        Some((engine.solve(conflicts, budget)?, engine))
    }
}

/// One formula in one solver, which keeps what it has learnt from turn to turn.
pub(super) struct Engine {
    formula: Formula,
    solver: cadical::Solver<Watch>,
    /// The solver tries "true" first, so variables that the hint sets false are stored negated.
    is_kept: Vec<bool>,
}

/// Counts the solver's conflicts, and stops it when the search is over.
struct Watch {
    stop: Stop,
    conflicts: u64,
}

impl cadical::Callbacks for Watch {
    fn terminate(&mut self) -> bool {
        self.stop.is_due()
    }

    fn max_length(&self) -> i32 {
        i32::MAX
    }

    fn learn(&mut self, _: &[i32]) {
        self.conflicts += 1;
    }
}

impl Engine {
    /// Loads `formula`, to be searched from the schedule `hint`. `None` if the search ends meanwhile.
    pub(super) fn new(
        region: &Region,
        formula: Formula,
        hint: Option<(&Forest, &Timing)>,
        stop: &Stop,
    ) -> Option<Self> {
        let is_kept =
            hint.map(|(forest, timing)| true_variables(region, &formula, forest, timing)).unwrap_or_default();
        let mut solver = cadical::Solver::new();
        let (mut clauses, mut is_stopped) = (0u32, false);
        formula.encode(region, &mut |clause| {
            clauses += 1;
            is_stopped |= clauses.is_multiple_of(4096) && stop.is_due();
            if !is_stopped {
                solver.add_clause(clause.iter().map(|&literal| stored(&is_kept, literal)));
            }
        });
        solver.set_callbacks(Some(Watch { stop: stop.clone(), conflicts: 0 }));
        (!is_stopped).then_some(Self { formula, solver, is_kept })
    }

    fn conflict_work(&self) -> u64 {
        30_000 + 3_500 * self.formula.call_count.isqrt()
    }

    /// Whether the formula is satisfiable, if the budget and `most_conflicts` are enough to tell.
    pub(super) fn solve(&mut self, most_conflicts: u64, budget: &mut Budget<'_>) -> Option<bool> {
        self.solver.set_limit("conflicts", most_conflicts.min(i32::MAX as u64) as i32).ok()?;
        let answer = self.solver.solve();
        let conflicts = self.solver.get_callbacks().map_or(0, |watch| std::mem::take(&mut watch.conflicts));
        budget.charge(conflicts * self.conflict_work() + 1_000 * self.formula.call_count);
        answer
    }

    /// The satisfying assignment's calls inside the region, and `outside`'s elsewhere.
    pub(super) fn forest(&self, region: &Region, outside: &Forest) -> Forest {
        let mut parents: Vec<Option<Vertex>> =
            (0..outside.vertex_count() as u32).map(|number| outside.parent(Vertex::new(number))).collect();
        for callee in region.graph.vertices() {
            let calls = region.graph.neighbors(callee).iter().flat_map(|&caller| {
                self.formula.call_rounds(region, caller, callee).map(move |round| (round, caller))
            });
            let is_made = |&(round, caller): &(u32, Vertex)| {
                self.formula
                    .call(region, caller, callee, round)
                    .is_some_and(|call| self.solver.value(stored(&self.is_kept, call)) == Some(true))
            };
            parents[region.members[callee]] =
                calls.filter(is_made).min().map(|(_, caller)| region.members[caller]);
        }
        Forest::from_parents(outside.roots(), &parents)
    }
}

fn stored(is_kept: &[bool], literal: i32) -> i32 {
    if is_kept.get(literal.unsigned_abs() as usize) == Some(&true) { literal } else { -literal }
}

fn true_variables(region: &Region, formula: &Formula, forest: &Forest, timing: &Timing) -> Vec<bool> {
    let mut is_true = vec![false; formula.variable_count() + 1];
    for (vertex, &member) in region.graph.vertices().zip(&region.members) {
        let Some(caller) = forest.parent(member).and_then(|parent| region.place(parent)) else {
            continue;
        };
        let round = timing.informed_at()[member];
        let informed = (round..=timing.rounds()).map(|later| formula.informed(region, vertex, later));
        for variable in informed.chain(formula.call(region, caller, vertex, round)) {
            is_true.get_mut(variable as usize).into_iter().for_each(|value| *value = true);
        }
    }
    is_true
}
