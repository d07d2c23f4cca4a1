//! Follows one chunk through a schedule, so that no contribution to it is lost or counted twice.

use std::rc::Rc;

use phonetree_graph::Vertex;

use crate::all_port::{Chunk, Fabric, Fault, Ranks, Schedule};

/// The contributions in one value, with a bit for each holder. A copy shares the bits.
#[derive(Clone)]
struct Sum(Rc<[u64]>);

impl Sum {
    fn of_one(holder: usize, holders: usize) -> Self {
        let word = |place: usize| if place == holder / 64 { 1 << (holder % 64) } else { 0 };
        Self((0..holders.div_ceil(64)).map(word).collect())
    }

    /// The first holder whose bit is set in `combine` of the two.
    fn first_in(&self, other: &Self, combine: impl Fn(u64, u64) -> u64) -> Option<usize> {
        let words = self.0.iter().zip(&*other.0).map(|(&own, &other)| combine(own, other));
        words
            .enumerate()
            .find(|&(_, word)| word != 0)
            .map(|(place, word)| 64 * place + word.trailing_zeros() as usize)
    }

    /// What a rank that has this holds once `arriving` has come, or else a holder that it would count twice.
    fn receive(&self, arriving: Self) -> Result<Self, usize> {
        match self.first_in(&arriving, |own, other| own & other) {
            None => Ok(Self(self.0.iter().zip(&*arriving.0).map(|(own, other)| own | other).collect())),
            Some(_) if self.first_in(&arriving, |own, other| own & !other).is_none() => Ok(arriving),
            Some(shared) => Err(shared),
        }
    }
}

/// What each rank holds of one chunk.
pub(super) struct Holdings<'a> {
    fabric: &'a Fabric,
    number: u32,
    chunk: Chunk,
    /// By rank.
    sums: Vec<Option<Sum>>,
}

/// An arrival comes before a start in the same tick, as a rank may send from the instant that it holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Arrival,
    Start,
}

impl<'a> Holdings<'a> {
    pub(super) fn new(fabric: &'a Fabric, number: u32, chunk: Chunk) -> Self {
        let ranks = fabric.ranks();
        let at_first = |(place, &rank): (usize, &Vertex)| match chunk.holders {
            Ranks::All => Some(Sum::of_one(place, ranks.len())),
            Ranks::One(holder) => (holder == rank).then(|| Sum::of_one(0, 1)),
        };
        Self { fabric, number, chunk, sums: ranks.iter().enumerate().map(at_first).collect() }
    }

    /// Makes the calls at these `places` of the schedule, and checks that the chunk ends where it is needed.
    pub(super) fn follow(
        mut self,
        schedule: &Schedule,
        places: &[u32],
        arrivals: &[u64],
    ) -> Result<(), Fault> {
        // Arrivals in one tick count in the order of their starts, and then as they are listed.
        let mut events = Vec::with_capacity(2 * places.len());
        for (index, &place) in places.iter().enumerate() {
            let start = schedule.call(place as usize).start;
            events.extend([
                (start, Event::Start, start, index),
                (arrivals[place as usize], Event::Arrival, start, index),
            ]);
        }
        events.sort_unstable();

        let mut under_way: Vec<Option<Sum>> = vec![None; places.len()];
        for (time, event, _, index) in events {
            let place = places[index] as usize;
            let call = schedule.call(place);
            if event == Event::Start {
                let fault = Fault::NothingToSend { call: place, sender: call.from, chunk: self.number, time };
                under_way[index] = Some(self.held_by(call.from).clone().ok_or(fault)?);
                continue;
            }
            let arriving = under_way[index].take().expect("a call takes at least a tick");
            let received = match self.held_by(call.to) {
                Some(own) => own.receive(arriving),
                None => Ok(arriving),
            };
            let sum = received.map_err(|shared| Fault::CountedTwice {
                call: place,
                receiver: call.to,
                shared: self.fabric.ranks()[shared],
            })?;
            *self.held_by(call.to) = Some(sum);
        }
        self.check_needers()
    }

    fn held_by(&mut self, rank: Vertex) -> &mut Option<Sum> {
        &mut self.sums[self.fabric.rank_of(rank).expect("the ends of calls have been checked")]
    }

    fn check_needers(&self) -> Result<(), Fault> {
        let ranks = self.fabric.ranks();
        let holders = if self.chunk.holders == Ranks::All { ranks.len() } else { 1 };
        for (&rank, sum) in ranks.iter().zip(&self.sums) {
            if self.chunk.needers != Ranks::All && self.chunk.needers != Ranks::One(rank) {
                continue;
            }
            let missing = |contribution| Err(Fault::Missing { rank, chunk: self.number, contribution });
            let Some(sum) = sum else { return missing(None) };
            if let Some(absent) = sum.first_in(sum, |own, _| !own).filter(|&absent| absent < holders) {
                return missing(Some(ranks[absent]));
            }
        }
        Ok(())
    }
}
