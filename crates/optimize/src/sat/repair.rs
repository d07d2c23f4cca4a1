use phonetree_graph::{Forest, Graph, Vertex};
use phonetree_telephone::Timing;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::engine::{Engine, LOADING_WORK};
use crate::board::{Attempt, Board, Findings};
use crate::budget::Budget;
use crate::formula::Formula;
use crate::instance::Instance;
use crate::portfolio::Strategy;
use crate::region::Region;

/// Frees the neighbourhood of a vertex that an attempt misses, and asks the solver to fit it in.
/// The neighbourhood grows when that is impossible and shrinks when it is too hard to tell.
pub(crate) struct Repair<'a> {
    instance: &'a Instance<'a>,
    attempt: Attempt,
    rng: Pcg64Mcg,
    size: usize,
}

const MOST_CONFLICTS: u64 = 500;
const SMALLEST: usize = 16;
const MOST_CALLS: u64 = 100_000;

impl<'a> Repair<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>, seed: u64) -> Self {
        Self { instance, attempt: Attempt::default(), rng: Pcg64Mcg::seed_from_u64(seed), size: 4 * SMALLEST }
    }
}

impl Strategy for Repair<'_> {
    fn run(&mut self, board: &Board, budget: &mut Budget<'_>) -> Findings {
        let graph = self.instance.graph;
        if !budget.has_room_for(self.instance.sweep_work()) {
            return Findings::default();
        }
        let forest = self.attempt.sync(board);
        while !forest.is_spanning() && budget.afford(self.instance.sweep_work()) {
            let is_next = |&vertex: &Vertex| {
                !forest.contains(vertex)
                    && graph.neighbors(vertex).iter().any(|&neighbor| forest.contains(neighbor))
            };
            let Some(&missing) = graph.vertices().filter(is_next).collect::<Vec<_>>().choose(&mut self.rng)
            else {
                break;
            };
            let timing = Timing::new(forest);
            let region = Region::new(
                graph,
                neighborhood(graph, forest, missing, self.size, &mut self.rng),
                forest,
                &timing,
            );
            let formula = Formula::new(&region, board.target(), 0);
            let mut answer = None;
            if formula.call_count <= MOST_CALLS {
                budget.charge(formula.call_count * LOADING_WORK);
                let Some(mut engine) = Engine::new(&region, formula, Some((forest, &timing)), budget.stop)
                else {
                    break;
                };
                answer = engine.solve(MOST_CONFLICTS, budget);

                if answer == Some(true) {
                    *forest = engine.forest(&region, forest);
                }
            }

            self.size = match answer {
                Some(true) => self.size,
                Some(false) => (self.size + self.size / 8).min(graph.vertex_count().max(SMALLEST)),
                None => (self.size - self.size / 8).max(SMALLEST),
            };
        }
        Findings::forest(forest.clone())
    }
}

/// `missing` and about `size` vertices of the forest around it, with their ancestors.
fn neighborhood(
    graph: &Graph,
    forest: &Forest,
    missing: Vertex,
    size: usize,
    rng: &mut Pcg64Mcg,
) -> Vec<Vertex> {
    const MOST_NEIGHBORS: usize = 12;
    let mut is_member = vec![false; graph.vertex_count()];
    let (mut members, mut frontier) = (vec![missing], vec![missing]);

    let mut next = 0;
    while members.len() < size && next < frontier.len() {
        let pick = rng.random_range(next..frontier.len().min(next + 4));
        frontier.swap(next, pick);
        let vertex = frontier[next];
        next += 1;
        let placed: Vec<Vertex> =
            graph.neighbors(vertex).iter().copied().filter(|&neighbor| forest.contains(neighbor)).collect();
        for &neighbor in placed.choose_multiple(rng, MOST_NEIGHBORS) {
            for (height, ancestor) in
                std::iter::successors(Some(neighbor), |&vertex| forest.parent(vertex)).enumerate()
            {
                if std::mem::replace(&mut is_member[ancestor], true) {
                    break;
                }
                members.push(ancestor);
                // Growth goes on from the neighbour and from its caller, whose rounds it competes for.
                frontier.extend((height <= 1).then_some(ancestor));
            }
        }
    }
    members
}
