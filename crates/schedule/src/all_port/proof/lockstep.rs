//! The check of `lockstep`.
//!
//! Let the ranks have p links on either side, none faster than b, and let the task need p·m calls or more. A schedule
//! that is shorter than (m + 1)·b + l, where l is the least latency, has no more than m calls on any of those links, and so
//! exactly m on each. A call with latency x that is its sender's i-th and its receiver's j-th gives
//!
//! ```text
//! length ≥ (i − 1)·b + (b + x) + (m − j)·b = (m + i − j)·b + x.
//! ```
//!
//! So i ≤ j for every call. The sums of all i and of all j are equal, so i = j. Some call leaves the group, with a
//! latency of at least L. So the length is at least m·b + L, or else (m + 1)·b + l.

use phonetree_graph::Vertex;

use super::{ProofError, latencies_from, least_latency};
use crate::all_port::{Collective, Crossings, Fabric, Link, Side};

pub(super) fn bound(fabric: &Fabric, collective: &Collective, group: &[Vertex]) -> Result<u64, ProofError> {
    if let Some(&vertex) = group.iter().find(|&&member| fabric.rank_of(member).is_none()) {
        return Err(ProofError::NoRank(vertex));
    }
    if Crossings::new(vec![group.to_vec()], Side::Leaving).calls_needed(fabric, collective)? == 0 {
        return Err(ProofError::NothingLeaves);
    }
    let mut to_others = latencies_from(fabric, group);
    for &member in group {
        to_others[member] = None;
    }
    let to_leave = fabric.ranks().iter().filter_map(|&rank| to_others[rank]).min();
    let to_leave = to_leave.expect("the question has a schedule");

    let leaving = fabric.links().iter().filter(|link| !fabric.is_switch(link.from));
    let entering = fabric.links().iter().filter(|link| !fabric.is_switch(link.to));
    let links = leaving.clone().count().max(entering.clone().count()) as u64;
    let busy = leaving.chain(entering).map(|link: &Link| link.busy).min().expect("some call is needed");

    let each_alone = fabric.ranks().iter().map(|&rank| vec![rank]).collect();
    let calls = Crossings::new(each_alone, Side::Entering).calls_needed(fabric, collective)?;
    Ok(calls / links * busy + to_leave.min(busy + least_latency(fabric)))
}
