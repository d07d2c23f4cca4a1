//! The calls of one step, which share no link: a set packing of the greatest weight, in which a link weighs more the less
//! time it has to spare.
//!
//! A greedy choice comes first. A driver that is left out then displaces the calls in its way, and their drivers choose
//! again. A move is kept unless it loses weight, so a chain of moves is an augmenting path, as in bipartite matching.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::Rule;
use super::glances::{Glances, WORK_PER_EARLIEST_START, WORK_PER_GLANCE};
use super::state::{State, Waiting};

/// A driver takes the best of so many calls that could start.
const MAX_OPTIONS: usize = 12;
/// A move displaces so many calls at most, and draws so many times to find one that does.
const MAX_DISPLACED: usize = 2;
const MAX_DRAWS: usize = 8;
const WORK_PER_OPTION: u64 = 200;

pub(super) struct Packing {
    /// For each link, the route that is to use it in this step.
    users: Vec<Option<u32>>,
    used: Vec<u32>,
    /// The latest start for a call of this step.
    limit: u64,
    rng: Pcg64Mcg,
    pub(super) work: u64,
    pub(super) glances: Glances,
}

impl Packing {
    pub(super) fn new(links: usize, rule: Rule) -> Self {
        Self {
            users: vec![None; links],
            used: Vec::new(),
            limit: 0,
            rng: Pcg64Mcg::seed_from_u64(!rule.seed),
            work: 0,
            glances: Glances::new(rule.glance_budget),
        }
    }

    /// The routes on which some `drivers` make a call, which starts by the `limit`.
    pub(super) fn choose(&mut self, state: &State<'_>, drivers: &[u32], limit: u64) -> Vec<u32> {
        self.used.drain(..).for_each(|link| self.users[link as usize] = None);
        self.limit = limit;
        let mut left_out = drivers.to_vec();
        left_out.retain(|&driver| self.place(state, driver).is_none());
        for _ in 0..state.rule.moves * left_out.len() {
            let Some(last) = left_out.len().checked_sub(1) else { break };
            let place = self.rng.random_range(0..=last);
            if let Some(others) = self.displace(state, left_out[place]) {
                left_out.swap_remove(place);
                left_out.extend(others);
            }
        }
        let own =
            |&driver: &u32| self.users[driver as usize].filter(|&route| state.driver_of(route) == driver);
        drivers.iter().filter_map(own).collect()
    }

    pub(super) fn has_used(&self, link: u32) -> bool {
        self.users[link as usize].is_some()
    }

    fn mark(&mut self, state: &State<'_>, route: u32, is_used: bool) {
        for &link in &state.trips.routes[route as usize].links {
            self.users[link as usize] = is_used.then_some(route);
            self.used.push(link);
        }
    }

    /// Gives a `driver` the best call that has nothing in its way. Returns its route.
    fn place(&mut self, state: &State<'_>, driver: u32) -> Option<u32> {
        let waiting =
            Some(state.waiting_at(driver)).filter(|waiting| !waiting.is_empty() && !self.has_used(driver))?;
        let first = if waiting.len() > 1 { self.rng.random_range(0..waiting.len()) } else { 0 };
        // A driver that cannot look at all begins with the route that it was woken for, or the pass might never end.
        let most = self.glances.max_routes();
        let first = state.awaited_at(driver).filter(|_| most < waiting.len()).unwrap_or(first);
        let (mut glances, mut starts) = (0, 0);
        let are_free = |links: &[u32]| links.iter().all(|&link| !self.has_used(link));
        let merit = |own: &Waiting| {
            glances += 1;
            (state.may_start_by(own, self.limit) && are_free(&own.links)).then_some(())?;
            starts += 1;
            let can_start =
                are_free(&state.trips.routes[own.route as usize].links) && state.start_of(own) <= self.limit;
            can_start.then(|| (state.merit(own.route), own.route))
        };
        let options =
            waiting[first..].iter().chain(&waiting[..first]).take(most).filter_map(merit).take(MAX_OPTIONS);
        let (best, count) = options.fold((None, 0), |(best, count): (Option<(f64, u32)>, u64), other| {
            (best.filter(|best| best.0 >= other.0).or(Some(other)), count + 1)
        });
        self.work += WORK_PER_OPTION * count;
        self.glances.spent += WORK_PER_GLANCE * glances + WORK_PER_EARLIEST_START * starts;
        let (_, route) = best?;
        self.mark(state, route, true);
        Some(route)
    }

    /// One move for a `driver` that is left out. If it is kept, returns the drivers that are left out in its place.
    fn displace(&mut self, state: &State<'_>, driver: u32) -> Option<Vec<u32>> {
        let (route, displaced) = (0..MAX_DRAWS).find_map(|_| self.draw(state, driver))?;
        displaced.iter().for_each(|&other| self.mark(state, other, false));
        self.mark(state, route, true);
        let (mut added, mut left_out) = (vec![route], Vec::new());
        for other in displaced.iter().map(|&other| state.driver_of(other)) {
            match self.place(state, other) {
                Some(route) => added.push(route),
                None => left_out.push(other),
            }
        }
        let weight =
            |routes: &[u32]| routes.iter().map(|&route| state.weight(route, self.limit)).sum::<f64>();
        if weight(&added) >= (1.0 - state.rule.tolerance) * weight(&displaced) {
            return Some(left_out);
        }
        added.iter().for_each(|&route| self.mark(state, route, false));
        displaced.iter().for_each(|&route| self.mark(state, route, true));
        None
    }

    /// A route of a `driver` that could start but for a few others, and those.
    fn draw(&mut self, state: &State<'_>, driver: u32) -> Option<(u32, Vec<u32>)> {
        let waiting = state.waiting_at(driver);
        let own = waiting.get(self.rng.random_range(0..waiting.len().max(1)))?;
        self.work += WORK_PER_OPTION;
        state.may_start_by(own, self.limit).then_some(())?;
        let links = &state.trips.routes[own.route as usize].links;
        let mut others: Vec<u32> = links.iter().filter_map(|&link| self.users[link as usize]).collect();
        others.sort_unstable();
        others.dedup();
        (others.len() <= MAX_DISPLACED && state.start_of(own) <= self.limit).then_some((own.route, others))
    }
}
