//! Local search. It sets a deadline that a plan misses, and moves calls until none breaks a rule.

mod calendar;
mod draft;
mod tighten;
mod walk;

use draft::Draft;
use phonetree_search::{Budget, Strategy};
use rand::{Rng, SeedableRng};
use tighten::WORK_PER_JOB;
pub(crate) use tighten::tightened;
use walk::{Temper, Walk};

use crate::greedy::{Style, greedy};
use crate::incumbent::{Findings, Incumbent};
use crate::instance::Instance;
use crate::net::Time;
use crate::plan::Plan;
use crate::random::{Random, knob};

const WORK_PER_TRY: u64 = 70;
const STEPS_BETWEEN_LOOKS_AT_THE_CLOCK: usize = 256;

/// Where a walk's deadline is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aim {
    /// At the bound, which most often can be met.
    Bound,
    /// Somewhere below the best plan.
    Shorter,
}

struct Attempt<'a> {
    walk: Walk<'a>,
    work_left: i64,
    temper: Temper,
    least: usize,
}

pub(crate) struct Repair<'a> {
    instance: &'a Instance,
    aim: Aim,
    attempt: Option<Attempt<'a>>,
    attempts: u64,
    rng: Random,
}

impl<'a> Repair<'a> {
    pub(crate) fn new(instance: &'a Instance, aim: Aim, seed: u64) -> Self {
        Self { instance, aim, attempt: None, attempts: 0, rng: Random::seed_from_u64(seed) }
    }

    fn deadline(&mut self, lower: Time, upper: Time) -> Time {
        match self.aim {
            Aim::Bound => lower,
            Aim::Shorter => upper - 1 - ((upper - 1 - lower) >> self.rng.random_range(1..8)),
        }
    }

    fn begin(&mut self, best: &Plan, lower: Time, budget: &mut Budget<'_>) -> Attempt<'a> {
        self.attempts += 1;
        let jobs = self.instance.job_count() as u64;
        budget.charge(WORK_PER_JOB * jobs);
        let mut fresh = None;
        if self.attempts > 1 && self.rng.random_bool(knob("FRESH", 0.2)) {
            fresh = greedy(self.instance, &Style::random(&mut self.rng), budget.stop());
        }
        budget.charge(fresh.as_ref().map_or(0, |(_, work)| *work));
        let temper = Temper {
            temperature: self.rng.random_range(knob("T0", 0.1)..knob("T1", 0.35)) as f32,
            steepness: libm::exp2(self.rng.random_range(knob("S0", -5.0)..knob("S1", 0.0))) as f32,
            late: libm::exp2(self.rng.random_range(knob("L0", 0.0)..knob("L1", 1.0))) as f32,
            overlap: libm::exp2(self.rng.random_range(knob("O0", -1.0)..knob("O1", 1.0))) as f32,
        };
        let mut walk =
            Walk::new(Draft::new(self.instance, fresh.as_ref().map_or(best, |(plan, _)| plan)), temper);
        walk.aim_at(self.deadline(lower, best.length));
        // Most attempts are short, and each length gets about the same work in all.
        let length = 1 << (self.attempts.trailing_zeros() / 2 * 2).min(10);
        Attempt {
            walk,
            work_left: ((knob("BASE", 5e6) as u64 + knob("PER", 5000.0) as u64 * jobs) * length) as i64,
            temper,
            least: usize::MAX,
        }
    }
}

impl Strategy<Incumbent> for Repair<'_> {
    fn run(&mut self, incumbent: &Incumbent, budget: &mut Budget<'_>) -> Findings {
        let mut findings = Findings::default();
        let log = knob("LOG", 0.0) > 0.0;
        while budget.can_go_on() && !findings.closes(incumbent) {
            let best = findings
                .plan
                .as_ref()
                .filter(|plan| plan.length < incumbent.upper())
                .unwrap_or(&incumbent.plan);
            let is_useful =
                |attempt: &Attempt<'_>| attempt.work_left > 0 && attempt.walk.draft.deadline < best.length;
            if let Some(a) = self.attempt.as_ref().filter(|a| log && !is_useful(a)) {
                eprintln!(
                    "fail {} now {} least {} {:?}",
                    a.walk.draft.deadline,
                    a.walk.suspects.len(),
                    a.least,
                    a.temper
                );
            }
            let mut attempt = match self.attempt.take().filter(is_useful) {
                Some(attempt) => attempt,
                None if budget.has_room_for(WORK_PER_JOB * self.instance.job_count() as u64) => {
                    self.begin(best, incumbent.lower(), budget)
                }
                None => break,
            };
            attempt.walk.draft.deadline = attempt.walk.draft.deadline.max(incumbent.lower());

            let tries: u64 =
                (0..STEPS_BETWEEN_LOOKS_AT_THE_CLOCK).map(|_| attempt.walk.step(&mut self.rng)).sum();
            let mut work = WORK_PER_TRY * tries;
            attempt.work_left -= work as i64;
            attempt.least = attempt.least.min(attempt.walk.suspects.len());
            if attempt.walk.suspects.is_empty() {
                attempt.walk.draft.tighten(budget.stop(), &mut work);
                let plan = attempt.walk.draft.plan();
                if log {
                    eprintln!(
                        "OK {} -> {} left {} {:?}",
                        attempt.walk.draft.deadline,
                        plan.length,
                        attempt.work_left / 1000000,
                        attempt.temper
                    );
                }
                if plan.length > incumbent.lower() {
                    attempt.walk.aim_at(self.deadline(incumbent.lower(), plan.length));
                    attempt.work_left = attempt.work_left.max(knob("BASE", 5e6) as i64 * 4);
                }
                findings.offer(plan, if self.aim == Aim::Bound { "bound" } else { "shorter" });
            }
            budget.charge(work);
            self.attempt = Some(attempt);
        }
        findings
    }
}
