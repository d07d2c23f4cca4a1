//! The calls of a file whose graph is not yet known. A vertex is the number of its id among those that the calls name.

use std::fmt::Display;
use std::ops::Range;

use phonetree_graph::{Names, Vertex};
use phonetree_graph_files::{Cause, ReadError};
use phonetree_schedule::{Call, Schedule, all_port};
use serde::Deserialize;

use crate::error::ScheduleError;
use crate::fields::{Id, vertex};

/// An item of a round in `schedule`.
#[derive(Deserialize)]
#[serde(expecting = "a call with `from` and `to`")]
pub(crate) struct RoundCall<'a> {
    #[serde(borrow)]
    from: Id<'a>,
    #[serde(borrow)]
    to: Id<'a>,
    #[serde(borrow, default)]
    via: Vec<Id<'a>>,
    #[serde(borrow)]
    message: Option<Id<'a>>,
}

/// An item of `calls`, in the postal or the all-port model.
#[derive(Deserialize)]
#[serde(expecting = "a call with `from`, `to` and `start`")]
pub(crate) struct StartedCall<'a> {
    #[serde(borrow)]
    from: Id<'a>,
    #[serde(borrow)]
    to: Id<'a>,
    #[serde(borrow, default)]
    via: Vec<Id<'a>>,
    start: u64,
    busy: Option<u32>,
    chunk: Option<u32>,
    chunks: Option<Vec<Run>>,
    #[serde(default)]
    wait: u64,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(untagged, expecting = "a chunk's number, or the first and the last of several")]
enum Run {
    One(u32),
    Several([u32; 2]),
}

impl Run {
    fn range(self) -> Range<u32> {
        let (Self::One(first @ last) | Self::Several([first, last])) = self;
        first..last.saturating_add(1)
    }
}

/// Fails if an outline that has parsed still has calls, which would otherwise go unchecked.
pub(crate) fn require_none_left<Call>(lists: &[Vec<Call>]) -> Result<(), ReadError> {
    let what = "a stray character among its calls, such as a byte-order mark, is no JSON; save it again as plain UTF-8";
    if lists.iter().all(Vec::is_empty) { Ok(()) } else { Err(Cause::Malformed.error(what)) }
}

/// A postal call between vertices of the graph, before its link is chosen.
pub(crate) struct PostalCall {
    pub(crate) from: Vertex,
    pub(crate) to: Vertex,
    pub(crate) start: u64,
    pub(crate) busy: Option<u32>,
}

#[derive(Debug, Default)]
pub(crate) struct Calls {
    ids: Names,
    /// A call's message is 0 if it states none, and else one more than the number of its text among the `ids`.
    rounds: Schedule,
    started: all_port::Schedule,
    /// The places of the started calls that state their busy time, with that.
    busy: Vec<(usize, u32)>,
    /// The place of the first started call that has not just one of `chunk` and `chunks`.
    without_chunks: Option<usize>,
    /// Room for the call at hand.
    via: Vec<Vertex>,
    runs: Vec<Range<u32>>,
}

impl Calls {
    pub(crate) fn start_round(&mut self) {
        self.rounds.start_round();
    }

    pub(crate) fn push_to_round(&mut self, call: &RoundCall<'_>) {
        let [from, to] = self.number_way(&call.from, &call.via, &call.to);
        let message = call.message.as_ref().map_or(0, |text| self.ids.intern(&text.0).number() + 1);
        self.rounds.push(Call::new(from, to).through(&self.via).carrying(message));
    }

    pub(crate) fn push_started(&mut self, call: &StartedCall<'_>) {
        let [from, to] = self.number_way(&call.from, &call.via, &call.to);
        let place = self.started.call_count();
        self.busy.extend(call.busy.map(|busy| (place, busy)));
        if call.chunk.is_some() == call.chunks.is_some() {
            self.without_chunks.get_or_insert(place);
        }
        let single = [Run::One(call.chunk.unwrap_or(0))];
        self.runs.clear();
        self.runs.extend(call.chunks.as_deref().unwrap_or(&single).iter().map(|run| run.range()));
        self.started.push_message(from, &self.via, to, &self.runs, call.start, call.wait);
    }

    /// Returns the ends, and leaves the relays in `via`.
    fn number_way(&mut self, from: &Id<'_>, via: &[Id<'_>], to: &Id<'_>) -> [Vertex; 2] {
        self.via.clear();
        self.via.extend(via.iter().map(|relay| self.ids.intern(&relay.0)));
        [from, to].map(|end| self.ids.intern(&end.0))
    }

    #[cfg(test)]
    pub(crate) fn count(&self) -> usize {
        self.rounds.call_count() + self.started.call_count()
    }

    /// The rounds in a graph with these `names`. `message` makes a number of what a call says that it carries.
    pub(crate) fn in_rounds(
        &self,
        names: &Names,
        message: impl Fn(u32, Call<'_>, Option<&str>) -> Result<u32, ScheduleError>,
    ) -> Result<Schedule, ScheduleError> {
        let lookup = Lookup::new(&self.ids, names);
        let (mut schedule, mut via) = (Schedule::new(), Vec::new());
        for round in 1..=self.rounds.rounds() {
            schedule.start_round();
            let find = |own| lookup.find(own, format_args!("round {round}"));
            for call in self.rounds.round(round) {
                via.clear();
                for &relay in call.via {
                    via.push(find(relay)?);
                }
                let text = call.message.checked_sub(1).map(|number| self.ids.id(Vertex::new(number)));
                let call = Call::new(find(call.from)?, find(call.to)?).through(&via);
                schedule.push(call.carrying(message(round, call, text)?));
            }
        }
        Ok(schedule)
    }

    /// The postal calls in a graph with these `names`.
    pub(crate) fn postal<'a>(
        &'a self,
        names: &'a Names,
    ) -> impl Iterator<Item = Result<PostalCall, ScheduleError>> {
        let lookup = Lookup::new(&self.ids, names);
        let mut stated = self.busy.iter().peekable();
        self.started.calls().enumerate().map(move |(place, call)| {
            let busy = stated.next_if(|stated| stated.0 == place).map(|stated| stated.1);
            let [from, to] = [call.from, call.to].map(|end| lookup.find(end, "calls"));
            Ok(PostalCall { from: from?, to: to?, start: call.start, busy })
        })
    }

    /// The calls of a collective on a machine with these `names`.
    pub(crate) fn all_port(self, names: &Names) -> Result<all_port::Schedule, ScheduleError> {
        if let Some(place) = self.without_chunks {
            let what = format!("call {} needs either `chunk` or `chunks`", place + 1);
            return Err(Cause::Malformed.error(what).into());
        }
        let lookup = Lookup::new(&self.ids, names);
        for (number, call) in (1_u64..).zip(self.started.calls()) {
            for &own in [&call.from, &call.to].into_iter().chain(call.via) {
                lookup.find(own, format_args!("call {number}"))?;
            }
        }
        Ok(self.started.renamed(|own| lookup.vertices[own].expect("each has been found")))
    }
}

/// From the numbers of a file's ids to the vertices of its graph.
struct Lookup<'a> {
    ids: &'a Names,
    names: &'a Names,
    vertices: Vec<Option<Vertex>>,
}

impl<'a> Lookup<'a> {
    fn new(ids: &'a Names, names: &'a Names) -> Self {
        let vertices = (0..ids.len() as u32).map(|own| names.find(ids.id(Vertex::new(own)))).collect();
        Self { ids, names, vertices }
    }

    fn find(&self, own: Vertex, place: impl Display) -> Result<Vertex, ScheduleError> {
        self.vertices[own].map_or_else(|| vertex(self.names, self.ids.id(own), place), Ok)
    }
}
