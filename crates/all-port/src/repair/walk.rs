//! A focused Metropolis search: it only ever moves a call that breaks a rule.

use phonetree_schedule::all_port::Side;
use rand::Rng;

use super::draft::{Draft, Place};
use crate::net::Time;
use crate::plan::Slot;
use crate::random::{Random, knob};
use crate::routes::Route;

/// How a walk weighs breaches. Each costs 1, and more the longer it is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Temper {
    pub(super) temperature: f32,
    /// What a breach as long as a typical call costs beyond that.
    pub(super) steepness: f32,
    pub(super) late: f32,
    pub(super) overlap: f32,
}

pub(super) struct Walk<'a> {
    pub(super) draft: Draft<'a>,
    /// Every job that breaks a rule, and some that no longer do.
    pub(super) suspects: Vec<u32>,
    is_suspect: Vec<bool>,
    temper: Temper,
    per_tick: f32,
    k: [f64; 4],
}

impl<'a> Walk<'a> {
    pub(super) fn new(draft: Draft<'a>, temper: Temper) -> Self {
        let busy = |slot: Slot| draft.routes.net.link(slot.route.port(Side::Entering)).busy as f32;
        let calls = draft.jobs.iter().filter(|job| !job.is_root);
        let rate: f32 =
            calls.clone().map(|job| 1.0 / busy(job.place.slot)).sum::<f32>() / calls.count() as f32;
        Self {
            is_suspect: vec![false; draft.jobs.len()],
            suspects: Vec::new(),
            draft,
            temper,
            per_tick: temper.steepness * rate,
            k: [knob("SHIFT", 0.2), knob("SWAP", 0.6), knob("SAME", 0.3), knob("REROUTE", 0.3)],
        }
    }

    pub(super) fn aim_at(&mut self, deadline: Time) {
        self.draft.deadline = deadline;
        for job in 0..self.draft.jobs.len() as u32 {
            if self.draft.job(job).place.arrival > deadline {
                self.suspect(job);
            }
        }
    }

    /// Tries to move a call a few times. Returns how often, which is 0 only if no rule is broken.
    pub(super) fn step(&mut self, rng: &mut Random) -> u64 {
        const TRIES: u64 = 4;
        if self.suspects.is_empty() {
            return 0;
        }
        let index = rng.random_range(0..self.suspects.len());
        let job = self.suspects[index];
        let place = self.draft.job(job).place;
        let costs = [self.tie_cost(job, &place), self.overlap_cost(job, place.slot)];
        if costs == [0.0; 2] {
            self.suspects.swap_remove(index);
            self.is_suspect[job as usize] = false;
            return 1;
        }
        for tried in 1..=TRIES {
            if self.try_move(job, costs, rng).is_some() {
                return tried + 2;
            }
        }
        TRIES + 1
    }

    /// `None` if nothing has changed.
    fn try_move(&mut self, job: u32, [ties, overlaps]: [f32; 2], rng: &mut Random) -> Option<()> {
        let routes = self.draft.routes;
        let side = self.draft.side(job);
        let old = self.draft.job(job).place;
        // The Metropolis rule: a move is made if it costs less than this, which is worse by d with chance exp(−d / T).
        let tolerance = -self.temper.temperature * libm::logf(1.0 - rng.random::<f32>());

        let slot = if rng.random_bool(self.k[0]) {
            Slot { start: self.shifted(job, rng), ..old.slot }
        } else if !old.slot.route.is_direct() && rng.random_bool(self.k[3]) {
            let route = routes.draw(old.slot.route.port(side), side, rng)?;
            Slot {
                route,
                start: old.slot.start + routes.port_offset(old.slot.route, side)
                    - routes.port_offset(route, side),
            }
        } else {
            let ports = routes.net.links_at(self.draft.job(job).rank, side);
            let route = if rng.random_bool(self.k[2]) {
                old.slot.route
            } else {
                routes.draw(ports[rng.random_range(0..ports.len())], side, rng)?
            };
            let port = route.port(side);
            let busy = routes.net.link(port).busy;
            let offset = routes.port_offset(route, side);
            let [earliest, latest] =
                self.draft.window(job, &self.draft.place_for(job, Slot { route, start: 0 }));
            let time = rng.random_range(earliest.min(latest) - busy..=earliest.max(latest) + busy / 2);
            let neighbour = self.draft.calendars[port as usize].next(time + offset);
            match neighbour {
                Some(other) if rng.random_bool(self.k[1]) => {
                    return self.try_swap(job, other.job, ties + tolerance);
                }
                Some(other) if rng.random_bool(0.7) => {
                    Slot { route, start: other.from - offset + if rng.random() { busy } else { -busy } }
                }
                _ => Slot { route, start: if rng.random() { earliest } else { latest } },
            }
        };

        if slot.start < 0 || slot == old.slot {
            return None;
        }
        let place = self.draft.place_for(job, slot);
        let allowed = ties + overlaps + tolerance - self.tie_cost(job, &place);
        if place.parent == job || allowed < 0.0 || self.overlap_cost(job, slot) > allowed {
            return None;
        }
        self.draft.relocate(job, place);
        self.suspect_around(job);
        Some(())
    }

    /// A start for `job` that just meets a tie, or just clears a call that it overlaps.
    fn shifted(&self, job: u32, rng: &mut Random) -> Time {
        let place = self.draft.job(job).place;
        let start = place.slot.start;
        let [earliest, latest] = self.draft.window(job, &place);
        let mut chosen = start;
        let mut seen = 0;
        let mut consider = |candidate: Time| {
            seen += 1;
            if rng.random_range(0..seen) == 0 {
                chosen = candidate;
            }
        };
        if start < earliest {
            consider(earliest);
        }
        if start > latest {
            consider(latest);
        }
        let routes = self.draft.routes;
        routes.for_each_hop(place.slot.route, |link, offset| {
            let busy = routes.net.link(link).busy;
            for other in self.draft.calendars[link as usize]
                .near(start + offset, busy)
                .filter(|other| other.job != job)
            {
                let distance = other.from - offset - start;
                if distance >= 0 {
                    consider(start + distance - busy);
                }
                if distance <= 0 {
                    consider(start + distance + busy);
                }
            }
        });
        chosen
    }

    /// Lets two calls exchange their chunks, if then `job` and the growth in the cost of `other` come to at most `allowed`.
    fn try_swap(&mut self, job: u32, other: u32, allowed: f32) -> Option<()> {
        let draft = &self.draft;
        let [own, others] = [job, other].map(|job| draft.job(job).place);
        let fits = |job: u32, route: Route| draft.routes.end(route, draft.side(job)) == draft.job(job).rank;
        if job == other || !fits(other, own.slot.route) {
            return None;
        }
        let new_own = draft.place_for(job, others.slot);
        let new_others = draft.place_for(other, own.slot);
        let allowed = allowed + self.tie_cost(other, &others) - self.tie_cost(job, &new_own);
        if allowed < 0.0 || self.tie_cost(other, &new_others) > allowed {
            return None;
        }
        self.draft.relocate(job, new_own);
        self.draft.relocate(other, new_others);
        self.suspect_around(job);
        self.suspect_around(other);
        Some(())
    }

    fn cost(&self, breach: Time) -> f32 {
        if breach > 0 { 1.0 + self.per_tick * breach as f32 } else { 0.0 }
    }

    fn tie_cost(&self, job: u32, place: &Place) -> f32 {
        let mut cost = self.temper.late * self.cost(place.arrival - self.draft.deadline);
        self.draft.for_each_tie(job, place.parent, |tie| cost += self.cost(tie.missed_by(place).1));
        cost
    }

    fn overlap_cost(&self, job: u32, slot: Slot) -> f32 {
        let mut cost = 0.0;
        self.draft.for_each_overlap(job, slot, |_, length| cost += self.cost(length));
        cost * self.temper.overlap
    }

    fn suspect(&mut self, job: u32) {
        if !std::mem::replace(&mut self.is_suspect[job as usize], true) {
            self.suspects.push(job);
        }
    }

    /// Lists `job`, and all that it is at odds with.
    fn suspect_around(&mut self, job: u32) {
        self.suspect(job);
        let Self { draft, suspects, is_suspect, .. } = self;
        let mut note = |other: u32, breach: Time| {
            if breach > 0 && !std::mem::replace(&mut is_suspect[other as usize], true) {
                suspects.push(other);
            }
        };
        let place = draft.job(job).place;
        draft.for_each_tie(job, place.parent, |tie| {
            let (other, breach) = tie.missed_by(&place);
            note(other, breach);
        });
        draft.for_each_overlap(job, place.slot, note);
    }
}
