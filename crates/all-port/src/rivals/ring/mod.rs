//! Rings. The chunks of a rank share out among several, each of which avoids the links of those before it.

mod tour;

use phonetree_schedule::all_port::Side;
use phonetree_search::Stop;
use rand::SeedableRng;
use tour::Tours;

use super::{Variant, keep_shorter, timed};
use crate::instance::{Instance, Phase};
use crate::net::{Time, opposite};
use crate::random::Random;
use crate::routes::{Route, Routes};

/// More than any library uses on one machine.
const MOST_RINGS: usize = 16;
/// The rings are drawn afresh so often, on a question with few calls.
const MOST_DRAWS: usize = 16;
const JOBS_IN_ALL_DRAWS: usize = 10_000;

/// A closed walk through all ranks, and the same backwards where there are links for that.
struct Ring {
    forwards: Vec<Route>,
    backwards: Option<Vec<Route>>,
}

/// The best of one ring or several, with chunks that go one way round or half way in each direction.
pub(super) fn best(instance: &Instance, seed: u64, stop: &Stop) -> Option<Variant> {
    let routes = &instance.routes;
    let chunks_a_root = instance.rooted_chunks().into_iter().max().unwrap_or(1) as usize;
    let mut rng = Random::seed_from_u64(seed);
    let mut best = None;
    for draw in 0..(JOBS_IN_ALL_DRAWS / instance.job_count()).clamp(2, MOST_DRAWS) {
        let goes_both_ways = draw % 2 == 1;
        let mut loads = vec![0; routes.net.links.len()];
        let mut rings: Vec<Ring> = Vec::new();
        for count in 1..=chunks_a_root.min(MOST_RINGS) {
            let tours = Tours::new(routes, &loads, stop)?;
            let forwards = tours.draw(&mut rng, stop)?;
            let backwards = goes_both_ways.then(|| tours.reversed(&forwards)).flatten();
            for &route in forwards.iter().chain(backwards.iter().flatten()) {
                routes.for_each_hop(route, |link, _| loads[link as usize] += routes.net.link(link).busy);
            }
            rings.push(Ring { forwards, backwards });
            // Another number of rings does as well with fewer, unless it leaves the fullest ring fewer chunks.
            if count > 1 && chunks_a_root.div_ceil(count) == chunks_a_root.div_ceil(count - 1) {
                continue;
            }
            let plan = timed(instance, instance.roots.clone(), stop, |phase, chunk| {
                rings[chunk % chunks_a_root % count].tree(routes, phase, instance.roots[chunk])
            })?;
            let way = if rings.iter().any(|ring| ring.backwards.is_some()) { "both ways" } else { "one way" };
            let name = if count == 1 { format!("1 ring, {way}") } else { format!("{count} rings, {way}") };
            keep_shorter(&mut best, Variant { name, plan });
        }
    }
    best
}

impl Ring {
    /// The routes by which a chunk first comes to each rank, as it goes round from `root`. A sum goes round to it.
    /// The two directions take turns, since they may share a rank's only link.
    fn tree(&self, routes: &Routes, phase: Phase, root: u32) -> Vec<(Route, Time)> {
        let side = phase.side();
        let mut walks: Vec<_> = [&self.forwards]
            .into_iter()
            .chain(&self.backwards)
            .map(|walk| from_root(routes, walk, side, root))
            .collect();
        let mut is_reached = vec![false; routes.net.ranks];
        is_reached[root as usize] = true;
        let mut tree = Vec::new();
        let mut turn = 0;
        while tree.len() + 1 < routes.net.ranks {
            let way = turn % walks.len();
            let route = walks[way].next().expect("a walk reaches every rank");
            turn += 1;
            if !std::mem::replace(&mut is_reached[routes.end(route, side) as usize], true) {
                tree.push((route, turn as Time));
            }
        }
        tree
    }
}

/// The routes of a closed `walk` from `root` on, or from it back where they are on the leaving `side` of their ranks.
fn from_root(routes: &Routes, walk: &[Route], side: Side, root: u32) -> impl Iterator<Item = Route> {
    let first = walk.iter().position(|&route| routes.end(route, opposite(side)) == root).unwrap_or(0);
    let place =
        move |step: usize| if side == Side::Entering { first + step } else { first + walk.len() - step };
    (0..walk.len()).map(move |step| walk[place(step) % walk.len()])
}
