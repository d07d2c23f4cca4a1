//! Multilevel coarsening by matchings, which read backwards halves the graph into connected parts.
//!
//! If two adjacent connected regions can each be informed in t rounds from any of their vertices, their
//! union can in t + 1: call across first. So each matching of adjacent regions is worth one round, and
//! near-perfect matchings give nearly ⌈log n⌉. Where matchings get poor, as around hubs, a telephone
//! schedule on the regions takes over.

use phonetree_graph::{Bfs, Clusters, Forest, Graph, Vertex};
use phonetree_schedule::Schedule;
use phonetree_search::Stop;
use phonetree_telephone::{Matcher, TieBreak, Timing};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::bucket_queue::BucketQueue;
use crate::timeline::along;

type Edge = (Vertex, Vertex);

/// Contraction stops at a matching with fewer pairs than one for this many regions, which keeps its work linear.
const MAX_REGIONS_PER_PAIR: usize = 16;
/// The edges that each augmenting search of a telephone schedule may look at. There is one a level, so few.
const SEARCH_LIMIT: usize = 32;

/// The graph of regions after some matchings.
struct Regions {
    graph: Graph,
    sources: Vec<Vertex>,
    /// For each edge between regions, in sorted order, one edge of the whole graph.
    links: Vec<(Edge, Edge)>,
    /// For each region, the place of the first of those whose lower end it is.
    first_links: Vec<u32>,
}

/// Matches and merges for as long as that goes well, and stops at the level that gives the fewest rounds.
pub(crate) fn contract(graph: &Graph, sources: &[Vertex], seed: u64, stop: &Stop) -> Schedule {
    let mut rng = Pcg64Mcg::seed_from_u64(seed);
    let mut regions =
        Regions::new(graph.clone(), sources.to_vec(), graph.edges().map(|edge| (edge, edge)).collect());
    let mut matchings: Vec<Vec<Edge>> = Vec::new();
    let (mut rounds, mut opening) = regions.telephone(seed);
    let mut matchings_used = 0;
    while regions.graph.vertex_count() > sources.len() && !stop.is_due() {
        let pairs = regions.pair_up(&mut rng);
        if MAX_REGIONS_PER_PAIR * pairs.len() < regions.graph.vertex_count() - sources.len() {
            break;
        }
        matchings.push(pairs.iter().map(|&pair| regions.link(pair)).collect());
        regions = regions.merged(&pairs);
        let (opening_rounds, calls) = regions.telephone(seed);
        let total = opening_rounds + matchings.len() as u32;
        if total < rounds {
            rounds = total;
            opening = calls;
            matchings_used = matchings.len();
        }
    }
    // The first matching joins single vertices, so it is the last round.
    for (level, matching) in (0..).zip(&matchings[..matchings_used]) {
        opening.extend(matching.iter().map(|&edge| (rounds - level, edge)));
    }
    route(graph.vertex_count(), sources, &opening)
}

impl Regions {
    fn new(graph: Graph, sources: Vec<Vertex>, links: Vec<(Edge, Edge)>) -> Self {
        let mut first_links = Vec::with_capacity(graph.vertex_count() + 1);
        for (place, &((lower, _), _)) in (0..).zip(&links) {
            first_links.resize(lower.index() + 1, place);
        }
        first_links.resize(graph.vertex_count() + 1, links.len() as u32);
        Self { graph, sources, links, first_links }
    }

    /// An edge of the whole graph between two adjacent regions.
    fn link(&self, (a, b): Edge) -> Edge {
        let lower = a.min(b).index();
        let own = &self.links[self.first_links[lower] as usize..self.first_links[lower + 1] as usize];
        own[own.partition_point(|&((_, upper), _)| upper < a.max(b))].1
    }

    /// A telephone broadcast among the regions: its rounds, and the edge and round of each call.
    fn telephone(&self, seed: u64) -> (u32, Vec<(u32, Edge)>) {
        let urgencies = Timing::new(Bfs::new(&self.graph, &self.sources).forest());
        let forest = Matcher::new(&self.graph, SEARCH_LIMIT).grow(
            &self.sources,
            urgencies.needs(),
            TieBreak::Random(seed),
        );
        let timing = Timing::new(&forest);
        let calls = forest
            .edges()
            .map(|(caller, callee)| (timing.informed_at()[callee], self.link((caller, callee))));
        (timing.rounds(), calls.collect())
    }

    /// A minimum-degree greedy matching: the region with the fewest free neighbours takes the one of them that has
    /// fewest.
    fn pair_up(&self, rng: &mut Pcg64Mcg) -> Vec<Edge> {
        let graph = &self.graph;
        let mut is_source = vec![false; graph.vertex_count()];
        for &source in &self.sources {
            is_source[source] = true;
        }
        let mut choices: Vec<u32> = graph.vertices().map(|region| graph.degree(region) as u32).collect();
        let tie_breaks: Vec<u32> = graph.vertices().map(|_| rng.random()).collect();
        let mut is_taken = vec![false; graph.vertex_count()];
        let mut queue = BucketQueue::default();
        graph.vertices().for_each(|region| queue.push(choices[region], (tie_breaks[region], region)));
        let mut pairs = Vec::new();
        while let Some((_, region)) = queue.pop(|&(_, region)| is_taken[region]) {
            is_taken[region] = true;
            // Two sources in one region would waste one of them.
            let may_join = |other: Vertex| !(is_taken[other] || is_source[region] && is_source[other]);
            let free = graph.neighbors(region).iter().copied().filter(|&other| may_join(other));
            let Some(partner) = free.min_by_key(|&other| (choices[other], tie_breaks[other])) else {
                continue;
            };
            is_taken[partner] = true;
            pairs.push((region, partner));
            for &other in graph.neighbors(region).iter().chain(graph.neighbors(partner)) {
                if !is_taken[other] {
                    choices[other] -= 1;
                    queue.push(choices[other], (tie_breaks[other], other));
                }
            }
        }
        pairs
    }

    fn merged(mut self, pairs: &[Edge]) -> Self {
        let mut renamed: Vec<Vertex> = self.graph.vertices().collect();
        for &(a, b) in pairs {
            renamed[a.max(b)] = a.min(b);
        }
        let mut count = 0;
        for region in self.graph.vertices() {
            if renamed[region] == region {
                renamed[region] = Vertex::new(count);
                count += 1;
            } else {
                // Its partner has a lower number, and so its new one already.
                renamed[region] = renamed[renamed[region]];
            }
        }
        for (pair, _) in &mut self.links {
            let [a, b] = [renamed[pair.0], renamed[pair.1]];
            *pair = (a.min(b), a.max(b));
        }
        self.links.retain(|&((a, b), _)| a != b);
        self.links.sort_unstable();
        self.links.dedup_by_key(|&mut (pair, _)| pair);
        let graph = graph_of(count as usize, self.links.iter().map(|&(pair, _)| pair));
        Self::new(graph, self.sources.iter().map(|&source| renamed[source]).collect(), self.links)
    }
}

pub(crate) fn graph_of(vertices: usize, edges: impl Iterator<Item = Edge>) -> Graph {
    Graph::from_edges(vertices, edges.map(|(u, v)| (u.number(), v.number())))
        .expect("it is no larger than the input")
}

/// The chosen edges form a forest. The lower end of each is called, in the edge's round, by its nearest
/// ancestor that is informed by then.
fn route(vertices: usize, sources: &[Vertex], crossings: &[(u32, Edge)]) -> Schedule {
    let mut forest = Forest::new(vertices, sources);
    forest.spread(&graph_of(vertices, crossings.iter().map(|&(_, edge)| edge)), |_| true);
    let mut informed_at = vec![0; vertices];
    for &(round, (u, v)) in crossings {
        informed_at[if forest.parent(u) == Some(v) { u } else { v }] = round;
    }
    let mut paths = Clusters::default();
    let mut path = Vec::new();
    for (_, callee) in forest.edges() {
        let upward =
            |&vertex: &Vertex| forest.parent(vertex).filter(|_| informed_at[vertex] >= informed_at[callee]);
        path.extend(std::iter::successors(Some(callee), upward));
        paths.push(path.drain(..).rev());
    }
    Schedule::from_timed_calls(paths.iter().map(along).map(|call| (informed_at[call.to], call)))
}
