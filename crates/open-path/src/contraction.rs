//! Halving a graph into connected parts, done backwards.
//!
//! If two adjacent connected regions can each be informed in t rounds from any of their vertices, their
//! union can in t + 1: call across first. So each matching of adjacent regions is worth one round, and
//! near-perfect matchings give nearly ⌈log n⌉. Where matchings get poor, as around hubs, a telephone
//! schedule on the regions takes over.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use phonetree_graph::{Bfs, Clusters, Forest, Graph, Vertex};
use phonetree_schedule::Schedule;
use phonetree_telephone::{Matcher, TieBreak, Timing};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::timeline::along;

type Edge = (Vertex, Vertex);

/// The graph of regions after some matchings.
struct Regions {
    graph: Graph,
    sources: Vec<Vertex>,
    /// For each edge between regions, in sorted order, one edge of the whole graph.
    links: Vec<(Edge, Edge)>,
}

pub(crate) fn contract(graph: &Graph, sources: &[Vertex], seed: u64) -> Schedule {
    let mut rng = Pcg64Mcg::seed_from_u64(seed);
    let mut regions = Regions {
        graph: graph.clone(),
        sources: sources.to_vec(),
        links: graph.edges().map(|edge| (edge, edge)).collect(),
    };
    let mut matchings: Vec<Vec<Edge>> = Vec::new();
    let (mut rounds, mut opening) = regions.telephone(seed);
    let mut matchings_used = 0;
    while regions.graph.vertex_count() > sources.len() {
        let pairs = regions.pair_up(&mut rng);
        // Stopping at a poor matching keeps the total work linear.
        if 16 * pairs.len() < regions.graph.vertex_count() - sources.len() {
            break;
        }
        matchings.push(pairs.iter().map(|&pair| regions.link(pair)).collect());
        regions = regions.merged(&pairs);
        let (opening_rounds, calls) = regions.telephone(seed);
        if opening_rounds + (matchings.len() as u32) < rounds {
            (rounds, opening, matchings_used) =
                (opening_rounds + matchings.len() as u32, calls, matchings.len());
        }
    }
    for (level, matching) in (0..).zip(&matchings[..matchings_used]) {
        opening.extend(matching.iter().map(|&edge| (rounds - level, edge)));
    }
    route(graph.vertex_count(), sources, &opening)
}

impl Regions {
    fn link(&self, (a, b): Edge) -> Edge {
        self.links[self.links.partition_point(|&(pair, _)| pair < (a.min(b), a.max(b)))].1
    }

    /// A telephone broadcast among the regions: its rounds, and the edge and round of each call.
    fn telephone(&self, seed: u64) -> (u32, Vec<(u32, Edge)>) {
        const SEARCH_LIMIT: usize = 32;
        let urgencies = Timing::new(Bfs::new(&self.graph, &self.sources).forest());
        let forest = Matcher::new(&self.graph, SEARCH_LIMIT).grow(
            &self.sources,
            urgencies.needs(),
            TieBreak::Random(seed),
        );
        let timing = Timing::new(&forest);
        (
            timing.rounds(),
            forest.edges().map(|pair| (timing.informed_at()[pair.1], self.link(pair))).collect(),
        )
    }

    /// A large matching: the region with the fewest choices left goes first, and takes its poorest neighbour.
    fn pair_up(&self, rng: &mut Pcg64Mcg) -> Vec<Edge> {
        let graph = &self.graph;
        let mut is_source = vec![false; graph.vertex_count()];
        self.sources.iter().for_each(|&source| is_source[source] = true);
        let mut choices: Vec<u32> = graph.vertices().map(|region| graph.degree(region) as u32).collect();
        let lots: Vec<u32> = graph.vertices().map(|_| rng.random()).collect();
        let mut is_taken = vec![false; graph.vertex_count()];
        let mut queue: BinaryHeap<_> =
            graph.vertices().map(|region| Reverse((choices[region], lots[region], region))).collect();
        let mut pairs = Vec::new();
        while let Some(Reverse((_, _, region))) = queue.pop() {
            if std::mem::replace(&mut is_taken[region], true) {
                continue;
            }
            let free = graph
                .neighbors(region)
                .iter()
                .copied()
                .filter(|&other| !(is_taken[other] || is_source[region] && is_source[other]));
            let Some(partner) = free.min_by_key(|&other| (choices[other], lots[other])) else { continue };
            is_taken[partner] = true;
            pairs.push((region, partner));
            for &other in graph
                .neighbors(region)
                .iter()
                .chain(graph.neighbors(partner))
                .filter(|&&other| !is_taken[other])
            {
                choices[other] -= 1;
                queue.push(Reverse((choices[other], lots[other], other)));
            }
        }
        pairs
    }

    fn merged(mut self, pairs: &[Edge]) -> Self {
        let mut renamed: Vec<Vertex> = self.graph.vertices().collect();
        pairs.iter().for_each(|&(a, b)| renamed[a.max(b)] = a.min(b));
        let mut count = 0;
        for region in self.graph.vertices() {
            let is_first = renamed[region] == region;
            renamed[region] = if is_first { Vertex::new(count) } else { renamed[renamed[region]] };
            count += u32::from(is_first);
        }
        self.links.retain_mut(|((a, b), _)| {
            (*a, *b) = (renamed[*a].min(renamed[*b]), renamed[*a].max(renamed[*b]));
            a != b
        });
        self.links.sort_unstable();
        self.links.dedup_by_key(|&mut (pair, _)| pair);
        let graph = graph_of(count as usize, self.links.iter().map(|&(pair, _)| pair));
        Self {
            graph,
            sources: self.sources.iter().map(|&source| renamed[source]).collect(),
            links: self.links,
        }
    }
}

fn graph_of(vertices: usize, edges: impl Iterator<Item = Edge>) -> Graph {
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
    let (mut paths, mut path) = (Clusters::default(), Vec::new());
    for (_, callee) in forest.edges() {
        let upward =
            |&vertex: &Vertex| forest.parent(vertex).filter(|_| informed_at[vertex] >= informed_at[callee]);
        path.extend(std::iter::successors(Some(callee), upward));
        paths.push(path.drain(..).rev());
    }
    Schedule::from_timed_calls(paths.iter().map(along).map(|call| (informed_at[call.to], call)))
}
