//! A limit on the looks at waiting calls, which keeps a pass linear in its calls.
//!
//! A driver may have thousands of routes, and where chunks differ in size few of those can start at any moment. So each
//! call that starts earns some looks, and once they are spent a driver makes do with a few routes.

/// A pass begins with the earnings of so many calls.
const HEAD_START: u64 = 10_000;
/// A driver may always look at so many routes.
const MIN_ROUTES: usize = 48;

/// What a look at some of a route's links costs, and one at its call.
pub(super) const WORK_PER_GLANCE: u64 = 8;
pub(super) const WORK_PER_EARLIEST_START: u64 = 60;

/// All is in units of work.
pub(super) struct Glances {
    per_call: u64,
    earned: u64,
    pub(super) spent: u64,
}

impl Glances {
    pub(super) fn new(per_call: u64) -> Self {
        Self { per_call, earned: HEAD_START * per_call, spent: 0 }
    }

    pub(super) fn earn(&mut self) {
        self.earned += self.per_call;
    }

    /// How many routes the next driver may look at.
    pub(super) fn max_routes(&self) -> usize {
        if self.spent < self.earned { usize::MAX } else { MIN_ROUTES }
    }
}
