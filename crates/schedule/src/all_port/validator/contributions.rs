//! Follows one chunk through a schedule, so that no contribution to it is lost or counted twice.

use std::ops::Range;

use crate::all_port::{Chunk, Fabric, Fault, Ranks, Schedule};

/// A value of the chunk, by its number among the [`Sums`].
type Sum = usize;

/// The contributions in each value, with a bit for each holder. The first values are the holders' own.
#[derive(Default)]
struct Sums {
    holders: usize,
    words: Vec<u64>,
    /// For each value, the number of its bits.
    counts: Vec<usize>,
}

impl Sums {
    /// Forgets all but the contributions of so many `holders`.
    fn restart(&mut self, holders: usize) {
        let width = holders.div_ceil(64);
        if std::mem::replace(&mut self.holders, holders) != holders {
            self.words = vec![0; holders * width];
            (0..holders).for_each(|holder| self.words[holder * width + holder / 64] = 1 << (holder % 64));
        }
        self.words.truncate(holders * width);
        self.counts.clear();
        self.counts.resize(holders, 1);
    }

    fn bits(&self, sum: Sum) -> &[u64] {
        let width = self.holders.div_ceil(64);
        &self.words[sum * width..][..width]
    }

    /// The first holder whose bit is set in `combine` of the two.
    fn first_in(&self, [own, other]: [Sum; 2], combine: impl Fn(u64, u64) -> u64) -> Option<usize> {
        let (own, other) = (self.bits(own), self.bits(other));
        let place = own.iter().zip(other).position(|(&own, &other)| combine(own, other) != 0)?;
        Some(64 * place + combine(own[place], other[place]).trailing_zeros() as usize)
    }

    /// What a rank that has its `own` holds once `arriving` has come, or else a holder that it would count twice.
    fn receive(&mut self, own: Sum, arriving: Sum) -> Result<Sum, usize> {
        if self.is_whole(arriving) {
            return Ok(arriving);
        }
        if let Some(shared) = self.first_in([own, arriving], |own, other| own & other) {
            let loses_nothing = self.first_in([own, arriving], |own, other| own & !other).is_none();
            return if loses_nothing { Ok(arriving) } else { Err(shared) };
        }
        let (width, end) = (self.holders.div_ceil(64), self.words.len());
        self.words.extend_from_within(own * width..(own + 1) * width);
        let (old, new) = self.words.split_at_mut(end);
        new.iter_mut().zip(&old[arriving * width..]).for_each(|(word, other)| *word |= other);
        self.counts.push(self.counts[own] + self.counts[arriving]);
        Ok(end / width)
    }

    fn is_whole(&self, sum: Sum) -> bool {
        self.counts[sum] == self.holders
    }
}

/// What each rank holds of the chunk at hand.
pub(super) struct Holdings<'a> {
    fabric: &'a Fabric,
    /// When each call has been received.
    arrivals: &'a [u64],
    schedule: &'a Schedule,
    sums: Sums,
    held: Vec<Option<Sum>>,
    /// The ranks that hold anything. In an exchange they are few, and only they are cleared for the next chunk.
    holders: Vec<usize>,
}

impl<'a> Holdings<'a> {
    pub(super) fn new(fabric: &'a Fabric, schedule: &'a Schedule, arrivals: &'a [u64]) -> Self {
        let held = vec![None; fabric.ranks().len()];
        Self { fabric, arrivals, schedule, sums: Sums::default(), held, holders: Vec::new() }
    }

    /// Makes the calls at these `places`, which are in the order of their starts, and checks that the chunk ends where it is needed.
    pub(super) fn follow(&mut self, number: u32, chunk: Chunk, places: &[u32]) -> Result<(), Fault> {
        let ranks = self.fabric.ranks();
        self.holders.drain(..).for_each(|rank| self.held[rank] = None);
        self.holders.extend(self.places_of(chunk.holders));
        self.sums.restart(self.holders.len());
        self.holders.iter().enumerate().for_each(|(sum, &rank)| self.held[rank] = Some(sum));

        let rank = |vertex| self.fabric.rank_of(vertex).expect("the ends of calls have been checked");
        let start_and_ends = |&place: &u32| {
            let call = self.schedule.call(place as usize);
            (call.start, [call.from, call.to].map(rank))
        };
        let calls: Vec<(u64, [usize; 2])> = places.iter().map(start_and_ends).collect();
        // Arrivals in one tick count in the order of their starts, and then as they are listed.
        let mut arrivals: Vec<(u64, usize)> =
            places.iter().map(|&place| self.arrivals[place as usize]).zip(0..).collect();
        arrivals.sort_unstable();

        let mut under_way: Vec<Sum> = Vec::with_capacity(places.len());
        for (arrival, index) in arrivals {
            // A start in the same tick comes later, as a rank may send from the instant that it holds.
            while let Some(&(time, [from, _])) = calls.get(under_way.len()).filter(|call| call.0 < arrival) {
                let call = places[under_way.len()] as usize;
                let nothing = || Fault::NothingToSend { call, sender: ranks[from], chunk: number, time };
                under_way.push(self.held[from].ok_or_else(nothing)?);
            }
            let (call, arriving, to) = (places[index] as usize, under_way[index], calls[index].1[1]);
            let received = self.held[to].map_or(Ok(arriving), |own| self.sums.receive(own, arriving));
            let twice =
                |shared: usize| Fault::CountedTwice { call, receiver: ranks[to], shared: ranks[shared] };
            if self.held[to].replace(received.map_err(twice)?).is_none() {
                self.holders.push(to);
            }
        }
        self.check_needers(number, chunk.needers)
    }

    fn places_of(&self, ranks: Ranks) -> Range<usize> {
        match ranks {
            Ranks::All => 0..self.held.len(),
            Ranks::One(rank) => self.fabric.rank_of(rank).map_or(0..0, |place| place..place + 1),
        }
    }

    fn check_needers(&self, chunk: u32, needers: Ranks) -> Result<(), Fault> {
        let ranks = self.fabric.ranks();
        for (rank, sum) in self.places_of(needers).map(|place| (ranks[place], self.held[place])) {
            let missing = |contribution| Err(Fault::Missing { rank, chunk, contribution });
            let Some(sum) = sum else { return missing(None) };
            if !self.sums.is_whole(sum) {
                return missing(self.sums.first_in([sum; 2], |own, _| !own).map(|absent| ranks[absent]));
            }
        }
        Ok(())
    }
}
