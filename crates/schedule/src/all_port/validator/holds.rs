//! Finds two calls that hold one link, or one rank, at once.

/// When a call begins and ends to hold it, and the call's place.
type Hold = (u64, u64, usize);

/// The places of two calls, and when the second begins.
pub(super) type Clash = ([usize; 2], u64);

/// The holds of one link or rank that a later call may still run into.
#[derive(Clone, Default)]
pub(super) struct Holds {
    pending: Vec<Hold>,
    clash: Option<Clash>,
}

impl Holds {
    /// Adds a hold of a call that starts `now`. Calls must come in the order of their starts, and no hold begin before its call.
    pub(super) fn add(&mut self, hold: Hold, now: u64) {
        // Before the list grows, the holds that are over are checked and forgotten.
        if self.pending.len() == self.pending.capacity() {
            self.check();
            self.pending.retain(|&(_, end, _)| end > now);
            self.pending.reserve(self.pending.len());
        }
        self.pending.push(hold);
    }

    fn check(&mut self) {
        self.pending.sort_unstable();
        let pair = self.pending.windows(2).find(|pair| pair[1].0 < pair[0].1);
        self.clash = self.clash.or(pair.map(|pair| ([pair[0].2, pair[1].2], pair[1].0)));
    }

    /// A clash among all holds that were added.
    pub(super) fn clash(mut self) -> Option<Clash> {
        self.check();
        self.clash
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hold_far_ahead_is_remembered_while_others_come_and_go() {
        for (end, clash) in [(5000, None), (5001, Some(([500, 0], 5000)))] {
            let mut holds = Holds::default();
            holds.add((5000, 5002, 0), 0);
            for call in 1..1000 {
                let start = 10 * call as u64 - 5;
                holds.add((start, if call == 500 { end } else { start + 3 }, call), start);
            }
            assert!(holds.pending.len() < 10);
            assert_eq!(holds.clash(), clash);
        }
    }
}
