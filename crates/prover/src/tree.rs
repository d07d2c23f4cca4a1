use std::cmp::Reverse;

use phonetree_schedule::timed::TimedCall;

use crate::instance::Instance;

/// Who calls whom, with each vertex's calls in their best order.
#[derive(Clone)]
pub struct Tree {
    /// The links that lead to a target, each after the one to its caller.
    pub links: Vec<u32>,
    /// For each of those, how long after the caller knows its call starts.
    waits: Vec<u64>,
    /// How long each vertex takes for the targets at and below it, if there are any.
    pub needs: Vec<Option<u64>>,
    /// The length of the schedule.
    pub ticks: u64,
}

/// A call that leads to a target, as an entry in the list of its caller's calls.
#[derive(Clone, Copy, Default)]
struct Child {
    /// The place of the next in that list. The list ends at a place that is out of range.
    sibling: u32,
    busy: u32,
    /// From the start of the call until all targets behind it know.
    tail: u64,
}

impl Tree {
    /// `links` must reach every target, each coming after the one to its caller.
    ///
    /// By Jackson's rule, the call with most left to do once the caller is free again goes first.
    pub fn new(instance: &Instance<'_>, links: &[u32]) -> Self {
        const NONE: u32 = u32::MAX;
        let mut needs: Vec<Option<u64>> =
            instance.is_wanted.iter().map(|&is_wanted| is_wanted.then_some(0)).collect();
        let mut first_child = vec![NONE; needs.len()];
        // Both by place in `links`.
        let mut children = vec![Child::default(); links.len()];
        let mut waits = vec![None; links.len()];
        let mut calls: Vec<(Reverse<i64>, u32)> = Vec::new();
        // Sets the waits of the list that begins at `place`, and returns what its caller needs for them.
        let mut order_calls = |mut place: u32, children: &[Child]| {
            calls.clear();
            while let Some(&Child { sibling, busy, tail }) = children.get(place as usize) {
                calls.push((Reverse(tail as i64 - i64::from(busy)), place));
                place = sibling;
            }
            calls.sort_unstable();
            let mut need = None;
            let mut wait = 0;
            for &(_, place) in &calls {
                let Child { busy, tail, .. } = children[place as usize];
                // A call that occupies nobody need not wait.
                let own_wait = if busy == 0 { 0 } else { wait };
                waits[place as usize] = Some(own_wait);
                need = need.max(Some(own_wait + tail));
                wait += u64::from(busy);
            }
            need
        };
        for (place, &number) in links.iter().enumerate().rev() {
            let link = instance.link(number as usize);
            needs[link.to] = needs[link.to].max(order_calls(first_child[link.to], &children));
            if let Some(need) = needs[link.to] {
                let sibling = std::mem::replace(&mut first_child[link.from], place as u32);
                children[place] = Child { sibling, busy: link.busy, tail: u64::from(link.delay) + need };
            }
        }
        for &source in &instance.sources {
            needs[source] = order_calls(first_child[source], &children);
        }
        let ticks = instance.sources.iter().filter_map(|&source| needs[source]).max().unwrap_or(0);
        let (links, waits) =
            links.iter().zip(waits).filter_map(|(&number, wait)| Some((number, wait?))).unzip();
        Self { links, waits, needs, ticks }
    }

    /// When each vertex knows; 0 for those that are left out.
    pub fn times(&self, instance: &Instance<'_>) -> Vec<u64> {
        let mut times = vec![0; self.needs.len()];
        for (&number, wait) in self.links.iter().zip(&self.waits) {
            let link = instance.link(number as usize);
            times[link.to] = times[link.from] + wait + u64::from(link.delay);
        }
        times
    }

    /// The calls, by their start.
    pub fn calls(&self, instance: &Instance<'_>) -> Vec<TimedCall> {
        let times = self.times(instance);
        let call = |&number: &u32| {
            let link = instance.link(number as usize);
            TimedCall::new(link, times[link.to] - u64::from(link.delay))
        };
        let mut calls: Vec<TimedCall> = self.links.iter().map(call).collect();
        calls.sort_by_key(|call| call.start);
        calls
    }
}
