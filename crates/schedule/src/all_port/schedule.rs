use std::collections::HashMap;

use phonetree_graph::Vertex;

use super::certificate::Bound;

/// One chunk, sent from one rank to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call<'a> {
    /// The sender.
    pub from: Vertex,
    /// The switches that it passes, in order.
    pub via: &'a [Vertex],
    /// The receiver.
    pub to: Vertex,
    /// The chunk's number, from 0.
    pub chunk: u32,
    /// The tick at which it starts.
    pub start: u64,
}

/// Calls, in the order in which they were added. There may be millions, so those through the same switches share a list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    calls: Vec<StoredCall>,
    ways: Vec<Box<[Vertex]>>,
    way_numbers: HashMap<Box<[Vertex]>, u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct StoredCall {
    from: Vertex,
    to: Vertex,
    chunk: u32,
    /// Its place among the ways, or `DIRECT`.
    way: u32,
    start: u64,
}

const DIRECT: u32 = u32::MAX;

impl Schedule {
    /// Adds a call.
    pub fn push(&mut self, from: Vertex, via: &[Vertex], to: Vertex, chunk: u32, start: u64) {
        let way = if via.is_empty() { DIRECT } else { self.number_of(via) };
        self.calls.push(StoredCall { from, to, chunk, way, start });
    }

    fn number_of(&mut self, via: &[Vertex]) -> u32 {
        if let Some(&known) = self.way_numbers.get(via) {
            return known;
        }
        let number = self.ways.len() as u32;
        self.ways.push(via.into());
        self.way_numbers.insert(via.into(), number);
        number
    }

    /// The number of calls.
    pub fn call_count(&self) -> usize {
        self.calls.len()
    }

    /// The call at this `place`, which is below [`call_count`](Self::call_count).
    pub fn call(&self, place: usize) -> Call<'_> {
        let StoredCall { from, to, chunk, way, start } = self.calls[place];
        let via = if way == DIRECT { &[][..] } else { &self.ways[way as usize] };
        Call { from, via, to, chunk, start }
    }

    /// All calls.
    pub fn calls(&self) -> impl ExactSizeIterator<Item = Call<'_>> + Clone {
        (0..self.calls.len()).map(|place| self.call(place))
    }
}

/// A schedule, with what is known about its quality.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// The calls, by start.
    pub schedule: Schedule,
    /// The last arrival.
    pub ticks: u64,
    /// No schedule with these chunks is shorter.
    pub lower_bound: Bound,
}

impl Solution {
    /// A solution whose schedule lasts so many `ticks`.
    pub fn new(schedule: Schedule, ticks: u64, lower_bound: Bound) -> Self {
        Self { schedule, ticks, lower_bound }
    }

    /// Whether the schedule meets the lower bound.
    pub fn is_optimal(&self) -> bool {
        self.ticks == self.lower_bound.ticks
    }
}
