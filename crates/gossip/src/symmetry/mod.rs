//! Searches among the schedules that a group of the graph's automorphisms leaves unchanged.
//!
//! A round of such a schedule is a few whole orbits of edges, and all messages from one orbit of vertices fare alike.
//! So there are few schedules, and each is quick to try. On a Cayley graph they are the sequences of its generators.
//! On a small graph even the group of the identity alone is worth a search.

mod automorphism;
mod orbits;

use automorphism::{Coloring, Permutation};
use orbits::{MOST_ORBITS, Orbits};
use phonetree_exact::{Findings, Incumbent};
use phonetree_graph::Graph;
use phonetree_search::{Budget, Strategy};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::knowledge::schedule_of;
use crate::matching::Matching;

/// This many random automorphisms generate nearly any group.
const POOL_SIZE: usize = 10;
/// It retires after this many groups in a row with too many orbits.
const MOST_FAILURES: u32 = 20;
/// The moves tried with one group and one temperature, for each round and orbit of edges.
const MOVES_PER_CHOICE: usize = 80;
/// A move may add about this many deliveries to those missing, times the root of their number. No value suits all
/// graphs, so each attempt draws one.
const TEMPERATURES: [f64; 3] = [0.3, 0.45, 0.65];
// In the budget's unit.
const WORK_PER_CALL: u64 = 1;
const WORK_PER_MOVE: u64 = 600;
/// What is saved up before each step of the preparation, for each edge.
const SETUP_WORK_PER_EDGE: u64 = 500;

pub(crate) struct Symmetry<'g> {
    graph: &'g Graph,
    rng: Pcg64Mcg,
    coloring: Option<Coloring>,
    pool: Vec<Permutation>,
    failures: u32,
    attempt: Option<Attempt>,
}

/// For each round, the places of its orbits of edges.
type Rounds = Vec<Vec<usize>>;

struct Attempt {
    orbits: Orbits,
    rounds: Rounds,
    missing: u64,
    temperature: f64,
    moves_left: usize,
}

impl<'g> Symmetry<'g> {
    pub(crate) fn new(graph: &'g Graph, seed: u64) -> Self {
        Self {
            graph,
            rng: Pcg64Mcg::seed_from_u64(seed),
            coloring: None,
            pool: Vec::new(),
            failures: 0,
            attempt: None,
        }
    }

    /// One step towards an attempt. Returns `false` for a group with too many orbits.
    fn prepare(&mut self, budget: &mut Budget<'_>) -> bool {
        let graph = self.graph;
        let coloring = self.coloring.get_or_insert_with(|| Coloring::new(graph, budget));
        if coloring.classes > MOST_ORBITS {
            return false;
        }
        if self.pool.len() < POOL_SIZE {
            let found = coloring.random_automorphism(graph, &mut self.rng, budget);
            self.pool.push(found.unwrap_or_else(|| graph.vertices().collect()));
            return true;
        }
        let Some(orbits) = Orbits::random(graph, &mut self.pool, &mut self.rng, budget) else { return false };
        let temperature = TEMPERATURES[self.rng.random_range(0..TEMPERATURES.len() as u32) as usize];
        self.attempt = Some(Attempt { orbits, rounds: Vec::new(), missing: 0, temperature, moves_left: 0 });
        true
    }
}

impl Strategy<Incumbent> for Symmetry<'_> {
    fn run(&mut self, incumbent: &Incumbent, budget: &mut Budget<'_>) -> Findings {
        let graph = self.graph;
        let target = incumbent.solution().rounds() as usize - 1;
        while budget.remaining() > 0 {
            let Some(attempt) = &mut self.attempt else {
                if !budget.has_room_for(SETUP_WORK_PER_EDGE * graph.edge_count() as u64) {
                    break;
                }
                self.failures = if self.prepare(budget) { 0 } else { self.failures + 1 };
                if self.failures == MOST_FAILURES {
                    return Findings::finished(budget);
                }
                continue;
            };
            if attempt.rounds.len() != target {
                attempt.resize(target, &mut self.rng);
            }
            budget.charge(WORK_PER_MOVE + WORK_PER_CALL * (graph.vertex_count() * target) as u64);
            attempt.step(graph, &mut self.rng);
            if attempt.missing == 0 {
                let matching = |round: &Vec<usize>| -> Matching {
                    round.iter().flat_map(|&orbit| &attempt.orbits.matchings[orbit].edges).copied().collect()
                };
                let matchings: Vec<Matching> = attempt.rounds.iter().map(matching).collect();
                return Findings::Schedule(schedule_of(graph.vertex_count(), &matchings));
            }
            if attempt.moves_left == 0 {
                self.attempt = None;
            }
        }
        Findings::Nothing
    }
}

impl Attempt {
    fn resize(&mut self, rounds: usize, rng: &mut Pcg64Mcg) {
        self.rounds.truncate(rounds);
        while self.rounds.len() < rounds {
            self.rounds.push(self.filled(Vec::new(), rng));
        }
        self.missing = u64::MAX;
        self.moves_left = MOVES_PER_CHOICE * rounds * self.orbits.matchings.len();
    }

    /// A maximal round that has as many of the `wanted` orbits as fit, the first first.
    fn filled(&self, mut wanted: Vec<usize>, rng: &mut Pcg64Mcg) -> Vec<usize> {
        let matchings = &self.orbits.matchings;
        let mut busy = 0;
        let mut take = |&orbit: &usize| {
            let is_free = busy & matchings[orbit].ends == 0;
            busy |= if is_free { matchings[orbit].ends } else { 0 };
            is_free
        };
        wanted.retain(&mut take);
        let taken = wanted.iter().fold(0, |ends, &orbit| ends | matchings[orbit].ends);
        let mut others: Vec<usize> =
            (0..matchings.len()).filter(|&orbit| taken & matchings[orbit].ends == 0).collect();
        others.shuffle(rng);
        wanted.extend(others.into_iter().filter(take));
        wanted
    }

    fn step(&mut self, graph: &Graph, rng: &mut Pcg64Mcg) {
        let mut rounds = self.rounds.clone();
        let [first, second] = [(); 2].map(|()| rng.random_range(0..rounds.len() as u32) as usize);
        let orbit = rng.random_range(0..self.orbits.matchings.len() as u32) as usize;
        match rng.random_range(0..8u32) {
            0 => rounds.swap(first, second),
            1 => rounds[first] = rounds[second].clone(),
            2 => {
                rounds.remove(first);
                rounds.insert(second, self.filled(vec![orbit], rng));
            }
            _ => rounds[first] = self.filled([&[orbit], &rounds[first][..]].concat(), rng),
        }
        let missing = self.missing_after(graph, &rounds);
        // Nearly exponential, and unlike a logarithm rounded alike everywhere.
        let draw = f64::from(rng.random::<u64>().leading_zeros()) + rng.random::<f64>();
        let before = self.missing as f64;
        if missing as f64 <= before + self.temperature * draw * before.sqrt() {
            self.rounds = rounds;
            self.missing = missing;
        }
        self.moves_left = self.moves_left.saturating_sub(1);
    }

    fn missing_after(&self, graph: &Graph, rounds: &Rounds) -> u64 {
        let origins = &self.orbits.origins;
        let mut known = vec![0u64; graph.vertex_count()];
        for (bit, &origin) in origins.iter().enumerate() {
            known[origin] = 1 << bit;
        }
        for &orbit in rounds.iter().flatten() {
            for &(u, v) in &self.orbits.matchings[orbit].edges {
                let both = known[u] | known[v];
                known[u] = both;
                known[v] = both;
            }
        }
        known.iter().map(|bits| origins.len() as u64 - u64::from(bits.count_ones())).sum()
    }
}
