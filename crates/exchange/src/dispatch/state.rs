//! The links and the waiting calls in the course of a pass.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use phonetree_schedule::all_port::Amount;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::Rule;
use super::glances::{Glances, WORK_PER_EARLIEST_START, WORK_PER_GLANCE};
use crate::trips::{Route, Trips};

/// A link is among a route's busiest if it has this share of the greatest load there.
const BUSIEST: f64 = 0.9;

/// A route on which a call waits. Some of its links are at hand, since a glance at those rules most routes out.
pub(super) struct Waiting {
    pub(super) route: u32,
    pub(super) links: [u32; 4],
    /// The earliest start that was last worked out for its first call. Links only ever get busier.
    not_before: Cell<u64>,
}

#[derive(Default)]
struct LinkState {
    /// When its last call lets go of it, and the ticks for which later ones will hold it.
    free: u64,
    left: u64,
    /// The longest that a call takes to reach it.
    lead: u64,
    /// As a driver, its routes, and when it is next to choose.
    waiting: Vec<Waiting>,
    wake: Option<u64>,
    /// The place among those of the route that it waits for, if it found none that could start.
    awaited: Option<usize>,
}

/// The calls that wait for one route.
struct Queue {
    driver: u32,
    /// Its place among the driver's `waiting`.
    place: u32,
    /// The bits of each urgency, with its trip.
    calls: BinaryHeap<(u32, u32)>,
    /// Of the first of those: its urgency, its amount, and when its chunk is there.
    first: (f32, Amount, u64),
}

pub(super) struct State<'a> {
    pub(super) trips: &'a Trips<'a>,
    urgencies: &'a [f32],
    pub(super) rule: Rule,
    rng: Pcg64Mcg,
    links: Vec<LinkState>,
    queues: Vec<Queue>,
    /// For each trip, its next call, and when its chunk is there.
    next: Vec<(u32, u64)>,
    wakes: BinaryHeap<Reverse<(u64, u32)>>,
    arrivals: BinaryHeap<Reverse<(u64, u32)>>,
    /// No link can be done before this.
    horizon: u64,
    pub(super) starts: Vec<u64>,
    pub(super) length: u64,
}

impl<'a> State<'a> {
    pub(super) fn new(trips: &'a Trips<'a>, urgencies: &'a [f32], rule: Rule) -> Self {
        let first_call =
            |calls: &std::ops::Range<u32>| if rule.is_backwards { calls.end - 1 } else { calls.start };
        let mut state = Self {
            trips,
            urgencies,
            rule,
            rng: Pcg64Mcg::seed_from_u64(rule.seed),
            links: trips.loads().into_iter().map(|left| LinkState { left, ..LinkState::default() }).collect(),
            queues: Vec::with_capacity(trips.routes.len()),
            next: trips.trips.iter().map(|trip| (first_call(&trip.calls), 0)).collect(),
            wakes: BinaryHeap::new(),
            arrivals: BinaryHeap::new(),
            starts: vec![0; trips.calls.len()],
            horizon: 0,
            length: 0,
        };
        for route in &trips.routes {
            let load = |link: usize| state.links[link].left as f64;
            let greatest = route.links.iter().map(|&link| load(link as usize)).fold(0.0, f64::max);
            let busiest =
                state.holds(route, Amount::full(1)).find(|&(link, ..)| load(link) >= BUSIEST * greatest);
            let (driver, ..) = busiest.expect("one has the greatest load");
            for (link, offset, _) in state.holds(route, Amount::full(1)) {
                state.links[link].lead = offset.max(state.links[link].lead);
            }
            state.horizon = state.horizon.max(greatest as u64);
            state.queues.push(Queue {
                driver: driver as u32,
                place: 0,
                calls: BinaryHeap::new(),
                first: (0.0, Amount::full(0), 0),
            });
        }
        (0..trips.trips.len() as u32).for_each(|trip| state.enqueue(trip));
        state
    }

    /// Each link of a `route`, how long after its start a call begins to hold that, and for how long.
    fn holds(&self, route: &'a Route, amount: Amount) -> impl Iterator<Item = (usize, u64, u64)> + use<'a> {
        let mirror = self.rule.is_backwards.then(|| route.delay(amount));
        self.trips.fabric.hops(route.links.iter().map(|&link| link as usize), amount).map(move |hop| {
            (
                hop.link,
                mirror.map_or(hop.held.start, |delay| delay - hop.held.end),
                hop.held.end - hop.held.start,
            )
        })
    }

    /// Brings up to date what is kept of the first call that waits for a `route`.
    fn note_first(&mut self, route: u32) {
        let queue = &mut self.queues[route as usize];
        let Some(&(urgency, trip)) = queue.calls.peek() else { return };
        queue.first =
            (f32::from_bits(urgency), self.trips.trips[trip as usize].amount, self.next[trip as usize].1);
        self.links[queue.driver as usize].waiting[queue.place as usize].not_before.set(0);
    }

    fn earliest_start(&self, route: u32) -> u64 {
        let (_, amount, ready) = self.queues[route as usize].first;
        let holds = self.holds(&self.trips.routes[route as usize], amount);
        holds.map(|(link, offset, _)| self.links[link].free.saturating_sub(offset)).fold(ready, u64::max)
    }

    /// When the first call of a route can start.
    pub(super) fn start_of(&self, waiting: &Waiting) -> u64 {
        waiting.not_before.set(self.earliest_start(waiting.route));
        waiting.not_before.get()
    }

    /// Whether that may be by this `time`, for all that a glance shows.
    pub(super) fn may_start_by(&self, waiting: &Waiting, time: u64) -> bool {
        let is_in_time =
            |&link: &u32| self.links[link as usize].free <= time + self.links[link as usize].lead;
        waiting.not_before.get() <= time && waiting.links.iter().all(is_in_time)
    }

    pub(super) fn waiting_at(&self, driver: u32) -> &[Waiting] {
        &self.links[driver as usize].waiting
    }

    pub(super) fn awaited_at(&self, driver: u32) -> Option<usize> {
        self.links[driver as usize].awaited
    }

    pub(super) fn driver_of(&self, route: u32) -> u32 {
        self.queues[route as usize].driver
    }

    /// How much a driver wants to make the first call of a `route`.
    pub(super) fn merit(&self, route: u32) -> f64 {
        let Route { links, busy, .. } = &self.trips.routes[route as usize];
        let left: u64 = links.iter().map(|&link| self.links[link as usize].left).sum();
        let queued = self.queues[route as usize].calls.len() as u64 * busy;
        let for_others = self.rule.for_links * left as f64 + self.rule.for_route * queued as f64;
        f64::from(self.queues[route as usize].first.0) + for_others
    }

    /// What it is worth that the links of a `route` are at work from the `limit` on.
    pub(super) fn weight(&self, route: u32, limit: u64) -> f64 {
        let Route { links, busy, .. } = &self.trips.routes[route as usize];
        let of_link = |&link: &u32| {
            let spare = self.horizon as f64 - (limit + self.links[link as usize].left) as f64;
            let share = self.trips.fabric.links()[link as usize].busy as f64 / *busy as f64;
            share * libm::exp2((-spare / (self.rule.half_life * *busy as f64)).min(100.0))
        };
        links.iter().map(of_link).sum()
    }

    fn wake(&mut self, driver: u32, time: u64) {
        let wake = &mut self.links[driver as usize].wake;
        if wake.is_none_or(|known| time < known) {
            *wake = Some(time);
            self.wakes.push(Reverse((time, driver)));
        }
    }

    fn enqueue(&mut self, trip: u32) {
        let (call, ready) = self.next[trip as usize];
        let route = self.trips.calls[call as usize];
        let noise =
            self.rule.noise as f32 * self.trips.routes[route as usize].busy as f32 * self.rng.random::<f32>();
        let queue = &mut self.queues[route as usize];
        queue.calls.push(((self.urgencies[call as usize] + noise).to_bits(), trip));
        let (number, driver) = (queue.driver, &mut self.links[queue.driver as usize]);
        if queue.calls.len() == 1 {
            queue.place = driver.waiting.len() as u32;
            let mut others =
                self.trips.routes[route as usize].links.iter().rev().filter(|&&link| link != number);
            let links = [(); 4].map(|()| others.next().copied().unwrap_or(number));
            driver.waiting.push(Waiting { route, links, not_before: Cell::new(0) });
        }
        let time = ready.max(driver.free.saturating_sub(driver.lead));
        self.wake(number, time);
        self.note_first(route);
    }

    /// Finds the `drivers` that choose next, the one with the most work first. Returns the latest start for their calls.
    pub(super) fn next_step(&mut self, drivers: &mut Vec<u32>) -> Option<u64> {
        drivers.clear();
        let mut limit = None;
        loop {
            let [wake, arrival] = [&self.wakes, &self.arrivals].map(|heap| heap.peek().map(|first| first.0));
            let is_due = |(time, _): &(u64, u32)| limit.is_none_or(|limit| *time <= limit);
            match (wake.filter(is_due), arrival.filter(is_due)) {
                (wake, Some((time, trip))) if wake.is_none_or(|wake| time <= wake.0) => {
                    self.arrivals.pop();
                    self.enqueue(trip);
                }
                (Some((time, driver)), _) => {
                    self.wakes.pop();
                    let link = &mut self.links[driver as usize];
                    if link.wake == Some(time) {
                        // It stays awake until `rest`, so no arrival lists it twice.
                        link.wake = Some(0);
                        drivers.push(driver);
                        let busy = self.trips.fabric.links()[driver as usize].busy;
                        limit.get_or_insert(time + (self.rule.window * busy as f64) as u64);
                    }
                }
                _ => break,
            }
        }
        drivers.sort_unstable_by_key(|&driver| (Reverse(self.links[driver as usize].left), driver));
        limit
    }

    /// Makes the first call that waits for a `route`.
    pub(super) fn start(&mut self, route: u32) {
        let start = self.earliest_start(route);
        let queue = &mut self.queues[route as usize];
        let (_, number) = queue.calls.pop().expect("a call waits");
        if queue.calls.is_empty() {
            let (waiting, place) = (&mut self.links[queue.driver as usize].waiting, queue.place);
            waiting.swap_remove(place as usize);
            waiting
                .get(place as usize)
                .into_iter()
                .for_each(|moved| self.queues[moved.route as usize].place = place);
        }
        self.note_first(route);
        let (trip, route) = (&self.trips.trips[number as usize], &self.trips.routes[route as usize]);
        for (link, offset, busy) in self.holds(route, trip.amount) {
            let link = &mut self.links[link];
            (link.free, link.left) = (start + offset + busy, link.left - busy);
            self.horizon = self.horizon.max(link.free + link.left);
        }
        let (call, arrival) = (self.next[number as usize].0, start + route.delay(trip.amount));
        let following = if self.rule.is_backwards { call.wrapping_sub(1) } else { call + 1 };
        self.starts[call as usize] = start;
        self.length = self.length.max(arrival);
        self.next[number as usize] = (following, arrival);
        self.arrivals.extend(trip.calls.contains(&following).then_some(Reverse((arrival, number))));
    }

    /// Sets when a `driver` chooses again. One that `is_used` need not look at its calls for that.
    pub(super) fn rest(&mut self, driver: u32, is_used: bool, glances: &mut Glances) {
        let first = if is_used { None } else { self.first_to_start(driver, glances) };
        let link = &mut self.links[driver as usize];
        (link.wake, link.awaited) = (None, first.map(|(_, place)| place));
        if !link.waiting.is_empty() {
            let time = first.map_or(link.free.saturating_sub(link.lead), |(time, _)| time);
            self.wake(driver, time);
        }
    }

    /// The earliest start among the routes that a `driver` may look at, and the place of that route.
    fn first_to_start(&mut self, driver: u32, glances: &mut Glances) -> Option<(u64, usize)> {
        let (count, most) = (self.waiting_at(driver).len(), glances.max_routes());
        let from = if most < count { self.rng.random_range(0..count) } else { 0 };
        let mut first: Option<(u64, usize)> = None;
        for place in (from..count).chain(0..from).take(most) {
            let waiting = &self.waiting_at(driver)[place];
            glances.spent += WORK_PER_GLANCE;
            if first.is_none_or(|(time, _)| time > 0 && self.may_start_by(waiting, time - 1)) {
                glances.spent += WORK_PER_EARLIEST_START;
                let own = (self.start_of(waiting), place);
                first = Some(first.map_or(own, |first| first.min(own)));
            }
        }
        first
    }
}
