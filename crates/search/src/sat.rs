//! CaDiCaL, with its work counted in conflicts.

use crate::Stop;

/// Reading the clock for every clause would slow the loading down.
const CLAUSES_BETWEEN_STOP_CHECKS: u32 = 4096;

/// What a solver knows about its formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// [`Solver::is_true`] gives an assignment.
    Satisfiable,
    /// No assignment exists.
    Unsatisfiable,
    /// It needs more conflicts to tell, or the search has ended.
    Unknown,
}

/// One formula in a solver, which keeps what it has learnt from one call to the next.
pub struct Solver {
    cadical: cadical::Solver<Watch>,
    /// By variable. CaDiCaL tries "true" first, so those that should start false are stored negated.
    starts_true: Vec<bool>,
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

impl Solver {
    /// Loads the clauses that `encode` passes to its argument, in DIMACS numbering. The search starts from the
    /// assignment `starts_true`, and from false past its end. `None` if `stop` comes due meanwhile.
    pub fn load(
        starts_true: Vec<bool>,
        stop: &Stop,
        encode: impl FnOnce(&mut dyn FnMut(&[i32])),
    ) -> Option<Self> {
        let mut cadical = cadical::Solver::new();
        let mut clauses: u32 = 0;
        let mut is_stopped = false;
        encode(&mut |clause| {
            clauses += 1;
            is_stopped |= clauses.is_multiple_of(CLAUSES_BETWEEN_STOP_CHECKS) && stop.is_due();
            if !is_stopped {
                cadical.add_clause(clause.iter().map(|&literal| stored(&starts_true, literal)));
            }
        });
        if is_stopped {
            return None;
        }
        cadical.set_callbacks(Some(Watch { stop: stop.clone(), conflicts: 0 }));
        Some(Self { cadical, starts_true })
    }

    /// Searches on for about `most_conflicts`. Also returns how many it took.
    pub fn solve(&mut self, most_conflicts: u64) -> (Answer, u64) {
        let limit = i32::try_from(most_conflicts).unwrap_or(i32::MAX);
        self.cadical.set_limit("conflicts", limit).expect("CaDiCaL has a limit of this name");
        let answer = match self.cadical.solve() {
            Some(true) => Answer::Satisfiable,
            Some(false) => Answer::Unsatisfiable,
            None => Answer::Unknown,
        };
        let conflicts = self.cadical.get_callbacks().map_or(0, |watch| std::mem::take(&mut watch.conflicts));
        (answer, conflicts)
    }

    /// Whether `literal` holds in the assignment that the last search found.
    pub fn is_true(&self, literal: i32) -> bool {
        self.cadical.value(stored(&self.starts_true, literal)) == Some(true)
    }
}

fn stored(starts_true: &[bool], literal: i32) -> i32 {
    if starts_true.get(literal.unsigned_abs() as usize) == Some(&true) { literal } else { -literal }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each pigeon is in a hole, and no two share one.
    fn pigeonholes(pigeons: i32, holes: i32) -> Solver {
        let encode = |add: &mut dyn FnMut(&[i32])| {
            for pigeon in 0..pigeons {
                add(&(1..=holes).map(|hole| pigeon * holes + hole).collect::<Vec<_>>());
                for (other, hole) in (0..pigeon).flat_map(|other| (1..=holes).map(move |hole| (other, hole)))
                {
                    add(&[-(pigeon * holes + hole), -(other * holes + hole)]);
                }
            }
        };
        Solver::load(Vec::new(), &Stop::default(), encode).unwrap()
    }

    #[test]
    fn a_search_that_ran_out_of_conflicts_can_go_on() {
        let mut solver = pigeonholes(7, 6);
        let (answer, conflicts) = solver.solve(10);
        assert!(answer == Answer::Unknown && conflicts > 0);
        assert_eq!(solver.solve(u64::MAX).0, Answer::Unsatisfiable);
    }

    #[test]
    fn values_are_in_the_callers_terms_whatever_the_start() {
        for starts_true in [vec![], vec![false, true, false], vec![false, false, true]] {
            let encode = |add: &mut dyn FnMut(&[i32])| {
                add(&[1, 2]);
                add(&[-2]);
            };
            let mut solver = Solver::load(starts_true, &Stop::default(), encode).unwrap();
            assert_eq!(solver.solve(100).0, Answer::Satisfiable);
            assert!(solver.is_true(1) && solver.is_true(-2));
        }
    }
}
