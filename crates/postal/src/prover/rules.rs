//! The two rules: what follows from each, and why.
//!
//! *Calls:* a vertex makes its calls one at a time, once it knows. A call's *due* time is the latest at which it may
//! end. *Entry:* a vertex knows when the first call to it arrives.

use std::sync::Arc;

use phonetree_graph::Vertex;
use phonetree_schedule::timed::Fact;

use super::engine::Conflict;
use super::trail::{Reason, Trail};
use crate::instance::Instance;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Job {
    due: i64,
    busy: i64,
    link: usize,
}

/// One rule, at one vertex.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    Calls(Vertex),
    Entry(Vertex),
}

pub(super) struct Rules<'a> {
    instance: Arc<Instance<'a>>,
    /// The length that is asked for. Past it, one time is as good as another.
    pub(super) end: i64,
    jobs: Vec<Job>,
    /// For each job, when it and those before it end at the soonest, and how long they could wait.
    ends: Vec<(i64, i64)>,
}

fn set(trail: &mut Trail, fact: Fact) -> Result<(), Conflict> {
    if trail.fails(fact) {
        return Err(Conflict::Rule(trail.strongest(fact.view ^ 1).negated()));
    }
    if !trail.holds(fact) {
        trail.push(fact, Reason::Rule);
    }
    Ok(())
}

impl<'a> Rules<'a> {
    pub(super) fn new(instance: &Arc<Instance<'a>>, end: i64) -> Self {
        Self { instance: Arc::clone(instance), end, jobs: Vec::new(), ends: Vec::new() }
    }

    /// The number of the time of a link.
    #[inline]
    pub(super) fn arrival(&self, link: usize) -> usize {
        self.instance.wiring.vertex_count() + link
    }

    /// The vertex whose time a fact is about, or to which its link leads.
    pub(super) fn subject(&self, fact: Fact) -> Vertex {
        let link = fact.time().checked_sub(self.instance.wiring.vertex_count());
        link.map_or(Vertex::new(fact.time() as u32), |link| self.instance.link(link).to)
    }

    /// The rule that may have more to say once `fact` holds. That which gives `fact` is the one for its negation.
    #[inline]
    pub(super) fn woken_by(&self, fact: Fact) -> Rule {
        match (fact.time().checked_sub(self.instance.wiring.vertex_count()), fact.is_upper()) {
            (None, false) => Rule::Calls(Vertex::new(fact.time() as u32)),
            (None, true) => Rule::Entry(Vertex::new(fact.time() as u32)),
            (Some(link), false) => Rule::Entry(self.instance.link(link).to),
            (Some(link), true) => Rule::Calls(self.instance.link(link).from),
        }
    }

    /// Draws the rule's conclusions. Adds to `work` for each link.
    pub(super) fn propagate(
        &mut self,
        rule: Rule,
        trail: &mut Trail,
        work: &mut u64,
    ) -> Result<(), Conflict> {
        match rule {
            Rule::Calls(caller) => {
                *work += 4 + 2 * self.instance.wiring.leaving(caller).len() as u64;
                self.propagate_calls(caller, trail, work)
            }
            Rule::Entry(callee) if self.instance.windows.is_source(callee) => Ok(()),
            Rule::Entry(callee) => {
                *work += 2 + self.instance.wiring.entering(callee).len() as u64;
                self.propagate_entry(callee, trail)
            }
        }
    }

    fn propagate_entry(&self, callee: Vertex, trail: &mut Trail) -> Result<(), Conflict> {
        let deadline = trail.most(callee.index());
        // A deadline that was learnt for a greater length may lie past the present end.
        let mut soonest = 1 + if deadline < Fact::NEVER { deadline } else { self.end };
        let mut in_time = 0;
        let mut last_in_time = 0;
        for link in self.instance.wiring.entering(callee) {
            let arrival = trail.least(self.arrival(link));
            soonest = soonest.min(arrival);
            if arrival <= deadline {
                in_time += 1;
                last_in_time = link;
            }
        }
        set(trail, Fact::at_least(callee.index(), soonest))?;
        if in_time == 1 && deadline < Fact::NEVER {
            set(trail, Fact::at_most(self.arrival(last_in_time), deadline))?;
        }
        Ok(())
    }

    /// Lists the calls that must be made, by due time, if `latest_arrival` gives the limit of each time.
    fn gather_jobs(&mut self, caller: Vertex, latest_arrival: impl Fn(usize) -> i64) {
        self.jobs.clear();
        for number in self.instance.wiring.leaving(caller) {
            let latest = latest_arrival(self.arrival(number));
            if latest < Fact::NEVER {
                let link = self.instance.link(number);
                let busy = i64::from(link.busy);
                self.jobs.push(Job { due: latest - i64::from(link.delay) + busy, busy, link: number });
            }
        }
        self.jobs.sort_unstable();
    }

    fn propagate_calls(&mut self, caller: Vertex, trail: &mut Trail, work: &mut u64) -> Result<(), Conflict> {
        self.gather_jobs(caller, |time| trail.most(time));
        let knows = trail.least(caller.index());
        self.ends.clear();
        let mut end = knows;
        let mut least_slack = Fact::NEVER;
        for job in &self.jobs {
            end += job.busy;
            least_slack = least_slack.min(job.due - end);
            self.ends.push((end, job.due - end));
        }
        if !self.jobs.is_empty() {
            set(trail, Fact::at_most(caller.index(), knows + least_slack))?;
        }

        for number in self.instance.wiring.leaving(caller) {
            let time = self.arrival(number);
            if trail.least(time) > self.end {
                continue;
            }
            let link = self.instance.link(number);
            let busy = i64::from(link.busy);
            // It must come after each beginning of the list that cannot wait for it, and that it is not part of.
            let mut start = knows;
            if busy > least_slack {
                let latest = trail.most(time);
                let own = Job { due: latest - i64::from(link.delay) + busy, busy, link: number };
                let before = &self.ends[..self.jobs.partition_point(|job| *job < own)];
                *work += before.len() as u64 / 8;
                start = before.iter().rfind(|&&(_, slack)| slack < busy).map_or(knows, |&(end, _)| end);
            }
            set(trail, Fact::at_least(time, (start + i64::from(link.delay)).min(self.end + 1)))?;
        }
        Ok(())
    }

    /// Adds to `premises` the weakest facts from before `place` on the trail that give `fact` by its rule.
    pub(super) fn explain(&mut self, fact: Fact, place: usize, trail: &Trail, premises: &mut Vec<Fact>) {
        let denial = fact.negated();
        let bound =
            |view: u32| if view == denial.view { denial.bound } else { trail.bound_before(view, place) };
        let mut add =
            |premise: Fact| premises.extend(Some(premise).filter(|premise| premise.view != denial.view));
        match self.woken_by(denial) {
            Rule::Entry(callee) => {
                let arrivals = self.instance.wiring.entering(callee).map(|link| self.arrival(link));
                let soonest =
                    arrivals.clone().map(|time| bound(2 * time as u32)).min().unwrap_or(Fact::NEVER);
                let deadline = if fact.is_upper() { soonest - 1 } else { -denial.bound };
                add(Fact::at_most(callee.index(), deadline));
                for time in arrivals {
                    add(Fact::at_least(time, deadline + 1));
                }
            }
            Rule::Calls(caller) => {
                self.gather_jobs(caller, |time| -bound(2 * time as u32 + 1));
                let mut end = bound(2 * caller.number());
                let last = self.jobs.iter().position(|job| {
                    end += job.busy;
                    end > job.due
                });
                let last = last.expect("the rule gave the fact");
                let mut due = self.jobs[last].due;
                let mut excess = end - due - 1;
                let mut busy = 0;
                self.jobs.truncate(last + 1);
                self.jobs.retain(|job| {
                    let is_spare = job.busy <= excess && job.busy > 0 && job.due < due;
                    excess -= if is_spare { job.busy } else { 0 };
                    busy += if is_spare { 0 } else { job.busy };
                    !is_spare
                });
                if fact.is_upper() {
                    due += excess;
                }
                add(Fact::at_least(caller.index(), due + 1 - busy));
                for job in &self.jobs {
                    add(Fact::at_most(
                        self.arrival(job.link),
                        due - job.busy + i64::from(self.instance.link(job.link).delay),
                    ));
                }
            }
        }
    }
}
