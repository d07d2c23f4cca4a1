use std::cmp::Reverse;
use std::collections::BinaryHeap;

use phonetree_graph::{Bfs, Graph, Vertex};
use phonetree_schedule::{ProblemError, reach};
use phonetree_telephone::tree_broadcast_times;
use rayon::prelude::*;

use crate::instance::Instance;
use crate::search::Stop;
use crate::solver::{FIXED_ALLOWANCE, first_pass, improve};
use crate::{Effort, Search};

/// The strategies together use about this many times the allowance of one.
const WORK_PER_ALLOWANCE: u64 = 10;
/// The work of [`Effort::Fixed`] for all sources together.
const FIXED_WORK: u64 = 2 * WORK_PER_ALLOWANCE * FIXED_ALLOWANCE;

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
        relax(graph, &mut self.upper);
        self.lower.iter_mut().for_each(|rounds| *rounds = !*rounds);
        relax(graph, &mut self.lower);
        self.lower.iter_mut().for_each(|rounds| *rounds = !*rounds);
    }
}

fn relax(graph: &Graph, values: &mut [u32]) {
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
    let doubling = vertices.next_power_of_two().ilog2();
    let mut times =
        BroadcastTimes { lower: vec![doubling; vertices], upper: vec![vertices as u32 - 1; vertices] };
    let pass_work = 6 * Instance::new(graph, first.clone()).sweep_work();
    let (stop, order) = (search.stop(), promising_first(graph, &first));
    let is_first_pass_only = search.effort == Effort::Timed(std::time::Duration::ZERO);
    let total = if search.effort == Effort::Fixed || is_first_pass_only { FIXED_WORK } else { u64::MAX };

    let always = (FIXED_WORK / pass_work).clamp(2, vertices as u64) as usize;
    let untimed = search.clone().with_effort(Effort::Fixed).stop();
    solve_each(graph, &order[..1], search.seed, 0, &Stop::default(), &mut times);
    solve_each(
        graph,
        &order[1..always],
        search.seed,
        0,
        if is_first_pass_only { &untimed } else { &stop },
        &mut times,
    );
    let (mut allowance, mut work_left) = (2 * pass_work, total.saturating_sub(always as u64 * pass_work));
    loop {
        times.share_between_neighbors(graph);
        let open: Vec<Vertex> =
            order.iter().copied().filter(|&vertex| times.lower[vertex] < times.upper[vertex]).collect();
        let work = allowance.saturating_mul(WORK_PER_ALLOWANCE * open.len() as u64);
        if open.is_empty() || stop.is_due() || work > work_left {
            return Ok(times);
        }
        work_left -= if total == u64::MAX { 0 } else { work };
        solve_each(graph, &open, search.seed, allowance, &stop, &mut times);
        allowance = allowance.saturating_mul(3);
    }
}

/// The centre and the biggest hub, then all others in an order that spreads over the graph.
fn promising_first(graph: &Graph, first: &Bfs) -> Vec<Vertex> {
    let center = Bfs::new(graph, first.farthest().as_slice()).midpoint();
    let hub = graph.vertices().max_by_key(|&vertex| graph.degree(vertex));
    let mut order: Vec<Vertex> = graph.vertices().collect();
    order.sort_by_cached_key(|&vertex| {
        (
            Some(vertex) != center,
            Some(vertex) != hub,
            Some(vertex) != first.farthest(),
            vertex.number().reverse_bits(),
        )
    });
    order
}

fn solve_each(
    graph: &Graph,
    sources: &[Vertex],
    seed: u64,
    allowance: u64,
    stop: &Stop,
    times: &mut BroadcastTimes,
) {
    let solve = |&source: &Vertex| {
        let instance = &Instance::new(graph, Bfs::new(graph, &[source]));
        let mut board = first_pass(instance, seed);
        improve(instance, &mut board, seed, allowance, stop, |_| {});
        (source, board.bound.rounds, board.rounds())
    };
    let results: Vec<_> = sources.par_iter().with_max_len(1).filter(|_| !stop.is_due()).map(solve).collect();
    for (source, lower, upper) in results {
        times.lower[source] = times.lower[source].max(lower);
        times.upper[source] = times.upper[source].min(upper);
    }
}
