use phonetree_graph::{Forest, Vertex};

/// One call, or one send in the message-passing model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call<'a> {
    /// The caller.
    pub from: Vertex,
    /// The callee.
    pub to: Vertex,
    /// The inner vertices of a long-distance call, in order from the caller.
    pub via: &'a [Vertex],
    /// The piece sent; in message-passing gossip, the number of the vertex that it began at. Otherwise 0.
    pub message: u32,
}

impl<'a> Call<'a> {
    /// A call along one edge.
    #[inline]
    pub fn new(from: Vertex, to: Vertex) -> Self {
        Self { from, to, via: &[], message: 0 }
    }

    /// The same call, relayed by `via`.
    #[inline]
    pub fn through(self, via: &'a [Vertex]) -> Self {
        Self { via, ..self }
    }

    /// The same call, carrying `message`.
    #[inline]
    pub fn carrying(self, message: u32) -> Self {
        Self { message, ..self }
    }

    /// Every vertex of the call, from caller to callee.
    pub fn path(&self) -> impl Iterator<Item = Vertex> + Clone + use<'a> {
        std::iter::once(self.from).chain(self.via.iter().copied()).chain([self.to])
    }
}

/// Rounds of calls. Nothing is checked until [`validate`](crate::validate).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    round_starts: Vec<u32>,
    ends: Vec<[Vertex; 2]>,
    // The next two stop at the last call that needs them, so plain calls cost eight bytes.
    messages: Vec<u32>,
    relay_ends: Vec<usize>,
    relays: Vec<Vertex>,
}

impl Schedule {
    /// A schedule of no rounds.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sorts calls into their rounds, which count from 1. Calls of one round keep their order.
    ///
    /// # Panics
    /// If a round is 0.
    pub fn from_timed_calls<'a>(calls: impl Iterator<Item = (u32, Call<'a>)> + Clone) -> Self {
        // A counting sort.
        let mut cursors = Vec::new();
        let mut is_plain = true;
        for (round, call) in calls.clone() {
            cursors.resize(cursors.len().max(round as usize), 0);
            cursors[round as usize - 1] += 1;
            is_plain &= call.via.is_empty() && call.message == 0;
        }
        let mut total = 0;
        for cursor in &mut cursors {
            total += std::mem::replace(cursor, total);
        }
        let round_starts = cursors.clone();
        let mut next_place = |round: u32| {
            cursors[round as usize - 1] += 1;
            cursors[round as usize - 1] as usize - 1
        };
        if is_plain {
            let mut ends = vec![[Vertex::default(); 2]; total as usize];
            for (round, call) in calls {
                ends[next_place(round)] = [call.from, call.to];
            }
            return Self { round_starts, ends, ..Self::default() };
        }
        let mut sorted = vec![Call::new(Vertex::default(), Vertex::default()); total as usize];
        for (round, call) in calls {
            sorted[next_place(round)] = call;
        }
        let mut schedule = Self { round_starts, ..Self::default() };
        for call in sorted {
            schedule.push(call);
        }
        schedule
    }

    /// Begins another round.
    #[inline]
    pub fn start_round(&mut self) {
        self.round_starts.push(self.ends.len() as u32);
    }

    /// Adds `call` to the last round.
    ///
    /// # Panics
    /// If no round has been started.
    #[inline]
    pub fn push(&mut self, call: Call<'_>) {
        assert!(!self.round_starts.is_empty(), "start a round before its first call");
        if call.message != 0 {
            self.messages.resize(self.ends.len(), 0);
            self.messages.push(call.message);
        }
        if !call.via.is_empty() {
            self.relay_ends.resize(self.ends.len(), self.relays.len());
            self.relays.extend_from_slice(call.via);
            self.relay_ends.push(self.relays.len());
        }
        self.ends.push([call.from, call.to]);
    }

    /// The number of rounds.
    #[inline]
    pub fn rounds(&self) -> u32 {
        self.round_starts.len() as u32
    }

    /// The number of calls in all rounds.
    pub fn call_count(&self) -> usize {
        self.ends.len()
    }

    /// The calls of round `round`, counted from 1.
    ///
    /// # Panics
    /// If there is no such round.
    #[inline]
    pub fn round(&self, round: u32) -> impl ExactSizeIterator<Item = Call<'_>> + Clone {
        let start = self.round_starts[round as usize - 1] as usize;
        let end = self.round_starts.get(round as usize).map_or(self.ends.len(), |&end| end as usize);
        (start..end).map(|place| self.call(place))
    }

    /// Every call with its round, in order.
    #[inline]
    pub fn calls(&self) -> impl Iterator<Item = (u32, Call<'_>)> + Clone {
        let mut round = 0;
        (0..self.ends.len()).map(move |place| {
            while self.round_starts.get(round).is_some_and(|&start| start as usize <= place) {
                round += 1;
            }
            (round as u32, self.call(place))
        })
    }

    /// The callees of the calls from number `first` on.
    pub(crate) fn callees(&self, first: usize) -> impl Iterator<Item = Vertex> + '_ {
        self.ends[first..].iter().map(|&[_, to]| to)
    }

    #[inline]
    fn call(&self, place: usize) -> Call<'_> {
        let [from, to] = self.ends[place];
        let mut via: &[Vertex] = &[];
        if let Some(&end) = self.relay_ends.get(place) {
            let start = if place == 0 { 0 } else { self.relay_ends[place - 1] };
            via = &self.relays[start..end];
        }
        Call { from, to, via, message: self.messages.get(place).copied().unwrap_or(0) }
    }

    /// The schedule backwards in time and direction: a broadcast becomes a convergecast.
    pub fn reversed(&self) -> Self {
        let mut reversed = Self::new();
        let mut via = Vec::new();
        for round in (1..=self.rounds()).rev() {
            reversed.start_round();
            for call in self.round(round) {
                via.clear();
                via.extend(call.via.iter().rev());
                reversed.push(Call::new(call.to, call.from).through(&via).carrying(call.message));
            }
        }
        reversed
    }

    /// Who first informs whom, in a broadcast from `sources` on a graph of `vertices` vertices.
    ///
    /// # Panics
    /// If the schedule is not a valid broadcast from `sources`.
    pub fn forest(&self, vertices: usize, sources: &[Vertex]) -> Forest {
        let mut forest = Forest::new(vertices, sources);
        for &[from, to] in &self.ends {
            forest.attach(to, from);
        }
        forest
    }
}

impl<'a, Round: IntoIterator<Item = Call<'a>>> Extend<Round> for Schedule {
    fn extend<I: IntoIterator<Item = Round>>(&mut self, rounds: I) {
        for round in rounds {
            self.start_round();
            for call in round {
                self.push(call);
            }
        }
    }
}

impl<'a, Round: IntoIterator<Item = Call<'a>>> FromIterator<Round> for Schedule {
    fn from_iter<I: IntoIterator<Item = Round>>(rounds: I) -> Self {
        let mut schedule = Self::new();
        schedule.extend(rounds);
        schedule
    }
}
