//! Procedure FLOW, on a network of O(offers) size whatever the weights.
//!
//! The paper copies a server once per unit of weight. But a server with d offers never uses more than its
//! first d rounds, so d unit-capacity slots are enough, and under a limit j an offer of weight w reaches
//! the first j − w of them. Those arcs form a prefix, so they are never stored.

use std::cmp::Reverse;

use crate::Offer;

const NONE: u32 = u32::MAX;

pub(crate) struct Network<'a> {
    offers: &'a [Offer],
    /// Offers by customer, lightest first.
    by_customer: Vec<u32>,
    customer_starts: Vec<u32>,
    slot_starts: Vec<u32>,
    /// Customers with the earliest deadlines come first, so that most take a slot without displacing anyone.
    priority: Vec<u32>,
}

/// A flow: the offer in each slot. It stays valid when the limit rises.
#[derive(Clone)]
pub(crate) struct Flow {
    slots: Vec<u32>,
    /// A server's slots fill from the front.
    filled: Vec<u32>,
    waiting: Vec<u32>,
}

/// A customer on the augmenting path, with the offer it is trying and the slot it would take.
struct Step {
    customer: u32,
    option: u32,
    slot: u32,
}

impl<'a> Network<'a> {
    pub(crate) fn new(customers: usize, offers: &'a [Offer]) -> Self {
        let servers = offers.iter().map(|offer| offer.server as usize + 1).max().unwrap_or(0);
        let mut by_customer: Vec<u32> = (0..offers.len() as u32).collect();
        by_customer.sort_by_key(|&place| (offers[place as usize].customer, offers[place as usize].weight));
        let customer_starts = starts(customers, offers.iter().map(|offer| offer.customer));
        let mut priority: Vec<u32> = (0..customers as u32).collect();
        priority.sort_by_cached_key(|&customer| {
            let [start, end] = [customer, customer + 1].map(|place| customer_starts[place as usize]);
            (Reverse(offers[by_customer[start as usize] as usize].weight), end - start)
        });
        let slot_starts = starts(servers, offers.iter().map(|offer| offer.server));
        Self { offers, by_customer, customer_starts, slot_starts, priority }
    }

    pub(crate) fn empty_flow(&self) -> Flow {
        Flow {
            slots: vec![NONE; self.offers.len()],
            filled: vec![0; self.slot_starts.len() - 1],
            waiting: self.priority.clone(),
        }
    }

    /// Raises `flow` to a maximum under `limit`. Returns the customers that unserved ones compete with,
    /// themselves included: none when all are served.
    pub(crate) fn maximize(&self, flow: &mut Flow, limit: u64) -> Vec<u32> {
        let mut waiting = std::mem::take(&mut flow.waiting);
        waiting.retain(|&customer| !self.take_free_slot(flow, customer, limit));
        let mut visited = Vec::new();
        loop {
            // One phase visits each slot once, so its augmenting paths are disjoint.
            let mut scanned = vec![0; flow.filled.len()];
            let before = waiting.len();
            visited.clear();
            waiting.retain(|&customer| !self.augment(flow, customer, limit, &mut scanned, &mut visited));
            if waiting.len() == before {
                flow.waiting = waiting;
                return visited;
            }
        }
    }

    fn options(&self, customer: u32) -> &[u32] {
        let start = self.customer_starts[customer as usize] as usize;
        let end = self.customer_starts[customer as usize + 1] as usize;
        &self.by_customer[start..end]
    }

    /// Gives `customer` the free slot in which it is done soonest, if that is within `limit`.
    fn take_free_slot(&self, flow: &mut Flow, customer: u32, limit: u64) -> bool {
        let finish = |&place: &u32| {
            let offer = self.offers[place as usize];
            u64::from(flow.filled[offer.server as usize]) + 1 + offer.weight
        };
        let soonest = self.options(customer).iter().copied().min_by_key(finish);
        let Some(place) = soonest.filter(|place| finish(place) <= limit) else { return false };
        let server = self.offers[place as usize].server as usize;
        let slot = self.slot_starts[server] + flow.filled[server];
        debug_assert!(slot < self.slot_starts[server + 1], "a server has a slot for each offer");
        flow.slots[slot as usize] = place;
        flow.filled[server] += 1;
        true
    }

    /// A depth-first search for a chain of customers, each of whom takes the next one's slot, and the last a free one.
    /// `scanned` counts the slots of each server that this phase has tried.
    fn augment(
        &self,
        flow: &mut Flow,
        root: u32,
        limit: u64,
        scanned: &mut [u32],
        visited: &mut Vec<u32>,
    ) -> bool {
        let mut path: Vec<Step> = Vec::new();
        let mut entering = Some(root);
        loop {
            if let Some(customer) = entering.take() {
                if self.take_free_slot(flow, customer, limit) {
                    for step in path {
                        flow.slots[step.slot as usize] = self.options(step.customer)[step.option as usize];
                    }
                    return true;
                }
                visited.push(customer);
                path.push(Step { customer, option: 0, slot: NONE });
            }
            let Some(step) = path.last_mut() else { return false };
            let Some(&place) = self.options(step.customer).get(step.option as usize) else {
                path.pop();
                continue;
            };
            let offer = self.offers[place as usize];
            let server = offer.server as usize;
            if scanned[server] < flow.filled[server] && u64::from(scanned[server]) + offer.weight < limit {
                step.slot = self.slot_starts[server] + scanned[server];
                scanned[server] += 1;
                entering = Some(self.offers[flow.slots[step.slot as usize] as usize].customer);
            } else {
                step.option += 1;
            }
        }
    }
}

impl Flow {
    /// The places of the offers that carry flow.
    pub(crate) fn chosen(&self) -> impl Iterator<Item = u32> + '_ {
        self.slots.iter().copied().filter(|&place| place != NONE)
    }
}

/// Where each group begins, if the members are sorted by group.
fn starts(groups: usize, members: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut starts = vec![0; groups + 1];
    for group in members {
        starts[group as usize + 1] += 1;
    }
    for group in 0..groups {
        starts[group + 1] += starts[group];
    }
    starts
}
