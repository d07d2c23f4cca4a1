//! Fits the missing vertices into an attempt by moving whole subtrees between callers.
//!
//! Give each vertex a label: it must be informed by that round, and calls only after it. Then any matching
//! of vertices to (caller, round) slots that respects the labels is a schedule, and augmenting paths find
//! the largest. New labels, drawn within each vertex's slack, open other paths.

use phonetree_graph::{Forest, Graph, Vertex};
use phonetree_telephone::Timing;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::board::{Attempt, Board, Findings, truncated};
use crate::budget::Budget;
use crate::instance::Instance;
use crate::portfolio::Strategy;

pub(crate) struct Rehang<'a> {
    instance: &'a Instance<'a>,
    attempt: Attempt,
    rng: Pcg64Mcg,
}

impl<'a> Rehang<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>, seed: u64) -> Self {
        Self { instance, attempt: Attempt::default(), rng: Pcg64Mcg::seed_from_u64(seed) }
    }
}

impl Strategy for Rehang<'_> {
    fn run(&mut self, board: &Board, budget: &mut Budget<'_>) -> Findings {
        let work = 3 * self.instance.sweep_work();
        if !budget.has_room_for(work) {
            return Findings::default();
        }
        let forest = self.attempt.sync(board);
        let mut target = board.target();
        let mut finished = None;
        while target >= board.bound.rounds && budget.afford(work) {
            let mut slots = Slots::new(self.instance.graph, forest, target, &mut self.rng);
            slots.shake(forest, &mut self.rng);
            let mut missing: Vec<Vertex> =
                self.instance.graph.vertices().filter(|&vertex| !forest.contains(vertex)).collect();
            missing.shuffle(&mut self.rng);
            missing.into_iter().for_each(|vertex| slots.insert(vertex, &mut self.rng));
            *forest = Forest::from_parents(forest.roots(), &slots.parents);
            if forest.is_spanning() {
                let timing = Timing::new(forest);
                target = timing.rounds() - 1;
                let next = truncated(forest, &timing, target);
                finished = Some(std::mem::replace(forest, next));
            }
        }
        Findings::forest(finished.unwrap_or_else(|| forest.clone()))
    }
}

/// A vertex has one slot for each neighbour: the rounds right after its label.
struct Slots<'g> {
    graph: &'g Graph,
    target: u32,
    labels: Vec<u32>,
    occupants: Vec<Option<Vertex>>,
    parents: Vec<Option<Vertex>>,
    slot_of: Vec<u32>,
    /// How many of each caller's slots have been searched in this sweep.
    searched: Vec<u32>,
    /// Each vertex displaced in a search, with the place of the one that wants its slot.
    queue: Vec<(Vertex, usize)>,
}

impl<'g> Slots<'g> {
    fn new(graph: &'g Graph, forest: &Forest, target: u32, rng: &mut Pcg64Mcg) -> Self {
        let timing = Timing::new(forest);
        let vertices = graph.vertex_count();
        let mut slots = Self {
            graph,
            target,
            labels: vec![target; vertices],
            occupants: vec![None; 2 * graph.edge_count()],
            parents: vec![None; vertices],
            slot_of: vec![0; vertices],
            searched: vec![0; vertices],
            queue: Vec::new(),
        };
        forest.roots().iter().for_each(|&root| slots.labels[root] = 0);
        let eagerness: f64 = rng.random();
        for (parent, child) in forest.edges() {
            let turn = timing.informed_at()[child] - timing.informed_at()[parent];
            let (earliest, latest) = (slots.labels[parent] + turn, target - timing.needs()[child]);
            // An early label gives a vertex spare slots, and a late one more callers.
            let is_early = earliest == latest || rng.random_bool(eagerness);
            slots.labels[child] = if is_early {
                earliest
            } else if rng.random() {
                latest
            } else {
                rng.random_range(earliest..=latest)
            };
            slots.seat(child, parent, graph.arcs(parent).start + turn as usize - 1);
        }
        slots
    }

    fn seat(&mut self, vertex: Vertex, parent: Vertex, slot: usize) {
        (self.occupants[slot], self.parents[vertex], self.slot_of[vertex]) =
            (Some(vertex), Some(parent), slot as u32);
    }

    /// The slots of `caller` that are early enough for `vertex`.
    fn usable(&self, caller: Vertex, vertex: Vertex) -> std::ops::Range<usize> {
        let arcs = self.graph.arcs(caller);
        arcs.start
            ..arcs.end.min(arcs.start + self.labels[vertex].saturating_sub(self.labels[caller]) as usize)
    }

    /// Moves vertices to free slots that are no later than their own, which makes slack.
    fn shake(&mut self, forest: &Forest, rng: &mut Pcg64Mcg) {
        const SLOTS_TRIED: usize = 8;
        for (parent, vertex) in forest.edges() {
            let round = |caller: Vertex, slot: usize| {
                self.labels[caller] as usize + slot - self.graph.arcs(caller).start
            };
            let mut best =
                (round(parent, self.slot_of[vertex] as usize), parent, self.slot_of[vertex] as usize);
            for &caller in self.graph.neighbors(vertex) {
                if let Some(slot) =
                    self.usable(caller, vertex).take(SLOTS_TRIED).find(|&slot| self.occupants[slot].is_none())
                    && (round(caller, slot) < best.0 || round(caller, slot) == best.0 && rng.random())
                {
                    best = (round(caller, slot), caller, slot);
                }
            }
            self.occupants[self.slot_of[vertex] as usize] = None;
            self.seat(vertex, best.1, best.2);
        }
    }

    /// Seats `missing` by an augmenting path. Failing that, it takes the place of a random leaf that it
    /// competes with, so that the next sweep tries somewhere else.
    fn insert(&mut self, missing: Vertex, rng: &mut Pcg64Mcg) {
        self.queue.clear();
        self.queue.push((missing, 0));
        let mut next = 0;
        while let Some(&(vertex, _)) = self.queue.get(next) {
            for &caller in self.graph.neighbors(vertex) {
                for slot in self.usable(caller, vertex).skip(self.searched[caller] as usize) {
                    let Some(occupant) = self.occupants[slot] else {
                        self.shift(next, caller, slot);
                        return self.reopen_search(next);
                    };
                    self.searched[caller] += 1;
                    self.queue.push((occupant, next));
                }
            }
            next += 1;
        }
        let place = rng.random_range(0..self.queue.len());
        let (leaf, rival) = self.queue[place];
        if self.labels[leaf] == self.target
            && let Some(parent) = self.parents[leaf].take()
        {
            self.shift(rival, parent, self.slot_of[leaf] as usize);
        }
    }

    /// Slots that a successful search passed may still lead somewhere; those of a failed one do not.
    fn reopen_search(&mut self, last: usize) {
        // Hubs stay closed for this sweep, or searches through them would be quadratic.
        const LONGEST_REOPENED: usize = 64;
        if self.queue.len() <= LONGEST_REOPENED {
            self.queue[..=last]
                .iter()
                .flat_map(|&(vertex, _)| self.graph.neighbors(vertex).iter().take(LONGEST_REOPENED))
                .for_each(|&caller| self.searched[caller] = 0);
        }
    }

    fn shift(&mut self, mut place: usize, mut caller: Vertex, mut slot: usize) {
        loop {
            let (vertex, rival) = self.queue[place];
            let vacated = self.parents[vertex].map(|parent| (parent, self.slot_of[vertex] as usize));
            self.seat(vertex, caller, slot);
            let Some(vacated) = vacated else { return };
            (place, (caller, slot)) = (rival, vacated);
        }
    }
}
