use phonetree_schedule::all_port::Bound;

use crate::net::Time;
use crate::plan::Plan;

/// The best plan and the best bound so far.
pub(crate) struct Incumbent {
    pub(crate) plan: Plan,
    pub(crate) bound: Bound,
}

impl Incumbent {
    pub(crate) fn lower(&self) -> Time {
        self.bound.ticks as Time
    }

    pub(crate) fn upper(&self) -> Time {
        self.plan.length
    }
}

#[derive(Default)]
pub(crate) struct Findings {
    pub(crate) plan: Option<Plan>,
    pub(crate) bound: Option<Bound>,
}

impl Findings {
    /// Keeps `plan` if it is the shortest yet.
    pub(crate) fn offer(&mut self, plan: Plan) {
        if self.plan.as_ref().is_none_or(|known| plan.length < known.length) {
            self.plan = Some(plan);
        }
    }

    /// Its plan or the incumbent's, whichever is shorter.
    pub(crate) fn best_plan<'a>(&'a self, incumbent: &'a Incumbent) -> &'a Plan {
        self.plan.as_ref().filter(|plan| plan.length < incumbent.upper()).unwrap_or(&incumbent.plan)
    }

    /// Whether its plan meets the incumbent's bound.
    pub(crate) fn closes(&self, incumbent: &Incumbent) -> bool {
        self.plan.as_ref().is_some_and(|plan| plan.length <= incumbent.lower())
    }
}

impl phonetree_search::Incumbent for Incumbent {
    type Findings = Findings;

    fn is_closed(&self) -> bool {
        self.upper() <= self.lower()
    }

    fn record(&mut self, findings: Findings) -> bool {
        let before = (self.lower(), self.upper());
        if let Some(plan) = findings.plan.filter(|plan| plan.length < self.upper()) {
            self.plan = plan;
        }
        if let Some(bound) = findings.bound.filter(|bound| bound.ticks > self.bound.ticks) {
            self.bound = bound;
        }
        debug_assert!(self.lower() <= self.upper(), "a bound is above a schedule");
        before != (self.lower(), self.upper())
    }
}
