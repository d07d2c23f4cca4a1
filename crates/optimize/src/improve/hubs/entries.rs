//! Whom the hubs call, as pairs of a hub and its callee, the most urgent first.

use std::cmp::Reverse;
use std::ops::Range;

use phonetree_flow::{Offer, min_weight_cover};
use phonetree_graph::{Clusters, Graph, Vertex};
use phonetree_search::Budget;

use super::opening::Opening;
use crate::instance::Instance;

/// A part is taken to need a round for each further vertex, up to this many.
const LONGEST_NEED: usize = 12;
/// Two searches of each ball.
const SWEEPS_PER_COVERING: u64 = 1;

/// One entry for each part that the opening has not touched, shared out so that the last hub is done soonest.
pub(super) fn one_for_each_part(graph: &Graph, opening: &Opening) -> Vec<(Vertex, Vertex)> {
    let parts = Clusters::components(graph, |vertex| !opening.is_hub[vertex]);
    let mut untouched: Vec<&[Vertex]> =
        parts.iter().filter(|part| !part.iter().any(|&member| opening.forest.contains(member))).collect();
    untouched.sort_by_key(|part| Reverse(part.len()));
    let mut offers = Vec::new();
    for (customer, part) in (0..).zip(&untouched) {
        let need = (part.len() - 1).min(LONGEST_NEED) as u64;
        let mut hubs: Vec<Vertex> = part
            .iter()
            .flat_map(|&member| graph.neighbors(member))
            .copied()
            .filter(|&other| opening.is_hub[other])
            .collect();
        hubs.sort_unstable();
        hubs.dedup();
        offers.extend(
            hubs.into_iter()
                .map(|hub| Offer::new(hub.number(), customer, u64::from(opening.busy_until[hub]) + need)),
        );
    }
    let cover = min_weight_cover(untouched.len(), &offers).expect("each part is next to a hub");
    let entry = |offer: &Offer| {
        let hub = Vertex::new(offer.server);
        let doors =
            untouched[offer.customer as usize].iter().copied().filter(|&member| graph.has_edge(member, hub));
        Some((hub, doors.max_by_key(|&door| graph.degree(door))?))
    };
    cover.chosen.iter().filter_map(|&place| entry(&offers[place as usize])).collect()
}

/// Entries whose balls cover the parts, for the fewest of `rounds` that allow it. A later call has a smaller ball.
pub(super) fn centers_of_balls(
    instance: &Instance<'_>,
    opening: &Opening,
    mut rounds: Range<u32>,
    budget: &mut Budget<'_>,
) -> Vec<(Vertex, Vertex)> {
    let order = Clusters::components(instance.graph, |vertex| !opening.is_hub[vertex]);
    let mut best = Vec::new();
    while !rounds.is_empty() && !budget.stop().is_due() {
        budget.charge(SWEEPS_PER_COVERING * instance.sweep_work());
        let middle = rounds.start.midpoint(rounds.end);
        match Covering::new(instance.graph, opening, middle).cover(order.members()) {
            Some(entries) => {
                best = entries;
                rounds.end = middle;
            }
            None => rounds.start = middle + 1,
        }
    }
    best
}

struct Covering<'a> {
    graph: &'a Graph,
    opening: &'a Opening,
    /// The rounds that each hub has left.
    rounds_left: Vec<u32>,
    is_covered: Vec<bool>,
    /// The last ball, with each vertex's hops from its centre.
    ball: Vec<(Vertex, u32)>,
}

impl<'a> Covering<'a> {
    fn new(graph: &'a Graph, opening: &'a Opening, rounds: u32) -> Self {
        let rounds_left =
            opening.busy_until.iter().map(|&busy_until| rounds.saturating_sub(busy_until)).collect();
        Self { graph, opening, rounds_left, is_covered: opening.is_hub.clone(), ball: Vec::new() }
    }

    /// Covers what is new within `radius` of `center`.
    fn spread(&mut self, center: Vertex, radius: u32) {
        self.ball.clear();
        self.ball.push((center, 0));
        self.is_covered[center] = true;
        let mut next = 0;
        while let Some(&(vertex, hops)) = self.ball.get(next)
            && hops < radius
        {
            next += 1;
            for &neighbor in self.graph.neighbors(vertex) {
                if !std::mem::replace(&mut self.is_covered[neighbor], true) {
                    self.ball.push((neighbor, hops + 1));
                }
            }
        }
    }

    /// The hub next to `vertex` that has most time, and the radius that its call would cover. That leaves a round
    /// for the call, and one for the callee's second neighbour.
    fn best_call(&self, vertex: Vertex) -> Option<(u32, Vertex)> {
        let hubs = self
            .graph
            .neighbors(vertex)
            .iter()
            .filter(|&&hub| self.opening.is_hub[hub] && self.rounds_left[hub] > 0);
        hubs.map(|&hub| (self.rounds_left[hub].saturating_sub(2), hub)).max()
    }

    /// Each vertex of `order` that is still bare gets a ball that just reaches it.
    fn cover(mut self, order: &[Vertex]) -> Option<Vec<(Vertex, Vertex)>> {
        let opening = self.opening;
        let (hubs, relays): (Vec<Vertex>, Vec<Vertex>) =
            opening.forest.order().iter().partition(|&&vertex| opening.is_hub[vertex]);
        for relay in relays {
            self.spread(relay, self.rounds_left[relay].saturating_sub(1));
        }
        let mut entries = Vec::new();
        for &bare in order {
            if self.is_covered[bare] {
                continue;
            }
            let widest = || hubs.iter().map(|&hub| self.rounds_left[hub]).max().unwrap_or(0);
            self.spread(bare, self.best_call(bare).map_or_else(widest, |(radius, _)| radius));
            let reaching = |&(center, hops): &(Vertex, u32)| {
                Some((center, self.best_call(center).filter(|&(radius, _)| radius >= hops)?))
            };
            let (center, (radius, hub)) = self.ball.iter().rev().find_map(reaching)?;
            for &(vertex, _) in &self.ball {
                self.is_covered[vertex] = false;
            }
            self.spread(center, radius);
            self.rounds_left[hub] -= 1;
            entries.push((hub, center));
        }
        Some(entries)
    }
}
