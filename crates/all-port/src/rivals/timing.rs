//! Times calls whose trees are given: first come, first served.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use phonetree_search::Stop;

use crate::instance::{Instance, Phase};
use crate::net::{Time, opposite};
use crate::plan::{Plan, Slot};
use crate::routes::Route;

const CALLS_BETWEEN_LOOKS_AT_THE_CLOCK: usize = 1 << 14;

/// The plan in which each chunk takes the routes that `tree` lists for it, each after the one that leads to it from the
/// root. `None` if `stop` came first.
pub(super) fn timed(
    instance: &Instance,
    roots: Vec<u32>,
    stop: &Stop,
    mut tree: impl FnMut(Phase, usize) -> Vec<Route>,
) -> Option<Plan> {
    let one_phase = |&phase: &Phase| timed_phase(instance, &roots, phase, stop, |chunk| tree(phase, chunk));
    let phases = instance.phases.iter().map(one_phase).collect::<Option<_>>()?;
    Some(Plan::of_phases(instance, roots, phases, stop, &mut 0))
}

fn timed_phase(
    instance: &Instance,
    roots: &[u32],
    phase: Phase,
    stop: &Stop,
    mut tree: impl FnMut(usize) -> Vec<Route>,
) -> Option<Vec<Slot>> {
    const NONE: u32 = u32::MAX;
    let routes = &instance.routes;
    let side = phase.side();
    let jobs = instance.chunks() * instance.ranks();
    let mut slots = vec![Slot::default(); jobs];
    let mut first_child = vec![NONE; jobs];
    let mut next_sibling = vec![NONE; jobs];
    let mut arrivals: BinaryHeap<Reverse<(Time, usize)>> = BinaryHeap::new();
    for (chunk, &root) in roots.iter().enumerate() {
        if stop.is_due() {
            return None;
        }
        let job_of = |rank: u32| chunk * instance.ranks() + rank as usize;
        for route in tree(chunk).into_iter().rev() {
            let [job, parent] = [side, opposite(side)].map(|end| job_of(routes.end(route, end)));
            slots[job].route = route;
            next_sibling[job] = std::mem::replace(&mut first_child[parent], job as u32);
        }
        arrivals.push(Reverse((0, job_of(root))));
    }

    let mut free_from = vec![0; routes.net.links.len()];
    for count in 1.. {
        let Some(Reverse((now, parent))) = arrivals.pop() else { break };
        if count % CALLS_BETWEEN_LOOKS_AT_THE_CLOCK == 0 && stop.is_due() {
            return None;
        }
        let mut child = first_child[parent] as usize;
        while let Some(slot) = slots.get_mut(child) {
            let route = slot.route;
            slot.start = now;
            routes.for_each_mirrored_hop(route, side, |link, offset| {
                slot.start = slot.start.max(free_from[link as usize] - offset);
            });
            routes.for_each_mirrored_hop(route, side, |link, offset| {
                free_from[link as usize] = slot.start + offset + routes.net.link(link).busy;
            });
            arrivals.push(Reverse((slot.arrival(routes), child)));
            child = next_sibling[child] as usize;
        }
    }
    Some(slots)
}
