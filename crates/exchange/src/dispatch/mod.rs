//! Times the calls of some trips, by list scheduling that keeps the busiest links at work.
//!
//! A call waits at its *driver*, which is the first link of its route that is among the busiest. In each step, all drivers
//! that are free choose a call, the one with the most work left first. Those calls must share no link.

mod glances;
mod packing;
mod state;

use packing::Packing;
use phonetree_schedule::all_port::{Collective, Fabric, Schedule};
use phonetree_search::Stop;
use rand::Rng;
use rand_pcg::Pcg64Mcg;
use state::State;

use crate::trips::{Trip, Trips};

const WORK_PER_CALL: u64 = 600;
const STEPS_BETWEEN_STOPS: u64 = 256;

/// How a pass chooses.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rule {
    /// Whether it runs from the end of the schedule to its start.
    pub(crate) is_backwards: bool,
    /// A step takes in the calls that can start within this share of its first driver's busy time.
    pub(crate) window: f64,
    /// Beside its urgency, a call counts the work that is left on its links, and the calls that wait for its route.
    pub(crate) for_links: f64,
    pub(crate) for_route: f64,
    /// A link's weight halves for each so many of its route's busy times that it has to spare.
    pub(crate) half_life: f64,
    /// A step makes so many moves for each driver that is left out, and a move may lose this share of its weight.
    pub(crate) moves: usize,
    pub(crate) tolerance: f64,
    /// What it may spend on looks at waiting calls, for each call.
    pub(crate) glance_budget: u64,
    /// Random preferences, in busy times.
    pub(crate) noise: f64,
    pub(crate) seed: u64,
}

impl Rule {
    pub(crate) fn usual(is_backwards: bool) -> Self {
        Self {
            is_backwards,
            window: 0.3,
            for_links: 1.0,
            for_route: 1.0,
            half_life: 2.0,
            moves: 2,
            tolerance: 0.01,
            glance_budget: 10_000,
            noise: 0.1,
            seed: 0,
        }
    }

    pub(crate) fn random(is_backwards: bool, rng: &mut Pcg64Mcg) -> Self {
        let mut draw = |options: &[f64]| options[rng.random_range(0..options.len())];
        Self {
            is_backwards,
            window: draw(&[0.0, 0.05, 0.3, 0.6]),
            for_links: draw(&[0.1, 0.3, 1.0, 3.0]),
            for_route: draw(&[0.0, 0.3, 1.0, 3.0]),
            half_life: draw(&[0.5, 1.0, 2.0, 5.0]),
            moves: draw(&[2.0, 10.0, 50.0, 200.0]) as usize,
            tolerance: draw(&[0.001, 0.03, 0.1]),
            glance_budget: 100_000,
            noise: draw(&[0.03, 0.1, 0.5, 2.0]),
            seed: rng.random(),
        }
    }
}

/// The start of each call of some trips.
pub(crate) struct Timing {
    pub(crate) starts: Vec<u64>,
    pub(crate) length: u64,
    pub(crate) work: u64,
}

impl Timing {
    /// For a pass in the other direction, the calls that were the last in this one are the most urgent.
    pub(crate) fn urgencies(&self, trips: &Trips<'_>, is_backwards: bool) -> Vec<f32> {
        let urgency = |(call, trip): (u32, &Trip)| {
            let start = self.starts[call as usize];
            if is_backwards { start + trips.route_of(call).delay(trip.amount) } else { self.length - start }
        };
        trips.all_calls().map(|call| urgency(call) as f32).collect()
    }
}

/// For each call, the time that its chunk still needs after it. So the chunk that has the farthest to go is the first.
pub(crate) fn remaining_delays(trips: &Trips<'_>, is_backwards: bool) -> Vec<f32> {
    let mut urgencies = vec![0.0; trips.calls.len()];
    for trip in &trips.trips {
        let mut remaining = 0;
        for step in 0..trip.calls.len() as u32 {
            let call = if is_backwards { trip.calls.start + step } else { trip.calls.end - 1 - step };
            urgencies[call as usize] = remaining as f32;
            remaining += trips.route_of(call).delay(trip.amount);
        }
    }
    urgencies
}

/// A schedule without overheads in which each of an exchange's [`demands`](Collective::demands) follows one of these `paths`
/// of links. `None` if `stop` comes first.
pub fn in_order_of_need<'a>(
    fabric: &'a Fabric,
    collective: &Collective,
    paths: impl IntoIterator<Item = &'a [u32]>,
    stop: &Stop,
) -> Option<Schedule> {
    let mut trips = Trips::new(fabric);
    for (demand, path) in collective.demands(fabric).zip(paths) {
        demand.chunks.for_each(|chunk| trips.push(chunk, collective.amount_of(chunk), path));
    }
    let rule = Rule::usual(collective.task.is_inward());
    let timing = dispatch(&trips, &remaining_delays(&trips, rule.is_backwards), rule, stop)?;
    Some(trips.schedule(&timing.starts))
}

/// `None` if `stop` comes first.
pub(crate) fn dispatch(trips: &Trips<'_>, urgencies: &[f32], rule: Rule, stop: &Stop) -> Option<Timing> {
    let mut state = State::new(trips, urgencies, rule);
    let mut packing = Packing::new(trips.fabric.links().len(), rule);
    let mut drivers = Vec::new();
    for step in 0.. {
        if step % STEPS_BETWEEN_STOPS == 0 && stop.is_due() {
            return None;
        }
        let Some(limit) = state.next_step(&mut drivers) else { break };
        for route in packing.choose(&state, &drivers, limit) {
            state.start(route);
            packing.glances.earn();
        }
        for &driver in &drivers {
            state.rest(driver, packing.has_used(driver), &mut packing.glances);
        }
    }

    let State { mut starts, length, .. } = state;
    for (call, trip) in trips.all_calls().filter(|_| rule.is_backwards) {
        starts[call as usize] = length - starts[call as usize] - trips.route_of(call).delay(trip.amount);
    }
    Some(Timing {
        starts,
        length,
        work: packing.work + packing.glances.spent + WORK_PER_CALL * trips.calls.len() as u64,
    })
}

#[cfg(test)]
mod tests {
    use phonetree_schedule::Task;
    use phonetree_schedule::all_port::{Link, Traffic, validate};

    use super::*;

    #[test]
    fn a_pass_that_may_look_at_few_routes_still_makes_all_calls() {
        const RANKS: u32 = 90;
        let ends = (0..RANKS).flat_map(|rank| [(rank, RANKS), (RANKS, rank)]);
        let links = ends.map(|(from, to)| Link { from: from.into(), to: to.into(), latency: 7, busy: 50 });
        let fabric = Fabric::new(RANKS as usize + 1, &[RANKS.into()], links.collect()).unwrap();
        let row = |from: u64| (0..RANKS.into()).map(|to: u64| 1 + (7 * from + 13 * to) % 50).collect();
        let traffic = Traffic::new(&Vec::from_iter((0..RANKS.into()).map(row))).unwrap();
        let collective = Collective::new(Task::AllToAll, 0.into(), 1).with_traffic(traffic);
        let link = |from: u32, to: u32| fabric.link_between(from.into(), to.into()).unwrap() as u32;
        let path = |from, to| [link(from, RANKS), link(RANKS, to)];
        let paths: Vec<_> =
            collective.demands(&fabric).map(|own| (own.chunks.start, path(own.from, own.to))).collect();
        let mut trips = Trips::new(&fabric);
        paths.iter().for_each(|(chunk, path)| trips.push(*chunk, collective.amount_of(*chunk), path));

        let [thrifty, lavish] = [0, 1 << 30].map(|glance_budget| {
            let rule = Rule { glance_budget, ..Rule::usual(false) };
            let timing = dispatch(&trips, &remaining_delays(&trips, false), rule, &Stop::default()).unwrap();
            assert_eq!(validate(&fabric, &collective, &trips.schedule(&timing.starts)), Ok(timing.length));
            timing
        });
        assert!(thrifty.starts != lavish.starts && thrifty.length < 2 * lavish.length);
    }
}
