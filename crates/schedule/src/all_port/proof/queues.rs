//! The check of `queues`.
//!
//! The search below gives each vertex the earliest time at which a chunk without a place can have its last byte there,
//! and each switch that of its first byte too. A link out of a rank *opens* at that time. One out of a switch opens at
//! the later of the first byte's time, and a busy time before the last byte's. Let the first chunks that hold a link from
//! its opening on fill its queue. By induction along its way, a chunk with no place in any queue holds no link before that
//! opens, so it holds it only after a full queue, and is nowhere sooner than the search says.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use phonetree_graph::Vertex;

use super::{ProofError, listing, the_links};
use crate::Namer;
use crate::all_port::{Collective, Fabric, Queues, Ranks};

/// What of a chunk has reached a vertex. A rank waits for the last byte, and a switch does not.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Byte {
    /// The call's start, plus the latencies so far.
    First,
    Last,
}

impl Queues {
    pub(super) fn bound(&self, fabric: &Fabric, collective: &Collective) -> Result<u64, ProofError> {
        self.bound_with(fabric, collective, &vec![None; fabric.links().len()])
    }

    /// On a link that has one of these `spare_times`, a call begins at most so long after a multiple of the busy time.
    pub(super) fn bound_with(
        &self,
        fabric: &Fabric,
        collective: &Collective,
        spare_times: &[Option<u64>],
    ) -> Result<u64, ProofError> {
        let mut places = vec![None; fabric.links().len()];
        for queue in &self.queues {
            let link = fabric.link_between(queue.from, queue.to).filter(|&link| places[link].is_none());
            places[link.ok_or(ProofError::WrongQueue([queue.from, queue.to]))?] =
                Some(u64::from(queue.places));
        }
        let all_places = places.iter().flatten().sum();
        let chunks = self.chunks_that_count(fabric, collective)?;
        if chunks <= all_places {
            return Err(ProofError::EnoughPlaces { places: all_places, chunks });
        }
        let last_bytes = self.last_bytes(fabric, &places, spare_times);
        Ok(self.ends.iter().filter_map(|&end| last_bytes[end]).min().expect("the question has a schedule"))
    }

    fn chunks_that_count(&self, fabric: &Fabric, collective: &Collective) -> Result<u64, ProofError> {
        let marked = |ranks: &[Vertex]| {
            let mut is_among = vec![false; fabric.vertex_count()];
            for &rank in ranks {
                fabric.rank_of(rank).ok_or(ProofError::NoRank(rank))?;
                is_among[rank] = true;
            }
            let has_any = !ranks.is_empty();
            Ok::<_, ProofError>(move |ranks: Ranks| match ranks {
                Ranks::One(rank) => is_among[rank],
                Ranks::All => has_any,
            })
        };
        let [has_origin, has_end] = [marked(&self.origins)?, marked(&self.ends)?];
        Ok(collective
            .all_chunks(fabric)
            .filter(|chunk| has_origin(chunk.holders) && has_end(chunk.needers))
            .count() as u64)
    }

    /// When the last byte of a chunk that has no place can first be at each vertex.
    fn last_bytes(
        &self,
        fabric: &Fabric,
        places: &[Option<u64>],
        spare_times: &[Option<u64>],
    ) -> Vec<Option<u64>> {
        let mut first_bytes = vec![None; fabric.vertex_count()];
        let mut last_bytes = vec![None; fabric.vertex_count()];
        let mut open: BinaryHeap<_> =
            self.origins.iter().map(|&origin| Reverse((0, Byte::Last, origin))).collect();
        while let Some(Reverse((time, byte, vertex))) = open.pop() {
            let known = if byte == Byte::First { &mut first_bytes[vertex] } else { &mut last_bytes[vertex] };
            if known.is_some() {
                continue;
            }
            *known = Some(time);
            for place in fabric.leaving(vertex) {
                let link = fabric.links()[place];
                let mut reach = |byte, leaves: u64| {
                    if byte == Byte::Last || fabric.is_switch(link.to) {
                        open.push(Reverse((leaves + link.latency, byte, link.to)));
                    }
                };
                let queue = places[place].unwrap_or(0) * link.busy;
                match (byte, first_bytes[vertex]) {
                    (Byte::First, _) => reach(Byte::First, time),
                    (Byte::Last, Some(first)) => reach(Byte::Last, time.max(first + link.busy) + queue),
                    // Only a rank has no first byte. It starts a new call.
                    (Byte::Last, None) => {
                        let opening = match spare_times[place] {
                            Some(spare) if time % link.busy > spare => time.next_multiple_of(link.busy),
                            _ => time,
                        };
                        reach(Byte::First, opening + queue);
                        reach(Byte::Last, opening + queue + link.busy);
                    }
                }
            }
        }
        last_bytes
    }

    pub(super) fn reason(&self, fabric: &Fabric, collective: &Collective, name: Namer<'_>) -> String {
        let [origins, ends] = [&self.origins, &self.ends].map(|ranks| match ranks.len() {
            count @ 3.. => format!("{count} ranks"),
            _ => listing(ranks, name),
        });
        let chunks = self.chunks_that_count(fabric, collective).unwrap_or(0);
        let links = match self.queues[..] {
            [] => return format!("the fastest path from {origins} to {ends} takes that long"),
            [only] => format!("the link from {} to {}", name(only.from), name(only.to)),
            [first, ..] if self.queues.iter().all(|queue| queue.to == first.to) => {
                format!("{} into {}", the_links(self.queues.len()), name(first.to))
            }
            [first, ..] if self.queues.iter().all(|queue| queue.from == first.from) => {
                format!("{} out of {}", the_links(self.queues.len()), name(first.from))
            }
            _ => format!("{} links", self.queues.len()),
        };
        format!("{chunks} chunks from {origins} to {ends} must take turns on {links}, or go a longer way")
    }
}
