//! Whether a receiver adds what it gets, or takes that in place of its own.
//!
//! Our schedules pass on a partial sum only to be added, so it is enough to count contributions. And of a
//! chunk's transfers, at most two cross: those by which two ranks swap the halves of its sum.

use std::io;

use super::{Program, foreign};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    Adds,
    Replaces,
}

/// When the receiver has what was sent.
#[derive(Clone, Copy)]
pub(super) enum Delivery {
    AtArrival,
    /// Before the next transfer starts. Where two ranks swap their halves of a sum, the second then sends the whole.
    AtOnce,
}

impl Program {
    /// That of each transfer.
    pub(super) fn effects(&self, delivery: Delivery) -> io::Result<Vec<Effect>> {
        let mut effects = vec![Effect::Replaces; self.transfers.len()];
        if !self.has_sums() {
            return Ok(effects);
        }
        let mut events = Vec::with_capacity(2 * effects.len());
        for (place, transfer) in self.transfers.iter().enumerate() {
            let [start, arrival] = match delivery {
                Delivery::AtArrival => [transfer.start, transfer.arrival],
                Delivery::AtOnce => [place as u64, place as u64 + 1],
            };
            events.extend([(start, Event::Start(place)), (arrival, Event::Arrival(place))]);
        }
        events.sort_unstable();

        let all = self.ranks.len();
        let mut held = vec![vec![1; self.chunks]; all];
        let mut carried = vec![0; effects.len()];
        for (_, event) in events {
            match event {
                Event::Start(place) => {
                    carried[place] = held[self.transfers[place].from][self.transfers[place].chunk]
                }
                Event::Arrival(place) => {
                    let own = &mut held[self.transfers[place].to][self.transfers[place].chunk];
                    if carried[place] == all {
                        *own = all;
                    } else {
                        *own += carried[place];
                        effects[place] = Effect::Adds;
                    }
                    if *own > all {
                        return Err(foreign());
                    }
                }
            }
        }
        Ok(effects)
    }
}

/// With the place of its transfer. What arrives at some instant may be sent on in the same.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Arrival(usize),
    Start(usize),
}
