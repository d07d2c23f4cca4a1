use std::ops::Range;

use foldhash::HashMap;
use phonetree_graph::Vertex;

use super::certificate::Bound;

/// A message from one rank to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call<'a> {
    /// The sender.
    pub from: Vertex,
    /// The switches that it passes, in order.
    pub via: &'a [Vertex],
    /// The receiver.
    pub to: Vertex,
    /// The number of its chunk, from 0, or of the first of its [`chunks`](Self::chunks).
    pub chunk: u32,
    /// The tick at which it starts.
    pub start: u64,
    /// The ticks from its arrival until its receiver turns to it.
    pub wait: u64,
    /// `None` if it has just the one chunk.
    runs: Option<&'a [Range<u32>]>,
}

impl<'a> Call<'a> {
    /// Its chunks, as runs of successive numbers.
    pub fn runs(&self) -> impl Iterator<Item = Range<u32>> + Clone + use<'a> {
        let single = self.runs.is_none().then_some(self.chunk..self.chunk.saturating_add(1));
        self.runs.into_iter().flatten().cloned().chain(single)
    }

    /// The numbers of its chunks.
    pub fn chunks(&self) -> impl Iterator<Item = u32> + Clone + use<'a> {
        self.runs().flatten()
    }

    /// How many chunks it carries.
    pub fn chunk_count(&self) -> u64 {
        self.runs.map_or(1, |runs| runs.iter().map(|run| run.len() as u64).sum())
    }
}

/// Calls, in the order in which they were added. There may be millions, so those through the same switches share a list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    calls: Vec<StoredCall>,
    /// The wait and the runs of each call that has more than a chunk and a start.
    details: Vec<(u64, Range<usize>)>,
    runs: Vec<Range<u32>>,
    ways: Vec<Box<[Vertex]>>,
    way_numbers: HashMap<Box<[Vertex]>, u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct StoredCall {
    from: Vertex,
    to: Vertex,
    chunk: u32,
    /// Its places among the ways and among the details, or `NONE`.
    way: u32,
    details: u32,
    start: u64,
}

const NONE: u32 = u32::MAX;

impl Schedule {
    /// Adds a call of one chunk.
    pub fn push(&mut self, from: Vertex, via: &[Vertex], to: Vertex, chunk: u32, start: u64) {
        let way = if via.is_empty() { NONE } else { self.number_of(via) };
        self.calls.push(StoredCall { from, to, chunk, way, details: NONE, start });
    }

    /// Adds a call of some `runs` of chunks, in ascending order, which its receiver lets `wait`.
    pub fn push_message(
        &mut self,
        from: Vertex,
        via: &[Vertex],
        to: Vertex,
        runs: &[Range<u32>],
        start: u64,
        wait: u64,
    ) {
        let place = self.calls.len();
        self.push(from, via, to, runs.first().map_or(0, |run| run.start), start);
        if wait > 0 || !matches!(runs, [only] if only.len() == 1) {
            self.calls[place].details = self.details.len() as u32;
            self.details.push((wait, self.runs.len()..self.runs.len() + runs.len()));
            self.runs.extend_from_slice(runs);
        }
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

    /// The same calls, with a new name for each vertex. No two vertices may get the same.
    pub fn renamed(mut self, name: impl Fn(Vertex) -> Vertex) -> Self {
        for call in &mut self.calls {
            (call.from, call.to) = (name(call.from), name(call.to));
        }
        self.ways.iter_mut().flatten().for_each(|switch| *switch = name(*switch));
        self.way_numbers = self.ways.iter().cloned().zip(0..).collect();
        self
    }

    /// The number of calls.
    pub fn call_count(&self) -> usize {
        self.calls.len()
    }

    /// The call at this `place`, which is below [`call_count`](Self::call_count).
    pub fn call(&self, place: usize) -> Call<'_> {
        let StoredCall { from, to, chunk, way, details, start } = self.calls[place];
        let via = if way == NONE { &[][..] } else { &self.ways[way as usize] };
        let (wait, runs) = match self.details.get(details as usize) {
            Some((wait, runs)) => (*wait, Some(&self.runs[runs.clone()])),
            None => (0, None),
        };
        Call { from, via, to, chunk, start, wait, runs }
    }

    /// All calls.
    pub fn calls(&self) -> impl ExactSizeIterator<Item = Call<'_>> + Clone {
        (0..self.calls.len()).map(|place| self.call(place))
    }

    /// For each of so many `chunks`, whether some call's run begins with it or ends before it. A chunk of which neither
    /// is true travels with the one before.
    pub fn borders(&self, chunks: usize) -> Vec<bool> {
        let mut is_border = vec![false; chunks];
        for chunk in self.calls().flat_map(|call| call.runs()).flat_map(|run| [run.start, run.end]).chain([0])
        {
            if let Some(entry) = is_border.get_mut(chunk as usize) {
                *entry = true;
            }
        }
        is_border
    }
}

/// A schedule, with what is known about its quality.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// The calls, by start.
    pub schedule: Schedule,
    /// When the last call has been received.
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
