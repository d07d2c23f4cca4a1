//! The check of `spreading`, for chunks that leave a rank. Those that enter one are the same on the reversed fabric.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use phonetree_graph::Vertex;

use super::{ProofError, least_latency};
use crate::all_port::{Collective, Fabric, Ranks, Side};

pub(super) fn bound(
    fabric: &Fabric,
    collective: &Collective,
    rank: Vertex,
    side: Side,
) -> Result<u64, ProofError> {
    fabric.rank_of(rank).ok_or(ProofError::NoRank(rank))?;
    let spreading = collective.all_chunks(fabric).filter(|chunk| {
        let (here, there) = if side == Side::Leaving {
            (chunk.holders, chunk.needers)
        } else {
            (chunk.needers, chunk.holders)
        };
        (here == Ranks::All || here == Ranks::One(rank)) && there == Ranks::All
    });
    match spreading.count() {
        0 => Err(ProofError::NothingSpreads(rank)),
        _ if fabric.ranks().len() == 1 => Ok(0),
        chunks => Ok(last_departure(fabric, rank, chunks) + time_to_spread(fabric)),
    }
}

/// When the last of so many `chunks` can start to leave `rank`.
fn last_departure(fabric: &Fabric, rank: Vertex, chunks: usize) -> u64 {
    let mut free: BinaryHeap<_> =
        fabric.links()[fabric.leaving(rank)].iter().map(|link| Reverse((0, link.busy))).collect();
    let mut departure = 0;
    for _ in 0..chunks {
        let Reverse((time, busy)) = free.pop().expect("the question has a schedule");
        departure = time;
        free.push(Reverse((time + busy, busy)));
    }
    departure
}

/// How long one chunk takes to reach all ranks, if each had the best links of any and could call any other.
fn time_to_spread(fabric: &Fabric) -> u64 {
    let latency = least_latency(fabric);
    // The i-th is the least busy time that any rank's i-th fastest link has.
    let mut best_links: Vec<u64> = Vec::new();
    for &rank in fabric.ranks() {
        let links = &fabric.links()[fabric.leaving(rank)];
        let mut busy_times: Vec<u64> = links.iter().map(|link| link.busy).collect();
        busy_times.sort_unstable();
        best_links.resize(best_links.len().max(links.len()), u64::MAX);
        for (best, busy) in best_links.iter_mut().zip(busy_times) {
            *best = busy.min(*best);
        }
    }

    // Each is the arrival of a call, its link, and whether it is the first on that link. A slower link's first call
    // arrives no sooner, so it is added only then.
    let mut calls = BinaryHeap::from([Reverse((best_links[0] + latency, 0, true))]);
    let mut now = 0;
    for _ in 1..fabric.ranks().len() {
        let Reverse((arrival, link, is_first)) = calls.pop().expect("each call adds others");
        now = arrival;
        calls.push(Reverse((now + best_links[0] + latency, 0, true)));
        calls.push(Reverse((now + best_links[link], link, false)));
        if let Some(slower) = best_links.get(link + 1).filter(|_| is_first) {
            calls.push(Reverse((now - best_links[link] + slower, link + 1, true)));
        }
    }
    now
}
