//! A plan whose calls may collide, start before their chunk has arrived, or miss the deadline.

use std::cell::Cell;

use phonetree_schedule::all_port::Side;
use phonetree_search::Stop;

use crate::instance::{Instance, Phase};
use crate::net::{Time, opposite};
use crate::plan::{Plan, Slot};
use crate::resources::Resources;
use crate::routes::Routes;
use crate::timeline::{Reservation, Timeline};
use crate::timing::timed;

pub(crate) const NONE: u32 = u32::MAX;

/// The fixed work of trying a move covers this many visits to links and reservations, and a move on this many links.
const VISITS_COVERED: u64 = 16;
const HOPS_COVERED: u64 = 8;
const WORK_PER_VISIT: u64 = 8;
/// Inserting a reservation shifts half of its timeline. So many shifts cost as much as one visit.
const SHIFTS_PER_VISIT: u64 = 32;
/// The most work between two checks of the stop: a few hundredths of a second.
const MAX_EXTRA_WORK: u64 = 30_000_000;

/// A slot, with what follows from it for one job.
#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    pub(crate) slot: Slot,
    pub(crate) arrival: Time,
    /// The job of the rank at the other end, which is nearer to the root.
    pub(crate) parent: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Job {
    pub(crate) place: Place,
    pub(crate) rank: u32,
    pub(crate) phase: Phase,
    pub(crate) is_root: bool,
    first_child: u32,
    next_sibling: u32,
}

/// A precedence constraint between a call and that of an `other` job.
#[derive(Clone, Copy)]
pub(crate) enum Precedence {
    /// The call must not start before `time`.
    After { other: u32, time: Time },
    /// The call must have arrived by `time`.
    Before { other: u32, time: Time },
    /// The call must start by `time`.
    StartsBy { other: u32, time: Time },
    /// The call must not arrive before `time`.
    ArrivesAfter { other: u32, time: Time },
}

impl Precedence {
    /// The other job, and by how much a call in this `place` misses the time.
    pub(crate) fn missed_by(self, place: &Place) -> (u32, Time) {
        match self {
            Self::After { other, time } => (other, time - place.slot.start),
            Self::Before { other, time } => (other, place.arrival - time),
            Self::StartsBy { other, time } => (other, place.slot.start - time),
            Self::ArrivesAfter { other, time } => (other, time - place.arrival),
        }
    }
}

pub(crate) struct RelaxedPlan<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) routes: &'a Routes,
    pub(crate) jobs: Vec<Job>,
    pub(crate) resources: Resources,
    /// The timeline of each resource.
    timelines: Vec<Timeline>,
    pub(crate) deadline: Time,
    roots: Vec<u32>,
    /// Uncharged work beyond the fixed cost of a move: that of long routes, and of calls that pile up on a link.
    pub(crate) extra_work: Cell<u64>,
}

impl<'a> RelaxedPlan<'a> {
    pub(crate) fn new(instance: &'a Instance, resources: Resources, plan: &Plan) -> Self {
        let routes = &instance.routes;
        let mut jobs = Vec::with_capacity(plan.slots.len());
        for &phase in instance.phases {
            for &root in &plan.roots {
                jobs.extend((0..instance.ranks() as u32).map(|rank| Job {
                    place: Place::default(),
                    rank,
                    phase,
                    is_root: rank == root,
                    first_child: NONE,
                    next_sibling: NONE,
                }));
            }
        }
        let mut relaxed = Self {
            instance,
            routes,
            jobs,
            resources,
            timelines: Vec::new(),
            deadline: plan.length,
            roots: plan.roots.clone(),
            extra_work: Cell::new(0),
        };

        let mut holds = vec![Vec::new(); routes.net.links.len()];
        for (job, &slot) in (0..).zip(&plan.slots) {
            if !relaxed.job(job).is_root {
                relaxed.attach(job, relaxed.place_for(job, slot));
                routes.for_each_hop(slot.route, |link, offset| {
                    holds[relaxed.resources.of(link)].push(Reservation { from: slot.start + offset, job });
                });
            }
        }
        relaxed.timelines = holds.into_iter().map(Timeline::new).collect();
        relaxed
    }

    /// The same calls as a plan. No constraint may be violated.
    pub(crate) fn plan(&self) -> Plan {
        Plan::new(self.instance, self.roots.clone(), self.jobs.iter().map(|job| job.place.slot).collect())
    }

    /// A plan with the same trees that violates no constraint, and keeps the order of the calls as far as it can.
    pub(crate) fn rescheduled(&self, stop: &Stop) -> Option<Plan> {
        let slots = self.jobs.iter().map(|job| job.place.slot).collect();
        timed(self.instance, &self.resources, self.roots.clone(), slots, stop)
    }

    /// The timeline of the resource that `link` belongs to.
    pub(crate) fn timeline(&self, link: u32) -> &Timeline {
        &self.timelines[self.resources.of(link)]
    }

    pub(crate) fn job(&self, job: u32) -> &Job {
        &self.jobs[job as usize]
    }

    /// The side of its rank that the call of `job` is on.
    pub(crate) fn side(&self, job: u32) -> Side {
        self.job(job).phase.side()
    }

    pub(crate) fn place_for(&self, job: u32, slot: Slot) -> Place {
        let parent = job - self.job(job).rank + self.routes.end(slot.route, opposite(self.side(job)));
        Place { slot, arrival: slot.arrival(self.routes), parent }
    }

    /// Whether the calls of its chunk would make a cycle if `job` had this `parent`. That must never be: the ranks in a
    /// cycle would spare the slow links, at the small price of one call that is too early.
    pub(crate) fn closes_cycle(&self, job: u32, parent: u32) -> bool {
        let up = |&job: &u32| Some(self.job(job)).filter(|job| !job.is_root).map(|job| job.place.parent);
        parent != self.job(job).place.parent
            && std::iter::successors(Some(parent), up).any(|above| above == job)
    }

    /// Gives `visit` each precedence constraint of `job`, if it has this `parent`.
    #[inline]
    pub(crate) fn for_each_precedence(&self, job: u32, parent: u32, mut visit: impl FnMut(Precedence)) {
        let after = |other: u32| Precedence::After { other, time: self.job(other).place.arrival };
        let before = |other: u32| Precedence::Before { other, time: self.job(other).place.slot.start };
        let &Job { phase, rank, .. } = self.job(job);
        for child in self.children(job) {
            visit(if phase == Phase::Spread { before(child) } else { after(child) });
        }
        if !self.job(parent).is_root {
            return visit(if phase == Phase::Spread { after(parent) } else { before(parent) });
        }
        if !self.instance.is_all_reduce() {
            return;
        }
        // The root spreads the sum once all parts are in. But a rank needs its own part least: those two calls may cross.
        let jobs_per_phase = self.jobs.len() as u32 / 2;
        for other in self.children(if phase == Phase::Spread {
            parent - jobs_per_phase
        } else {
            parent + jobs_per_phase
        }) {
            let Job { place, rank: other_rank, .. } = *self.job(other);
            visit(match (phase, other_rank == rank) {
                (Phase::Spread, false) => after(other),
                (Phase::Sum, false) => before(other),
                (Phase::Spread, true) => Precedence::ArrivesAfter { other, time: place.slot.start },
                (Phase::Sum, true) => Precedence::StartsBy { other, time: place.arrival },
            });
        }
    }

    /// Gives `visit` each other job that holds a link at the same time as `slot` would, and the length of that time.
    #[inline]
    pub(crate) fn for_each_overlap(&self, job: u32, slot: Slot, mut visit: impl FnMut(u32, Time)) {
        if self.resources.collides_with_itself(self.routes, slot.route) {
            visit(job, self.routes.delay(slot.route));
        }
        let mut visits: u64 = 0;
        self.routes.for_each_hop(slot.route, |link, offset| {
            let busy = self.routes.net.link(link).busy;
            let from = slot.start + offset;
            visits += 1;
            for other in self.timeline(link).near(from, busy).filter(|other| other.job != job) {
                visit(other.job, busy - (other.from - from).abs());
                visits += 1;
            }
        });
        self.charge_visits(visits.saturating_sub(VISITS_COVERED));
    }

    /// Whether it is time to charge the extra work, and to check the stop.
    pub(crate) fn has_run_long(&self) -> bool {
        self.extra_work.get() > MAX_EXTRA_WORK
    }

    fn charge_visits(&self, visits: u64) {
        self.extra_work.set(self.extra_work.get() + WORK_PER_VISIT * visits);
    }

    /// The earliest and latest start that the precedences and the deadline allow `job` on the route of `place`.
    pub(crate) fn window(&self, job: u32, place: &Place) -> [Time; 2] {
        let delay = place.arrival - place.slot.start;
        let mut earliest = 0;
        let mut latest = self.deadline - delay;
        self.for_each_precedence(job, place.parent, |precedence| match precedence {
            Precedence::After { time, .. } => earliest = earliest.max(time),
            Precedence::ArrivesAfter { time, .. } => earliest = earliest.max(time - delay),
            Precedence::Before { time, .. } => latest = latest.min(time - delay),
            Precedence::StartsBy { time, .. } => latest = latest.min(time),
        });
        [earliest, latest]
    }

    pub(crate) fn relocate(&mut self, job: u32, place: Place) {
        let old = self.job(job).place.slot;
        let Self { timelines, resources, routes, .. } = self;
        routes.for_each_hop(old.route, |link, offset| {
            timelines[resources.of(link)].remove(Reservation { from: old.start + offset, job });
        });
        let (mut hops, mut visits) = (0, 0);
        routes.for_each_hop(place.slot.route, |link, offset| {
            let timeline = &mut timelines[resources.of(link)];
            timeline.insert(Reservation { from: place.slot.start + offset, job });
            hops += 1;
            if hops > HOPS_COVERED {
                visits += 4 + timeline.len() as u64 / SHIFTS_PER_VISIT;
            }
        });
        self.charge_visits(visits);
        self.detach(job);
        self.attach(job, place);
    }

    fn children(&self, job: u32) -> impl Iterator<Item = u32> {
        let some = |job: u32| (job != NONE).then_some(job);
        std::iter::successors(some(self.job(job).first_child), move |&child| {
            some(self.job(child).next_sibling)
        })
    }

    fn attach(&mut self, job: u32, place: Place) {
        let sibling = std::mem::replace(&mut self.jobs[place.parent as usize].first_child, job);
        self.jobs[job as usize].next_sibling = sibling;
        self.jobs[job as usize].place = place;
    }

    fn detach(&mut self, job: u32) {
        let Job { place: Place { parent, .. }, next_sibling, .. } = *self.job(job);
        let elder = self.children(parent).find(|&child| self.job(child).next_sibling == job);
        match elder {
            Some(elder) => self.jobs[elder as usize].next_sibling = next_sibling,
            None => self.jobs[parent as usize].first_child = next_sibling,
        }
    }
}
