//! The rules of the all-port model.

mod contributions;

use contributions::Holdings;

use super::collective::Collective;
use super::fabric::{Fabric, Passage};
use super::fault::Fault;
use super::schedule::{Call, Schedule};

/// Far above any length that a schedule within the limits needs.
const LATEST_START: u64 = 1 << 62;

/// Checks that `schedule` keeps the rules and achieves `collective`. Returns its length, which is the last arrival.
///
/// # Complexity
/// O(h log h) for h hops. In a sum each call also costs a bit for each rank.
///
/// # Errors
/// The first rule that it breaks: of a single call, then of a link, then of a chunk.
pub fn validate(fabric: &Fabric, collective: &Collective, schedule: &Schedule) -> Result<u64, Fault> {
    collective.check(fabric)?;
    let chunk_count = collective.chunk_count(fabric.ranks().len());
    let arrivals = check_links(fabric, chunk_count, schedule)?;

    // Chunks do not mix, so each is followed alone.
    let mut by_chunk: Vec<Vec<u32>> = vec![Vec::new(); chunk_count];
    for (place, call) in (0..).zip(schedule.calls()) {
        by_chunk[call.chunk as usize].push(place);
    }
    for (number, places) in by_chunk.iter().enumerate() {
        Holdings::new(fabric, number as u32, collective.chunk(fabric, number))
            .follow(schedule, places, &arrivals)?;
    }
    Ok(arrivals.into_iter().max().unwrap_or(0))
}

/// Checks that each call has a way, and that no two hold a link at once. Returns their arrivals.
fn check_links(fabric: &Fabric, chunk_count: usize, schedule: &Schedule) -> Result<Vec<u64>, Fault> {
    // For each link, when each call begins to hold it.
    let mut holds: Vec<Vec<(u64, usize)>> = vec![Vec::new(); fabric.links().len()];
    let mut arrivals = Vec::with_capacity(schedule.call_count());
    let mut last_visitor = vec![None; fabric.vertex_count()];
    let mut passage = Passage::default();
    for (place, call) in schedule.calls().enumerate() {
        check_vertices(fabric, place, call, &mut last_visitor)?;
        if call.chunk as usize >= chunk_count {
            return Err(Fault::UnknownChunk { call: place, chunk: call.chunk });
        }
        if call.start > LATEST_START {
            return Err(Fault::TooLate { call: place });
        }
        fabric
            .trace(call.from, call.via, call.to, &mut passage)
            .map_err(|ends| Fault::NoSuchLink { call: place, ends })?;
        for hop in &passage.hops {
            holds[hop.link].push((call.start + hop.held.start, place));
        }
        arrivals.push(call.start + passage.delay);
    }

    for (link, mut holds) in fabric.links().iter().zip(holds) {
        holds.sort_unstable();
        if let Some(&[(_, earlier), (time, later)]) =
            holds.windows(2).find(|pair| pair[1].0 < pair[0].0 + link.busy)
        {
            return Err(Fault::LinkBusy { calls: [earlier, later], ends: [link.from, link.to], time });
        }
    }
    Ok(arrivals)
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
