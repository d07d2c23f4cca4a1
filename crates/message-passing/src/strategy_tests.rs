//! Each strategy, alone. In the portfolio the solver would hide a broken one.

use phonetree_exact::{Improvement, Incumbent};
use phonetree_graph::{Bfs, Graph};
use phonetree_schedule::{Call, Certificate, LowerBound, Model, Problem, Schedule, Solution, validate};
use phonetree_search::{Budget, Incumbent as _, Stop, Strategy};

use crate::negotiation::Negotiation;
use crate::timetables::Timetables;

/// Two hubs that share six neighbours. Each of those must be sent the messages of seven others, by a hub.
fn two_hubs() -> Graph {
    Graph::from_edges(8, (2..8).flat_map(|v| [(0, v), (1, v)])).unwrap()
}

/// The bound and the rounds after some epochs, from one send a round.
fn outcome(graph: &Graph, problem: &Problem, mut strategy: impl Strategy<Incumbent>) -> (u32, u32) {
    let mut slow = Schedule::new();
    for origin in graph.vertices() {
        let search = Bfs::new(graph, &[origin]);
        slow.extend(search.forest().edges().map(|(u, v)| [Call::new(u, v).carrying(origin.number())]));
    }
    let counting = LowerBound::new(graph.vertex_count() as u32 - 1, Certificate::Counting);
    let mut incumbent = Incumbent::new(Solution::new("auto", slow, counting));
    for _ in 0..10 {
        let findings = strategy.run(&incumbent, &mut Budget::new(10_000_000, &Stop::default()));
        incumbent.record(findings);
    }
    let solution = incumbent.solution();
    validate(graph, problem, &solution.schedule).unwrap();
    solution.lower_bound.verify(graph, problem).unwrap();
    (solution.lower_bound.rounds, solution.rounds())
}

#[test]
fn negotiation_and_timetables_meet_at_the_load_of_the_hubs() {
    let graph = two_hubs();
    let problem = Problem::gossip().with_model(Model::MessagePassing);
    let question = Improvement::new(&graph, &problem).with_one_receive().question();
    assert_eq!(outcome(&graph, &problem, Timetables::new(question)), (21, 56));
    for stride in [1, 3] {
        assert_eq!(outcome(&graph, &problem, Negotiation::new(question, stride, 0)), (7, 21));
    }
}
