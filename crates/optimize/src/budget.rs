use std::time::Duration;

use crate::search::Stop;

/// A strategy's allowance of work, counted in rough nanoseconds of one core.
pub(crate) struct Budget<'a> {
    credit: i64,
    spent: u64,
    pub(crate) stop: &'a Stop,
}

impl<'a> Budget<'a> {
    pub(crate) fn new(credit: i64, stop: &'a Stop) -> Self {
        Self { credit, spent: 0, stop }
    }

    pub(crate) fn credit(&self) -> i64 {
        self.credit
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    pub(crate) fn remaining(&self) -> u64 {
        if self.stop.is_due() { 0 } else { self.credit.max(0) as u64 }
    }

    /// Charges for work done. An overdraft is paid back in later epochs.
    pub(crate) fn charge(&mut self, work: u64) {
        self.credit = self.credit.saturating_sub_unsigned(work);
        self.spent += work;
    }

    /// Whether enough has been saved up for a step, and a time limit has room for it: steps are not interrupted.
    pub(crate) fn has_room_for(&self, work: u64) -> bool {
        const GRACE: Duration = Duration::from_millis(100);
        self.credit.max(0) as u64 >= work
            && !self.stop.is_due_within(Duration::from_nanos(2 * work).saturating_sub(GRACE))
    }

    /// Charges for a step ahead, if there is room for it.
    pub(crate) fn afford(&mut self, work: u64) -> bool {
        let can = self.has_room_for(work);
        if can {
            self.charge(work);
        }
        can
    }
}
