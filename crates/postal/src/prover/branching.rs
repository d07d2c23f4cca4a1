//! Which call to choose next: one for the vertex that was in most conflicts of late, over the link that it had last.

use std::collections::BinaryHeap;

use phonetree_graph::Vertex;
use phonetree_schedule::timed::{Fact, Link};

use super::engine::{Conflict, Engine};
use crate::instance::Instance;
use crate::tree::Tree;

/// Each conflict counts this much more than the one before.
const GROWTH: f64 = 1.05;
/// Activities are scaled down when they come to this.
const HIGHEST: f64 = 1e100;
/// How far up the former links are followed, to see that they do not run in a circle.
const LOOKAHEAD: usize = 8;
/// A call whose deadline has been moved up so often may be on a circle of chosen calls.
const SUSPICIOUS_CHOICES: usize = 2;

pub(super) struct Branching {
    activities: Vec<f64>,
    increment: f64,
    /// The vertices that may lack a call, by the bits of their activity. Outdated entries are skipped.
    queue: BinaryHeap<(u64, Vertex)>,
    is_queued: Vec<bool>,
    pub(super) former_links: Vec<Option<u32>>,
}

pub(super) enum Choice {
    Fact(Fact),
    Conflict(Conflict),
    /// Every vertex that must know has its call. Each link is after the one to its caller.
    Done(Vec<u32>),
}

impl Branching {
    pub(super) fn new(instance: &Instance<'_>, tree: &Tree) -> Self {
        let count = instance.wiring.vertex_count();
        // Until there are conflicts, those that are farthest go first.

        let activities = instance
            .wiring
            .vertices()
            .map(|vertex| instance.finish(vertex) as f64 / (tree.ticks + 1) as f64)
            .collect();
        let mut branching = Self {
            activities,
            increment: 1.0,
            queue: BinaryHeap::new(),
            is_queued: vec![true; count],
            former_links: vec![None; count],
        };
        branching.requeue();
        branching.follow(instance, tree);
        branching
    }

    pub(super) fn follow(&mut self, instance: &Instance<'_>, tree: &Tree) {
        for &number in &tree.links {
            self.former_links[instance.link(number as usize).to] = Some(number);
        }
    }

    fn requeue(&mut self) {
        let queued =
            (0..self.is_queued.len() as u32).map(Vertex::new).filter(|&vertex| self.is_queued[vertex]);
        self.queue = queued.map(|vertex| (self.activities[vertex].to_bits(), vertex)).collect();
    }

    pub(super) fn enqueue(&mut self, vertex: Vertex) {
        if !std::mem::replace(&mut self.is_queued[vertex], true) {
            self.queue.push((self.activities[vertex].to_bits(), vertex));
        }
    }

    pub(super) fn bump(&mut self, vertex: Vertex) {
        self.activities[vertex] += self.increment;
        if self.is_queued[vertex] {
            self.queue.push((self.activities[vertex].to_bits(), vertex));
        }
    }

    pub(super) fn end_conflict(&mut self) {
        self.increment *= GROWTH;
        let is_too_high = self.increment > HIGHEST;
        if is_too_high {
            for activity in self.activities.iter_mut().chain([&mut self.increment]) {
                *activity /= HIGHEST;
            }
        }
        if is_too_high || self.queue.len() > 4 * self.is_queued.len() {
            self.requeue();
        }
    }

    fn pop(&mut self) -> Option<Vertex> {
        loop {
            let (bits, vertex) = self.queue.pop()?;
            if bits == self.activities[vertex].to_bits() && std::mem::take(&mut self.is_queued[vertex]) {
                return Some(vertex);
            }
        }
    }
}

impl Engine<'_> {
    fn must_be_called(&self, vertex: Vertex) -> bool {
        self.trail.most(vertex.index()) < Fact::NEVER && !self.instance.windows.is_source(vertex)
    }

    /// Whether a call along `link` is sure to arrive by the time that its callee must know.
    fn serves(&self, link: usize) -> bool {
        self.trail.most(self.rules.arrival(link)) <= self.trail.most(self.instance.link(link).to.index())
    }

    pub(super) fn choose(&mut self) -> Choice {
        while let Some(vertex) = self.branching.pop() {
            let entering = self.instance.wiring.entering(vertex);
            self.work += 10 + entering.len() as u64;
            if !self.must_be_called(vertex) || entering.clone().any(|link| self.serves(link)) {
                continue;
            }
            let deadline = self.trail.most(vertex.index());
            let arrival = |link: &usize| self.trail.least(self.rules.arrival(*link));
            let former = self.branching.former_links[vertex].map(|link| link as usize);
            let link = former.filter(|link| arrival(link) <= deadline && !self.runs_in_a_circle(vertex));
            let link = link.or_else(|| entering.min_by_key(arrival)).expect("the entry rule holds");
            return self.choose_call(link, deadline);
        }
        self.complete()
    }

    /// The choice that the call along `link` arrives by its callee's `deadline`, unless that closes a circle once again.
    /// Each deadline on a circle moves up the next, lap after lap, so the callee is then given a path from a source.
    fn choose_call(&mut self, mut link: usize, deadline: i64) -> Choice {
        let Link { from: caller, to: callee, .. } = self.instance.link(link);
        let view = Fact::at_most(self.rules.arrival(link), deadline).view;
        if self.trail.has_moved(view, SUSPICIOUS_CHOICES) && !self.leads_to_a_source(caller, callee) {
            let growth = self.grow_region(callee, deadline + 1);
            let (region, first_entry) = growth.hardest_region();
            if first_entry > deadline {
                return Choice::Conflict(Conflict::Region(self.region_step(region, callee, deadline)));
            }
            for step in growth.path(&self.instance.wiring) {
                self.branching.former_links[self.instance.link(step).to] = Some(step as u32);
                link = step;
            }
        }
        Choice::Fact(Fact::at_most(self.rules.arrival(link), deadline))
    }

    fn former_caller(&self, callee: Vertex) -> Option<Vertex> {
        self.branching.former_links[callee].map(|link| self.instance.link(link as usize).from)
    }

    /// Whether the former links lead up from `vertex` to a source, and not through `avoided`.
    fn leads_to_a_source(&mut self, mut vertex: Vertex, avoided: Vertex) -> bool {
        for _ in self.instance.wiring.vertices() {
            self.work += 1;
            match self.former_caller(vertex) {
                Some(caller) if vertex != avoided => vertex = caller,
                _ => break,
            }
        }
        self.instance.windows.is_source(vertex)
    }

    fn runs_in_a_circle(&self, vertex: Vertex) -> bool {
        let caller = |&callee: &Vertex| self.former_caller(callee);
        std::iter::successors(caller(&vertex), caller).take(LOOKAHEAD).any(|above| above == vertex)
    }

    /// The tree of the chosen calls, unless some of no delay vouch for each other in a circle.
    fn complete(&mut self) -> Choice {
        let wiring = &*self.instance.wiring;
        self.work += 4 * self.instance.size();
        let mut is_reached: Vec<bool> =
            wiring.vertices().map(|vertex| !self.must_be_called(vertex)).collect();
        let mut links = Vec::new();
        let mut callers = self.instance.sources.clone();
        while let Some(caller) = callers.pop() {
            for link in wiring.leaving(caller) {
                let callee = self.instance.link(link).to;
                if !is_reached[callee] && self.serves(link) {
                    is_reached[callee] = true;
                    links.push(link as u32);
                    callers.push(callee);
                }
            }
        }
        let unreached = wiring.vertices().filter(|&vertex| !is_reached[vertex]);
        let Some(deadline) = unreached.clone().map(|vertex| self.trail.most(vertex.index())).min() else {
            return Choice::Done(links);
        };

        // The first of those to know need a call from outside.
        let region: Vec<Vertex> =
            unreached.filter(|vertex| self.trail.most(vertex.index()) == deadline).collect();
        let first = region[0];
        self.enter(region, first)
    }
}
