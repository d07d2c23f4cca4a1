use phonetree_graph::{Forest, Graph, Vertex};
use phonetree_search::sat::{Answer, Proofs};
use phonetree_search::{Budget, Strategy};
use phonetree_telephone::Timing;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::query::{LOADING_WORK_PER_CALL, Loaded};
use crate::formula::Formula;
use crate::incumbent::{Findings, Incumbent, WorkingCopy};
use crate::instance::Instance;
use crate::region::Region;

/// Many quick tries beat one long one, so a neighbourhood that needs more than these counts as too large.
const MOST_CONFLICTS: u64 = 500;
const MOST_CALLS: u64 = 100_000;
/// A neighbourhood's vertices, at first and at least. It grows and shrinks by one part in `RESIZE_STEP`.
const FIRST_SIZE: usize = 64;
const SMALLEST_SIZE: usize = 16;
const RESIZE_STEP: usize = 8;
/// A hub adds only so many of its neighbours, or it would fill the neighbourhood alone.
const MOST_NEIGHBORS: usize = 12;
/// Growth goes on from any of so many of the oldest vertices, which varies the shape from one try to the next.
const FRONTIER_CHOICES: usize = 4;

/// Large-neighbourhood search: frees the surroundings of a vertex that the partial forest misses, and asks
/// the solver to fit it in.
pub(crate) struct Repair<'a> {
    instance: &'a Instance<'a>,
    working: WorkingCopy,
    rng: Pcg64Mcg,
    size: usize,
}

impl<'a> Repair<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>, seed: u64) -> Self {
        Self {
            instance,
            working: WorkingCopy::default(),
            rng: Pcg64Mcg::seed_from_u64(seed),
            size: FIRST_SIZE,
        }
    }
}

impl Strategy<Incumbent> for Repair<'_> {
    fn run(&mut self, incumbent: &Incumbent, budget: &mut Budget<'_>) -> Findings {
        let graph = self.instance.graph;
        if !budget.has_room_for(self.instance.sweep_work()) {
            return Findings::default();
        }
        let partial = self.working.sync(incumbent);
        while !partial.is_spanning() && budget.afford(self.instance.sweep_work()) {
            let missing = choose_missing(graph, partial, &mut self.rng);
            let members = neighborhood(graph, partial, missing, self.size, &mut self.rng);
            match reschedule(graph, partial, members, incumbent.target(), budget) {
                Answer::Satisfiable => {}
                // What stands in the way lies further out.
                Answer::Unsatisfiable => {
                    self.size =
                        (self.size + self.size / RESIZE_STEP).min(graph.vertex_count().max(SMALLEST_SIZE));
                }
                Answer::Unknown => self.size = (self.size - self.size / RESIZE_STEP).max(SMALLEST_SIZE),
            }
        }
        Findings::forest(partial.clone())
    }
}

/// A random vertex outside the forest that is next to it.
fn choose_missing(graph: &Graph, forest: &Forest, rng: &mut Pcg64Mcg) -> Vertex {
    let touches_forest =
        |vertex: Vertex| graph.neighbors(vertex).iter().any(|&neighbor| forest.contains(neighbor));
    let candidates: Vec<Vertex> =
        graph.vertices().filter(|&vertex| !forest.contains(vertex) && touches_forest(vertex)).collect();
    *candidates.choose(rng).expect("the sources reach every vertex")
}

/// Looks for new calls among `members` that inform them all within `target`, and puts those into `forest`.
fn reschedule(
    graph: &Graph,
    forest: &mut Forest,
    members: Vec<Vertex>,
    target: u32,
    budget: &mut Budget<'_>,
) -> Answer {
    let timing = Timing::new(forest);
    let region = Region::new(graph, members, forest, &timing);
    let formula = Formula::new(&region, target, 0);
    if formula.call_count > MOST_CALLS {
        return Answer::Unknown;
    }
    budget.charge(formula.call_count * LOADING_WORK_PER_CALL);
    let Some(mut loaded) =
        Loaded::new(&region, formula, Some((forest, &timing)), Proofs::Dropped, budget.stop())
    else {
        return Answer::Unknown;
    };
    let answer = loaded.solve(MOST_CONFLICTS, budget);
    if answer == Answer::Satisfiable {
        let repaired = loaded.forest(&region, forest);
        debug_assert!(
            repaired.order().len() > forest.order().len() && Timing::new(&repaired).rounds() <= target
        );
        *forest = repaired;
    }
    answer
}

/// `missing` and about `size` vertices of the forest around it, with their ancestors.
fn neighborhood(
    graph: &Graph,
    forest: &Forest,
    missing: Vertex,
    size: usize,
    rng: &mut Pcg64Mcg,
) -> Vec<Vertex> {
    let mut is_member = vec![false; graph.vertex_count()];
    let mut members = vec![missing];
    let mut frontier = vec![missing];
    let mut next = 0;
    while members.len() < size && next < frontier.len() {
        let pick = rng.random_range(next..frontier.len().min(next + FRONTIER_CHOICES));
        frontier.swap(next, pick);
        let vertex = frontier[next];
        next += 1;

        let informed: Vec<Vertex> =
            graph.neighbors(vertex).iter().copied().filter(|&neighbor| forest.contains(neighbor)).collect();
        for &neighbor in informed.choose_multiple(rng, MOST_NEIGHBORS) {
            let way_up = std::iter::successors(Some(neighbor), |&vertex| forest.parent(vertex));
            for (height, ancestor) in way_up.enumerate() {
                if is_member[ancestor] {
                    break;
                }
                is_member[ancestor] = true;
                members.push(ancestor);
                // Growth goes on from the neighbour and from its caller, whose rounds it competes for.
                if height <= 1 {
                    frontier.push(ancestor);
                }
            }
        }
    }
    members
}
