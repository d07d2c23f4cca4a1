//! The rules of the all-port model.

mod contributions;
mod holds;

use contributions::Holdings;
use holds::Holds;

use super::collective::{Collective, CollectiveError};
use super::fabric::{Fabric, Passage};
use super::fault::Fault;
use super::schedule::{Call, Schedule};

/// Far above any length that a schedule within the limits needs.
const LATEST_START: u64 = 1 << 61;

/// Checks that `schedule` keeps the rules and achieves `collective`. Returns its length, which ends when the last call has been received.
///
/// # Complexity
/// O(h log h) for h hops. In a sum each call also costs a bit for each rank.
///
/// # Errors
/// The first rule that it breaks: of a single call, in the order of their starts, then of a link or a rank, then of a chunk.
pub fn validate(fabric: &Fabric, collective: &Collective, schedule: &Schedule) -> Result<u64, Fault> {
    collective.check(fabric)?;
    let chunk_count = collective.chunk_count(fabric.ranks().len());
    let carried = schedule.calls().map(|call| call.chunk_count()).fold(0, u64::saturating_add);
    if collective.task.is_exchange() && carried > Collective::MAX_CARRIED {
        return Err(CollectiveError::TooManyCarried(carried).into());
    }
    let mut by_start: Vec<u32> = (0..schedule.call_count() as u32).collect();
    by_start.sort_by_key(|&place| schedule.call(place as usize).start);
    let arrivals = check_calls(fabric, collective, schedule, &by_start)?;

    // Chunks do not mix, so each is followed alone. One that starts, travels and ends as the one before needs no check.
    let mut is_border = schedule.borders(chunk_count);
    for (number, is_border) in is_border.iter_mut().enumerate().skip(1) {
        *is_border |= collective.chunk(fabric, number) != collective.chunk(fabric, number - 1);
    }
    let is_followed = |&number: &u32| is_border[number as usize] && collective.grains_in(number) > 0;
    let followed: Vec<u32> = (0..chunk_count as u32).filter(is_followed).collect();
    let by_chunk = calls_by_chunk(schedule, by_start, &followed, chunk_count);
    let mut holdings = Holdings::new(fabric, schedule, &arrivals);
    for (&number, places) in followed.iter().zip(&by_chunk) {
        holdings.follow(number, collective.chunk(fabric, number as usize), places)?;
    }
    Ok(arrivals.into_iter().max().unwrap_or(0))
}

/// For each of the `followed` chunks, the places of the calls that carry it, by their starts.
fn calls_by_chunk(schedule: &Schedule, by_start: Vec<u32>, followed: &[u32], chunks: usize) -> Vec<Vec<u32>> {
    // For each chunk, how many followed ones come before it.
    let mut before = Vec::with_capacity(chunks + 1);
    for (count, &number) in (0_u32..).zip(followed) {
        before.resize(number as usize + 1, count);
    }
    before.resize(chunks + 1, followed.len() as u32);

    let mut by_chunk: Vec<Vec<u32>> = vec![Vec::new(); followed.len()];
    for place in by_start {
        for run in schedule.call(place as usize).runs() {
            let [first, end] = [run.start, run.end].map(|chunk| before[chunk as usize] as usize);
            by_chunk[first..end].iter_mut().for_each(|places| places.push(place));
        }
    }
    by_chunk
}

/// Checks that each call has a way, and that no two hold a link or a rank at once. Returns when each has been received.
fn check_calls(
    fabric: &Fabric,
    collective: &Collective,
    schedule: &Schedule,
    by_start: &[u32],
) -> Result<Vec<u64>, Fault> {
    let overhead = collective.overhead.unwrap_or(0);
    let mut of_links = vec![Holds::default(); fabric.links().len()];
    let mut of_ranks = vec![Holds::default(); fabric.vertex_count()];
    let mut arrivals = vec![0; schedule.call_count()];
    let mut last_visitor = vec![None; fabric.vertex_count()];
    let mut passage = Passage::default();
    for place in by_start.iter().map(|&place| place as usize) {
        let call = schedule.call(place);
        check_vertices(fabric, place, call, &mut last_visitor)?;
        check_chunks(collective, fabric.ranks().len(), place, call)?;
        if call.start.max(call.wait) > LATEST_START {
            return Err(Fault::TooLate { call: place });
        }
        fabric
            .trace(call, collective, &mut passage)
            .map_err(|ends| Fault::NoSuchLink { call: place, ends })?;
        for hop in &passage.hops {
            of_links[hop.link]
                .add((call.start + hop.held.start, call.start + hop.held.end, place), call.start);
        }
        let arrival = call.start + passage.delay;
        if overhead > 0 {
            of_ranks[call.from].add((call.start, call.start + overhead, place), call.start);
            of_ranks[call.to].add((arrival - overhead, arrival, place), call.start);
        }
        arrivals[place] = arrival;
    }

    for (link, holds) in fabric.links().iter().zip(of_links) {
        if let Some((calls, time)) = holds.clash() {
            return Err(Fault::LinkBusy { calls, ends: [link.from, link.to], time });
        }
    }
    for &rank in fabric.ranks() {
        if let Some((calls, time)) = std::mem::take(&mut of_ranks[rank]).clash() {
            return Err(Fault::RankBusy { calls, rank, time });
        }
    }
    Ok(arrivals)
}

fn check_chunks(collective: &Collective, ranks: usize, place: usize, call: Call<'_>) -> Result<(), Fault> {
    let mut end = None;
    for run in call.runs() {
        let last = run.end.saturating_sub(1).max(run.start);
        if last as usize >= collective.chunk_count(ranks) {
            return Err(Fault::UnknownChunk { call: place, chunk: last });
        }
        if collective.traffic.is_some()
            && let Some(chunk) = run.clone().find(|&chunk| collective.grains_in(chunk) == 0)
        {
            return Err(Fault::UnknownChunk { call: place, chunk });
        }
        if run.is_empty() || end.replace(run.end) > Some(run.start) {
            return Err(Fault::ChunksOutOfOrder { call: place });
        }
    }
    if end.is_none() {
        Err(Fault::ChunksOutOfOrder { call: place })
    } else if collective.overhead.is_none() && (call.wait > 0 || call.chunk_count() > 1) {
        Err(Fault::NeedsOverhead { call: place })
    } else {
        Ok(())
    }
}

fn check_vertices(
    fabric: &Fabric,
    place: usize,
    call: Call<'_>,
    last_visitor: &mut [Option<usize>],
) -> Result<(), Fault> {
    if let Some(vertex) = [call.from, call.to].into_iter().find(|&end| fabric.rank_of(end).is_none()) {
        return Err(Fault::EndIsNoRank { call: place, vertex });
    }
    if let Some(&vertex) = call.via.iter().find(|&&relay| !fabric.is_switch(relay)) {
        return Err(Fault::RelayIsNoSwitch { call: place, vertex });
    }
    for &vertex in [&call.from, &call.to].into_iter().chain(call.via) {
        if last_visitor[vertex].replace(place) == Some(place) {
            return Err(Fault::PathNotSimple { call: place, vertex });
        }
    }
    Ok(())
}
