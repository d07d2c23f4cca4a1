//! The smooth form of the `weights` bound.
//!
//! Where the certificate takes the most that a loose schedule collects, this sums 2^(what it collects) over
//! all of them. The logarithm of that sum, less the total weight, is convex in the weights; its gradient is
//! how often each vertex is informed on average, less one; and where it is negative the bound holds.

use std::ops::Range;

use phonetree_graph::Vertex;

use super::steps::{distinct, hub};
use super::wide::{Quad, Wide};
use super::{Assumption, Move, Plan};
use crate::region::Region;

pub(super) const WORK_PER_BLOCK: u64 = 55;
const WORK_PER_ROW: u64 = 110;
/// A hub's states are not worked out four at a time.
const HUB_SLOWDOWN: u64 = 7;
const WORK_PER_VERTEX: u64 = 100;

#[derive(Clone, Default)]
struct Member {
    is_distinct: bool,
    blocks: u32,
    sums_start: u32,
    flows_start: u32,
    /// The fewest rounds left at which it may be called.
    callable_from: u32,
    /// For a source, or the callee of a call assumed made: the rounds that it starts with.
    start: Option<u32>,
}

impl Member {
    fn row(&self, left: u32) -> usize {
        (self.sums_start + left * self.blocks) as usize
    }

    fn flows(&self) -> Range<usize> {
        self.flows_start as usize..(self.flows_start + self.blocks) as usize
    }

    /// Its state after a call from its neighbour number `place`.
    fn entry_state(&self, place: usize) -> usize {
        if self.is_distinct { 1 << place } else { place + 1 }
    }
}

/// One round, known by the rounds left after it.
#[derive(Clone, Default)]
struct Level {
    /// Who can be informed before it, and whether the round is free for a call.
    callers: Vec<(Vertex, bool)>,
    /// For each arc, the sum behind a call along it.
    calls: Vec<Wide>,
    barred_arcs: Vec<usize>,
}

pub(super) struct Objective {
    members: Vec<Member>,
    /// The vertices by degree and distance, in which order the branches are predictable.
    order: Vec<Vertex>,
    /// For each arc, the arc back, and where the flow along it goes.
    arcs: Vec<(u32, u32)>,
    levels: Vec<Level>,
    /// For each vertex, number of rounds left and state, the sum over all that it can still do.
    sums: Vec<Quad>,
    flow_blocks: usize,
    work: u64,
    /// As of the last gradient.
    pub(super) openings: Vec<(Move, f32)>,
}

fn blocks(degree: usize, distinct_up_to: u32) -> u32 {
    (if degree <= distinct_up_to as usize { 1 << degree } else { degree + 1 }).div_ceil(4) as u32
}

impl Objective {
    /// The number of blocks of sums, which sets both memory and time.
    pub(super) fn size(core: &Region, rounds: u32, distinct_up_to: u32) -> u64 {
        let rows = |vertex: Vertex| {
            u64::from(blocks(core.graph.degree(vertex), distinct_up_to))
                * u64::from(rounds - core.distances[vertex] + 1)
        };
        core.graph.vertices().map(rows).sum()
    }

    pub(super) fn new(core: &Region, plan: Plan) -> Self {
        let graph = &core.graph;
        let mut order: Vec<Vertex> = graph.vertices().collect();
        order.sort_by_key(|&vertex| (graph.degree(vertex), core.distances[vertex]));
        let mut members = vec![Member::default(); order.len()];
        let (mut sums_start, mut flows_start) = (0, 0);
        for &vertex in &order {
            let (blocks, is_distinct) = (
                blocks(graph.degree(vertex), plan.distinct_up_to),
                graph.degree(vertex) <= plan.distinct_up_to as usize,
            );
            members[vertex] = Member { is_distinct, blocks, sums_start, flows_start, ..Member::default() };
            sums_start += blocks * (plan.rounds - core.distances[vertex] + 1);
            flows_start += blocks;
        }
        let arc = |caller: Vertex, callee: Vertex| {
            let place = graph.neighbors(callee).partition_point(|&neighbor| neighbor < caller);
            (
                (graph.arcs(callee).start + place) as u32,
                4 * members[callee].flows_start + members[callee].entry_state(place) as u32,
            )
        };
        let arcs: Vec<(u32, u32)> = graph
            .vertices()
            .flat_map(|caller| graph.neighbors(caller).iter().map(move |&callee| arc(caller, callee)))
            .collect();
        let (levels, sums) = (
            vec![Level::default(); plan.rounds as usize],
            vec![Quad::new([Wide::ONE; 4]); sums_start as usize],
        );
        Self {
            members,
            order,
            arcs,
            levels,
            sums,
            flow_blocks: flows_start as usize,
            work: 0,
            openings: Vec::new(),
        }
    }

    /// That of one value and its gradient, under the present assumptions.
    pub(super) fn work(&self) -> u64 {
        self.work
    }

    pub(super) fn assume(&mut self, core: &Region, assumptions: &[Assumption]) {
        let rounds = self.levels.len() as u32;
        core.graph
            .vertices()
            .for_each(|vertex| self.members[vertex].start = core.is_source(vertex).then_some(rounds));
        self.levels.iter_mut().for_each(|level| level.barred_arcs.clear());
        let mut taken = Vec::new();
        for &(Move { caller, callee, left }, is_made) in assumptions {
            if is_made {
                self.members[callee].start = Some(left);
                taken.push((caller, left));
            } else {
                self.levels[left as usize].barred_arcs.extend(core.graph.arc(caller, callee));
            }
        }
        taken.sort_unstable();
        for (vertex, member) in core.graph.vertices().zip(&mut self.members) {
            member.callable_from = member.start.map_or(core.need(vertex), |_| u32::MAX);
        }

        // Only rows that some call can lead to are worked out, which is ever fewer as calls are assumed.
        let mut is_reached = vec![false; self.members.len()];
        self.work = WORK_PER_VERTEX * self.members.len() as u64;
        for (left, level) in (0..rounds).zip(&mut self.levels).rev() {
            let members = &self.members;
            let is_free = |vertex: Vertex| {
                !core.is_reserved(vertex, left)
                    && (members[vertex].start.is_none() || taken.binary_search(&(vertex, left)).is_err())
            };
            let callers = self
                .order
                .iter()
                .filter(|&&vertex| members[vertex].start.map_or(is_reached[vertex], |start| start > left));
            level.callers = callers.map(|&vertex| (vertex, is_free(vertex))).collect();
            level.calls.clear();
            level.calls.resize(self.arcs.len(), Wide::ZERO);
            for &(caller, _) in level.callers.iter().filter(|(_, is_free)| *is_free) {
                core.graph.neighbors(caller).iter().for_each(|&callee| is_reached[callee] = true);
                self.work += WORK_PER_ROW
                    + WORK_PER_BLOCK
                        * u64::from(members[caller].blocks)
                        * if members[caller].is_distinct { 1 } else { HUB_SLOWDOWN };
            }
        }
    }

    pub(super) fn value(&mut self, core: &Region, weights: &[f64]) -> f64 {
        let factors: Vec<Wide> = weights.iter().map(|&weight| Wide::from_log2(weight)).collect();
        let rounds = self.levels.len() as u32;
        for left in 0..rounds {
            let (done, ahead) = self.levels.split_at_mut(left as usize);
            let level = &mut ahead[0];
            let mut offer = |callee: Vertex| {
                let member = &self.members[callee];
                if member.callable_from <= left {
                    let sums = &self.sums[member.row(left)..];
                    for (place, &(inward, _)) in self.arcs[core.graph.arcs(callee)].iter().enumerate() {
                        let state = member.entry_state(place);
                        level.calls[inward as usize] = factors[callee] * sums[state / 4].lane(state % 4);
                    }
                }
            };
            match done.last() {
                Some(later) => later.callers.iter().for_each(|&(callee, _)| offer(callee)),
                None => self.order.iter().copied().for_each(offer),
            }
            level.barred_arcs.iter().for_each(|&arc| level.calls[arc] = Wide::ZERO);
            for &(vertex, is_free) in &level.callers {
                let (member, calls) = (&self.members[vertex], &level.calls[core.graph.arcs(vertex)]);
                let (later, now) =
                    self.sums[member.row(left)..member.row(left + 2)].split_at_mut(member.blocks as usize);
                match (is_free, member.is_distinct) {
                    (false, _) => now.copy_from_slice(later),
                    (true, true) => distinct::sum(calls, later, now, rounds - core.distances[vertex] - left),
                    (true, false) => hub::sum(calls, later, now),
                }
            }
        }
        let term = |(member, weight): (&Member, &f64)| {
            member.start.map_or(-weight, |left| self.sums[member.row(left)].lane(0).log2())
        };
        self.members.iter().zip(weights).map(term).sum()
    }

    /// The gradient at the weights last passed to `value`.
    pub(super) fn gradient(&mut self, core: &Region) -> Vec<f64> {
        let mut flows = vec![[0.0; 4]; self.flow_blocks];
        let (mut next, mut called) = (flows.clone(), vec![0.0; self.arcs.len()]);
        let mut totals = vec![0.0f32; self.arcs.len()];
        self.openings.clear();
        for (left, level) in (0..self.levels.len() as u32).zip(&self.levels).rev() {
            for &(vertex, is_free) in &level.callers {
                let (member, arcs) = (&self.members[vertex], core.graph.arcs(vertex));
                let (own, own_next) = (&mut flows[member.flows()], &mut next[member.flows()]);
                if member.start == Some(left + 1) {
                    own[0][0] = 1.0;
                }
                let (later, now) =
                    self.sums[member.row(left)..member.row(left + 2)].split_at(member.blocks as usize);
                let (calls, called) = (&level.calls[arcs.clone()], &mut called[arcs]);
                match (is_free, member.is_distinct) {
                    (false, _) => own_next.copy_from_slice(own),
                    (true, true) => distinct::share(calls, later, now, own, own_next, called),
                    (true, false) => hub::share(calls, later, now, own, own_next, called),
                }
                if is_free && member.start.is_some() {
                    let open = core
                        .graph
                        .neighbors(vertex)
                        .iter()
                        .zip(&*called)
                        .zip(calls)
                        .filter(|(_, sum)| !sum.is_zero());
                    self.openings.extend(
                        open.map(|((&callee, &chance), _)| (Move { caller: vertex, callee, left }, chance)),
                    );
                }
            }
            for ((&(_, entry), called), total) in self.arcs.iter().zip(&mut called).zip(&mut totals) {
                next.as_flattened_mut()[entry as usize] += *called;
                *total += std::mem::take(called);
            }
            std::mem::swap(&mut flows, &mut next);
            next.fill([0.0; 4]);
        }
        let visits = |vertex: Vertex| {
            self.arcs[core.graph.arcs(vertex)]
                .iter()
                .map(|&(inward, _)| f64::from(totals[inward as usize]))
                .sum::<f64>()
        };
        core.graph
            .vertices()
            .map(|vertex| if self.members[vertex].start.is_some() { 0.0 } else { visits(vertex) - 1.0 })
            .collect()
    }
}
