use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

use phonetree_graph::{Bfs, Graph, Vertex, ceil_log2};
use phonetree_schedule::{Evidence, Problem, ProblemError, reach};
use phonetree_search::{Effort, Search, Stop};
use phonetree_telephone::tree_broadcast_times;
use rayon::prelude::*;

use crate::instance::{Instance, sweep_work};
use crate::solver::{first_pass, improve};

/// The portfolio's shares add up to about this many full ones.
pub(crate) const SHARES: u64 = 10;
/// The work of [`Effort::Fixed`] for all sources together: twice what one source gets from `optimize`.
const FIXED_WORK: u64 = 2 * SHARES * Effort::Fixed.allowance();
/// A search, a matching, two timings and the `blocks` bound.
pub(crate) const SWEEPS_PER_FIRST_PASS: u64 = 6;
/// The first allowance of an open source, in first passes, and its growth from one stage to the next. Each
/// stage starts afresh, so with a factor of three the earlier ones add half to the last.
pub(crate) const FIRST_ALLOWANCE: u64 = 2;
pub(crate) const ALLOWANCE_GROWTH: u64 = 3;

/// Bounds on the telephone broadcast time from each vertex.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BroadcastTimes {
    /// No schedule from the vertex is shorter than this.
    pub lower: Vec<u32>,
    /// There is a schedule from the vertex that is this short.
    pub upper: Vec<u32>,
}

impl BroadcastTimes {
    /// The vertices with the shortest known schedule.
    pub fn best_sources(&self) -> Vec<Vertex> {
        let best = self.upper.iter().min();
        (0..)
            .zip(&self.upper)
            .filter(|&(_, rounds)| Some(rounds) == best)
            .map(|(number, _)| Vertex::new(number))
            .collect()
    }

    /// Bounds on the time from the best source.
    pub fn best(&self) -> (u32, u32) {
        [&self.lower, &self.upper].map(|times| times.iter().copied().min().unwrap_or(0)).into()
    }

    /// Bounds on b(G), the time from the worst source.
    pub fn worst(&self) -> (u32, u32) {
        [&self.lower, &self.upper].map(|times| times.iter().copied().max().unwrap_or(0)).into()
    }

    /// Neighbours differ by at most one round, since either can begin by calling the other.
    fn share_between_neighbors(&mut self, graph: &Graph) {
        cap_by_neighbors(graph, &mut self.upper);
        // Complementing reverses the order, so a cap on the complement is a floor on the bound.
        let mut reversed: Vec<u32> = self.lower.iter().map(|rounds| !rounds).collect();
        cap_by_neighbors(graph, &mut reversed);
        self.lower = reversed.iter().map(|rounds| !rounds).collect();
    }

    /// Solves each of `sources` afresh, in parallel, and keeps what is better.
    fn solve_each(&mut self, graph: &Graph, sources: &[Vertex], seed: u64, allowance: u64, stop: &Stop) {
        let solve = |&source: &Vertex| {
            let instance = Instance::new(graph, Bfs::new(graph, &[source]));
            let mut incumbent = first_pass(&instance, seed);
            let quick_bound = incumbent.bound.rounds;
            improve(&instance, &mut incumbent, seed, allowance, stop, |_| {});
            // No certificate leaves this function, so what the search adds counts only once it is verified here.
            let is_verified =
                || incumbent.bound.verify(graph, &Problem::broadcast([source])) == Ok(Evidence::Verified);
            let is_raised = incumbent.bound.rounds > quick_bound && is_verified();
            (source, if is_raised { incumbent.bound.rounds } else { quick_bound }, incumbent.rounds())
        };
        let results: Vec<_> =
            sources.par_iter().with_max_len(1).filter(|_| !stop.is_due()).map(solve).collect();
        for (source, lower, upper) in results {
            self.lower[source] = self.lower[source].max(lower);
            self.upper[source] = self.upper[source].min(upper);
            debug_assert!(self.lower[source] <= self.upper[source]);
        }
    }
}

/// Lowers each value to at most one more than any neighbour's, by Dijkstra's method.
fn cap_by_neighbors(graph: &Graph, values: &mut [u32]) {
    let mut queue: BinaryHeap<_> = graph.vertices().map(|vertex| Reverse((values[vertex], vertex))).collect();
    while let Some(Reverse((value, vertex))) = queue.pop() {
        for &neighbor in graph.neighbors(vertex) {
            if value.saturating_add(1) < values[neighbor] {
                values[neighbor] = value + 1;
                queue.push(Reverse((value + 1, neighbor)));
            }
        }
    }
}

/// Bounds the broadcast time from every vertex, solving many sources in parallel on rayon's current pool.
///
/// Trees are exact, in near-linear time for all vertices together. Otherwise sources that are still open
/// get ever larger searches. Where the effort does not cover a first pass from each vertex, the rest are
/// bounded by their distance to those solved. The progress callback is not used.
///
/// # Errors
/// When the graph is empty or disconnected.
///
/// ```
/// use phonetree_optimize::{Search, broadcast_times};
///
/// let lollipop = phonetree_graph::Graph::from_edges(4, [(0, 1), (1, 2), (2, 0), (2, 3)]).unwrap();
/// assert_eq!(broadcast_times(&lollipop, &Search::default())?.upper, [2, 2, 2, 3]);
/// # Ok::<(), phonetree_schedule::ProblemError>(())
/// ```
pub fn broadcast_times(graph: &Graph, search: &Search) -> Result<BroadcastTimes, ProblemError> {
    let first = reach(graph, &[Vertex::new(0)])?;
    if let Ok(times) = tree_broadcast_times(graph) {
        return Ok(BroadcastTimes { lower: times.clone(), upper: times });
    }
    let vertices = graph.vertex_count();
    let mut times = BroadcastTimes {
        lower: vec![ceil_log2(vertices); vertices],
        upper: vec![vertices as u32 - 1; vertices],
    };
    let pass_work = SWEEPS_PER_FIRST_PASS * sweep_work(graph);
    let stop = search.start();
    let order = promising_first(graph, &first);

    // First passes, from as many sources as the fixed effort pays for. One is made whatever happens, and a time
    // limit of 0 asks for these passes, so it must not stop them.
    let is_first_pass_only = search.effort == Effort::Timed(Duration::ZERO);
    let first_passes = (FIXED_WORK / pass_work).clamp(2, vertices as u64);
    let first_stop =
        if is_first_pass_only { search.clone().with_effort(Effort::Fixed).start() } else { stop.clone() };
    times.solve_each(graph, &order[..1], search.seed, 0, &Stop::default());
    times.solve_each(graph, &order[1..first_passes as usize], search.seed, 0, &first_stop);

    // Then ever larger searches from the sources that are still open.
    let mut work_left =
        (search.effort == Effort::Fixed).then(|| FIXED_WORK.saturating_sub(first_passes * pass_work));
    let mut allowance = FIRST_ALLOWANCE * pass_work;
    loop {
        times.share_between_neighbors(graph);
        let open: Vec<Vertex> =
            order.iter().copied().filter(|&vertex| times.lower[vertex] < times.upper[vertex]).collect();
        let work = allowance.saturating_mul(SHARES * open.len() as u64);
        if open.is_empty() || stop.is_due() || work_left.is_some_and(|left| work > left) {
            return Ok(times);
        }
        work_left = work_left.map(|left| left - work);
        times.solve_each(graph, &open, search.seed, allowance, &stop);
        allowance = allowance.saturating_mul(ALLOWANCE_GROWTH);
    }
}

/// The likely best sources and the likely worst, then all others in an order that spreads over the graph.
fn promising_first(graph: &Graph, first: &Bfs) -> Vec<Vertex> {
    let rim = first.farthest();
    let center = Bfs::new(graph, rim.as_slice()).midpoint();
    let hub = graph.vertices().max_by_key(|&vertex| graph.degree(vertex));
    let mut order: Vec<Vertex> = graph.vertices().collect();
    order.sort_by_cached_key(|&vertex| {
        let is_other = [center, hub, rim].map(|chosen| chosen != Some(vertex));
        // Files tend to number neighbours alike, and reversed bits take distant numbers in turn.
        (is_other, vertex.number().reverse_bits())
    });
    order
}
