//! A tree for each root, in which each rank passes every chunk on to the same few others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use phonetree_schedule::all_port::Side;
use phonetree_search::Stop;

use super::variant::{Variant, keep_shorter, timed};
use crate::instance::{Instance, Phase};
use crate::net::{Time, opposite};
use crate::routes::{Route, Routes};

/// The best of those with two children a rank, with four, and with any number.
pub(super) fn best(instance: &Instance, stop: &Stop) -> Option<Variant> {
    // An all-reduce sums all chunks up one tree, and spreads them down another with the same root.
    let roots = if instance.is_all_reduce() {
        vec![instance.centre; instance.chunks()]
    } else {
        instance.roots.clone()
    };
    let branches = |phase: Phase| {
        instance.phases.contains(&phase).then(|| Branches::new(&instance.routes, phase.side()))
    };
    let [sum, spread] = [Phase::Sum, Phase::Spread].map(branches);
    let mut best = None;
    for (children, name) in
        [(2, "2 children a rank"), (4, "4 children a rank"), (usize::MAX, "fastest paths")]
    {
        let mut last: Option<((Phase, u32), Vec<Route>)> = None;
        let plan = timed(instance, roots.clone(), stop, |phase, chunk| {
            let branches = if phase == Phase::Sum { &sum } else { &spread };
            let grow = || branches.as_ref().expect("the task has that phase").tree(roots[chunk], children);
            last.take_if(|(key, _)| *key != (phase, roots[chunk]));
            last.get_or_insert_with(|| ((phase, roots[chunk]), grow()))
                .1
                .iter()
                .map(|&route| (route, 0))
                .collect()
        })?;
        keep_shorter(&mut best, Variant { name: name.into(), plan });
    }
    best
}

/// For each rank, the fastest route to each rank that could be its child, from the nearest.
struct Branches<'a> {
    routes: &'a Routes,
    /// Each with its child.
    of_rank: Vec<Vec<(u32, Route)>>,
}

impl<'a> Branches<'a> {
    /// A route is on this `side` of its child.
    fn new(routes: &'a Routes, side: Side) -> Self {
        let of_rank = |rank: u32| {
            let mut branches = Vec::new();
            routes.for_each_at(rank, opposite(side), |route| branches.push(route));
            branches.sort_by_key(|&route| (routes.end(route, side), routes.delay(route)));
            branches.dedup_by_key(|route| routes.end(*route, side));
            // Equally near ranks come in another order for each, so that no rank is everyone's first choice.
            branches.sort_by_key(|&route| (routes.delay(route), routes.end(route, side).wrapping_sub(rank)));
            branches.iter().map(|&route| (routes.end(route, side), route)).collect()
        };
        Self { routes, of_rank: (0..routes.net.ranks as u32).map(of_rank).collect() }
    }

    /// Dijkstra's search, in which a rank takes more than so many `children` only if nobody else can reach them.
    fn tree(&self, root: u32, children: usize) -> Vec<Route> {
        let mut tree = Vec::new();
        let mut reached_at: Vec<Option<Time>> = vec![None; self.of_rank.len()];
        reached_at[root as usize] = Some(0);
        // Each entry is one rank's offer: whether it is past its children, the arrival, the rank, its children so far
        // and the place of the branch.
        let mut offers = BinaryHeap::new();
        let offer = |reached_at: &[Option<Time>], rank: u32, taken: usize, from: usize| {
            let branches = &self.of_rank[rank as usize];
            let is_new = |&place: &usize| reached_at[branches[place].0 as usize].is_none();
            let place = (from..branches.len()).find(is_new)?;
            let arrival = reached_at[rank as usize]? + self.routes.delay(branches[place].1);
            Some(Reverse((taken >= children, arrival, rank, taken, place)))
        };
        offers.extend(offer(&reached_at, root, 0, 0));
        while let Some(Reverse((_, arrival, rank, mut taken, place))) = offers.pop()
            && tree.len() + 1 < self.of_rank.len()
        {
            let (child, route) = self.of_rank[rank as usize][place];
            if reached_at[child as usize].is_none() {
                reached_at[child as usize] = Some(arrival);
                tree.push(route);
                taken += 1;
                offers.extend(offer(&reached_at, child, 0, 0));
            }
            offers.extend(offer(&reached_at, rank, taken, place + 1));
        }
        tree
    }
}
