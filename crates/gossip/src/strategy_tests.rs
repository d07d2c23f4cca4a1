//! Each strategy, alone. In the portfolio a broken one would only make the search weaker.

use phonetree_exact::{Findings, Incumbent};
use phonetree_graph::{Graph, Vertex};
use phonetree_schedule::{Call, Certificate, LowerBound, Problem, Schedule, Solution, validate};
use phonetree_search::{Budget, Incumbent as _, Stop, Strategy};

use crate::broadcasts::{ThroughRoot, WorstSource};
use crate::potential::Potential;
use crate::prices::Prices;

/// Four rows of five. Gossip takes its diameter, 7 rounds, and 9 through a root.
fn grid() -> Graph {
    let across = (0..20).filter(|v| v % 5 > 0).map(|v| (v - 1, v));
    Graph::from_edges(20, across.chain((5..20).map(|v| (v - 5, v)))).unwrap()
}

/// The bound and the rounds after some epochs, from one call a round.
fn outcome(graph: &Graph, mut strategy: impl Strategy<Incumbent>) -> (u32, u32) {
    let tree = phonetree_graph::Bfs::new(graph, &[Vertex::new(0)]);
    let broadcast: Schedule = tree.forest().edges().map(|(u, v)| [Call::new(u, v)]).collect();
    let slow = phonetree_telephone::gossip_by_broadcast(&broadcast);
    let mut incumbent =
        Incumbent::new(Solution::new("auto", slow, LowerBound::new(5, Certificate::Doubling)));
    for _ in 0..40 {
        let findings: Findings = strategy.run(&incumbent, &mut Budget::new(5_000_000, &Stop::default()));
        incumbent.record(findings);
    }
    let solution = incumbent.solution();
    validate(graph, &Problem::gossip(), &solution.schedule).unwrap();
    solution.lower_bound.verify(graph, &Problem::gossip()).unwrap();
    (solution.lower_bound.rounds, solution.rounds())
}

#[test]
fn the_potential_and_prices_each_reach_the_optimum() {
    let graph = grid();
    let [potential, _] = Potential::pair(&graph, 0);
    assert_eq!(outcome(&graph, potential), (5, 7));
    assert_eq!(outcome(&graph, Prices::new(&graph, 0)), (5, 7));
}

#[test]
fn broadcasts_give_a_schedule_and_the_bound() {
    let graph = grid();
    assert_eq!(outcome(&graph, ThroughRoot::new(&graph, Vertex::new(7), 0)), (5, 9));
    assert_eq!(outcome(&graph, WorstSource::new(&graph, Vertex::new(7), 0)), (7, 37));
}
