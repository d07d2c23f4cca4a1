//! Each strategy, alone. In the portfolio the solver would hide a broken one.

use phonetree_exact::{Improvement, Incumbent};
use phonetree_graph::{Bfs, Graph, Vertex};
use phonetree_schedule::{Call, Certificate, LowerBound, Model, Problem, Solution, Task, validate};
use phonetree_search::{Budget, Incumbent as _, Stop, Strategy};

use crate::crossing::Crossing;
use crate::hubs::Hubs;
use crate::priorities::Priorities;

/// The solution after some epochs, from one call a round and no bound.
fn outcome(graph: &Graph, problem: &Problem, mut strategy: impl Strategy<Incumbent>) -> Solution {
    let search = Bfs::new(graph, &[Vertex::new(0)]);
    let mut slow = search.forest().edges().map(|(u, v)| [Call::new(u, v)]).collect();
    if problem.task == Task::Gossip {
        slow = phonetree_telephone::gossip_by_broadcast(&slow);
    }
    let mut incumbent =
        Incumbent::new(Solution::new("auto", slow, LowerBound::new(0, Certificate::Doubling)));
    for _ in 0..40 {
        let findings = strategy.run(&incumbent, &mut Budget::new(1_000_000, &Stop::default()));
        incumbent.record(findings);
    }
    let solution = incumbent.solution().clone();
    validate(graph, problem, &solution.schedule).unwrap();
    solution.lower_bound.verify(graph, problem).unwrap();
    solution
}

fn path(vertices: u32) -> Graph {
    Graph::from_edges(vertices as usize, (1..vertices).map(|v| (v - 1, v))).unwrap()
}

#[test]
fn priorities_reach_the_logarithm_on_a_path() {
    let graph = path(16);
    for model in [Model::OpenPath, Model::OpenLine] {
        let problem = Problem::broadcast([Vertex::new(0)]).with_model(model);
        let question = Improvement::new(&graph, &problem).question();
        assert_eq!(outcome(&graph, &problem, Priorities::new(question, 0)).rounds(), 4);
    }
}

#[test]
fn gossip_on_a_path_must_cross_its_middle() {
    let graph = path(64);
    for model in [Model::OpenPath, Model::OpenLine] {
        let problem = Problem::gossip().with_model(model);
        let question = Improvement::new(&graph, &problem).question();
        assert_eq!(outcome(&graph, &problem, Crossing::new(question, 0)).lower_bound.rounds, 11);
    }
}

#[test]
fn two_hubs_carry_every_call_of_a_complete_bipartite_graph() {
    let graph = Graph::from_edges(21, (2..21).flat_map(|v| [(0, v), (1, v)])).unwrap();
    for (problem, bound) in [(Problem::broadcast([Vertex::new(0)]), 11), (Problem::gossip(), 19)] {
        let problem = problem.with_model(Model::OpenPath);
        let question = Improvement::new(&graph, &problem).question();
        assert_eq!(outcome(&graph, &problem, Hubs::new(question, 0)).lower_bound.rounds, bound);
    }
}
