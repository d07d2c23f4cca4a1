use phonetree_schedule::{LowerBound, Schedule, Solution};

/// The best schedule and the best bound so far.
#[derive(Debug)]
pub struct Incumbent {
    pub(crate) solution: Solution,
    /// The strategies that may still find something.
    active: usize,
}

/// What a strategy brings back from one epoch.
#[derive(Debug, Default)]
#[non_exhaustive]
pub enum Findings {
    /// Nothing yet.
    #[default]
    Nothing,
    /// A valid schedule.
    Schedule(Schedule),
    /// A bound.
    Bound(LowerBound),
    /// It will never find anything more. A strategy says so only once.
    Finished,
}

impl Incumbent {
    /// The start of a search by this many `strategies`.
    pub fn new(solution: Solution, strategies: usize) -> Self {
        Self { solution, active: strategies }
    }

    /// Both together.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }
}

impl phonetree_search::Incumbent for Incumbent {
    type Findings = Findings;

    fn is_closed(&self) -> bool {
        self.solution.rounds() <= self.solution.lower_bound.rounds || self.active == 0
    }

    fn record(&mut self, findings: Findings) -> bool {
        let best = &mut self.solution;
        match findings {
            Findings::Schedule(schedule) if schedule.rounds() < best.rounds() => best.schedule = schedule,
            Findings::Bound(bound) if bound.rounds > best.lower_bound.rounds => best.lower_bound = bound,
            Findings::Finished => {
                self.active -= 1;
                return false;
            }
            _ => return false,
        }
        debug_assert!(best.lower_bound.rounds <= best.rounds(), "a bound is above a schedule");
        true
    }
}
