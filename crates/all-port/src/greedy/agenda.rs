use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::net::Time;

#[derive(Clone, Copy)]
pub(super) enum Event {
    Arrival { rank: u32, chunk: u32 },
    Choice { turn: u32, port: u32 },
}

/// Events by time. At one instant, all chunks arrive before any port chooses. Each is packed in one number, since a
/// quarter of the pass would otherwise go to comparing them.
#[derive(Default)]
pub(super) struct Agenda(BinaryHeap<Reverse<u128>>);

impl Agenda {
    /// `time` is not negative.
    pub(super) fn push(&mut self, time: Time, event: Event) {
        let (kind, high, low) = match event {
            Event::Arrival { rank, chunk } => (0, rank, chunk),
            Event::Choice { turn, port } => (1, turn, port),
        };
        self.0.push(Reverse((time as u128) << 65 | kind << 64 | u128::from(high) << 32 | u128::from(low)));
    }

    pub(super) fn pop(&mut self) -> Option<(Time, Event)> {
        let Reverse(packed) = self.0.pop()?;
        let (high, low) = ((packed >> 32) as u32, packed as u32);
        let event = if packed >> 64 & 1 == 0 {
            Event::Arrival { rank: high, chunk: low }
        } else {
            Event::Choice { turn: high, port: low }
        };
        Some(((packed >> 65) as Time, event))
    }
}
