//! The check of `full-links`.
//!
//! A link with room for n calls that must make all n has little choice of when. The i-th, from 0, cannot begin before
//! i busy times have passed, nor later than that by more than the time that the n calls leave over.

use super::ProofError;
use crate::all_port::{Collective, Fabric, Queues, Ranks, Side};

pub(super) fn bound(
    fabric: &Fabric,
    collective: &Collective,
    length: u64,
    queues: &Queues,
) -> Result<u64, ProofError> {
    let arrival = queues.bound_with(fabric, collective, &spare_times(fabric, collective, length))?;
    if arrival > length { Ok(length + 1) } else { Err(ProofError::InTime { arrival, length }) }
}

/// For each link that is full in a schedule of this `length`, the time that its calls leave over.
fn spare_times(fabric: &Fabric, collective: &Collective, length: u64) -> Vec<Option<u64>> {
    let links = fabric.links();
    let mut spare_times = vec![None; links.len()];
    for side in [Side::Leaving, Side::Entering] {
        let rank_at = |place: usize| {
            fabric.rank_of(if side == Side::Leaving { links[place].from } else { links[place].to })
        };
        let usable = |place: usize| length.saturating_sub(links[place].latency);
        let mut room = vec![0_u64; fabric.ranks().len()];
        for (place, link) in links.iter().enumerate() {
            if let Some(rank) = rank_at(place) {
                room[rank] = room[rank].saturating_add(usable(place) / link.busy);
            }
        }
        let needed = calls_needed(fabric, collective, side);
        for (place, link) in links.iter().enumerate() {
            if rank_at(place).is_some_and(|rank| room[rank] <= needed[rank]) {
                spare_times[place] = Some(usable(place) % link.busy);
            }
        }
    }
    spare_times
}

/// For each rank, the chunks that must pass its links on this `side`.
fn calls_needed(fabric: &Fabric, collective: &Collective, side: Side) -> Vec<u64> {
    let place = |rank| fabric.rank_of(rank).expect("the question has been checked");
    let mut of_all = 0;
    let mut own = vec![0_i64; fabric.ranks().len()];
    for chunk in collective.all_chunks(fabric).filter(|_| fabric.ranks().len() > 1) {
        let (here, there) = if side == Side::Leaving {
            (chunk.holders, chunk.needers)
        } else {
            (chunk.needers, chunk.holders)
        };
        match (here, there) {
            (Ranks::All, Ranks::All) => of_all += 1,
            (Ranks::All, Ranks::One(exempt)) => {
                of_all += 1;
                own[place(exempt)] -= 1;
            }
            (Ranks::One(rank), _) if here != there => own[place(rank)] += 1,
            (Ranks::One(_), _) => {}
        }
    }
    own.into_iter().map(|own| (of_all + own) as u64).collect()
}
