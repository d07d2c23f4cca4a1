//! A schedule as the search keeps it.

use phonetree_schedule::all_port::{Schedule, Side};
use phonetree_search::Stop;

use crate::instance::{Instance, Phase};
use crate::net::Time;
use crate::repair::tightened;
use crate::routes::{Lanes, Route, Routes};
use crate::timing;

/// Where and when a call is made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Slot {
    pub(crate) route: Route,
    pub(crate) start: Time,
}

impl Slot {
    pub(crate) fn arrival(self, routes: &Routes) -> Time {
        self.start + routes.delay(self.route)
    }
}

/// A tree of calls for each chunk and phase.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// For each chunk.
    pub(crate) roots: Vec<u32>,
    /// For each job: by phase, then by chunk, then by rank. Those of roots mean nothing.
    pub(crate) slots: Vec<Slot>,
    pub(crate) length: Time,
}

impl Plan {
    pub(crate) fn new(instance: &Instance, roots: Vec<u32>, slots: Vec<Slot>) -> Self {
        let mut plan = Self { roots, slots, length: 0 };
        plan.length = plan.calls(instance).map(|(_, slot)| slot.arrival(&instance.routes)).max().unwrap_or(0);
        plan
    }

    /// From the slots of each phase, each counted from 0 as if it were a spread. A sum is thus backwards in time.
    pub(crate) fn of_phases(
        instance: &Instance,
        roots: Vec<u32>,
        phases: Vec<Vec<Slot>>,
        stop: &Stop,
        work: &mut u64,
    ) -> Self {
        let routes = &instance.routes;
        let is_call = |job: usize| roots[job / instance.ranks()] as usize != job % instance.ranks();
        let mut all_slots: Vec<Slot> = Vec::new();
        let mut sum_length = 0;
        for (&phase, mut slots) in instance.phases.iter().zip(phases) {
            if phase == Phase::Sum {
                let calls = slots.iter().enumerate().filter(|&(job, _)| is_call(job));
                sum_length = calls.map(|(_, slot)| slot.arrival(routes)).max().unwrap_or(0);
            }
            for (_, slot) in slots.iter_mut().enumerate().filter(|&(job, _)| is_call(job)) {
                slot.start = match phase {
                    Phase::Sum => sum_length - slot.arrival(routes),
                    Phase::Spread => sum_length + slot.start,
                };
            }
            all_slots = if all_slots.is_empty() { slots } else { [all_slots, slots].concat() };
        }
        let plan = Self::new(instance, roots, all_slots);
        // This lets the two phases overlap.
        if instance.is_all_reduce() { tightened(instance, plan, stop, work) } else { plan }
    }

    /// The same trees of an all-reduce, in waves: the first chunk of every rank goes first, and each further one takes the
    /// gaps that the earlier leave. One wave then spreads while the next is summed, on links that lead the other way.
    pub(crate) fn in_waves(&self, instance: &Instance, stop: &Stop, work: &mut u64) -> Option<Self> {
        let (ranks, waves) = (instance.ranks(), instance.chunks() / instance.ranks());
        let mut starts: Vec<Time> = self.slots.iter().map(|slot| slot.start).collect();
        starts.sort_unstable();
        let mut slots = self.slots.clone();
        for (job, slot) in slots.iter_mut().enumerate() {
            let (wave, turn) = (job / ranks % waves, starts.partition_point(|&start| start < slot.start));
            slot.start = (wave * starts.len() + turn) as Time;
        }
        *work += 2 * timing::WORK_PER_JOB * slots.len() as u64;
        timing::timed(instance, &Lanes::default(), self.roots.clone(), slots, stop)
    }

    /// Each call, with its chunk.
    pub(crate) fn calls(&self, instance: &Instance) -> impl Iterator<Item = (u32, Slot)> {
        let trees = self.slots.chunks(instance.ranks()).zip((0..).zip(&self.roots).cycle());
        trees.flat_map(|(tree, (chunk, &root))| {
            (0..).zip(tree).filter(move |&(rank, _)| rank != root).map(move |(_, &slot)| (chunk, slot))
        })
    }

    /// The same calls in the fabric's own vertices, by start.
    pub(crate) fn into_schedule(self, instance: &Instance) -> Schedule {
        let routes = &instance.routes;
        let mut calls: Vec<(u32, Slot)> = self.calls(instance).collect();
        drop(self);
        calls.sort_unstable_by_key(|(_, slot)| (slot.start, slot.route.port(Side::Leaving)));
        let vertex = |number: u32| routes.net.vertices[number as usize];
        let mut schedule = Schedule::default();
        let mut path = Vec::new();
        for (chunk, Slot { route, start }) in calls {
            path.clear();
            routes.for_each_hop(route, |link, _| path.push(vertex(routes.net.link(link).from)));
            schedule.push(
                path[0],
                &path[1..],
                vertex(routes.end(route, Side::Entering)),
                chunk,
                start as u64,
            );
        }
        schedule
    }
}
