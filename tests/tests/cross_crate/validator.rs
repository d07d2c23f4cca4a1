use phonetree::schedule::{Call, Rule, Schedule, validate};
use phonetree::{Graph, Model, Problem, Task, Vertex};

use crate::{family, first_pass, from_zero, graph, small_cases, vertices};

/// Rounds are separated by `|` and calls by spaces. A call is the digits of its path, then perhaps `:message`.
fn schedule(text: &str) -> Schedule {
    let mut schedule = Schedule::new();
    for round in text.split('|') {
        schedule.start_round();
        for call in round.split_whitespace() {
            let (path, message) = call.split_once(':').unwrap_or((call, "0"));
            let path: Vec<_> = path.bytes().map(|digit| Vertex::new(u32::from(digit - b'0'))).collect();
            schedule.push(
                Call::new(path[0], path[path.len() - 1])
                    .through(&path[1..path.len() - 1])
                    .carrying(message.parse().unwrap()),
            );
        }
    }
    schedule
}

#[track_caller]
fn breaks(graph: &Graph, problem: &Problem, text: &str, rule: Rule, round: Option<u32>, culprits: &[u32]) {
    let fault = validate(graph, problem, &schedule(text)).unwrap_err();
    assert_eq!((fault.rule, fault.round, fault.vertices), (rule, round, vertices(culprits)));
}

#[test]
fn telephone_rules() {
    let (square, problem) = (family("cycle", &[4.0]), from_zero());
    assert_eq!(validate(&square, &problem, &schedule("01 | 03 12")), Ok(()));
    breaks(&square, &problem, "01 | 03 19", Rule::UnknownVertex, Some(2), &[9]);
    breaks(&square, &problem, "01 | 02 13", Rule::NoSuchEdge, Some(2), &[0, 2]);
    breaks(&square, &problem, "00", Rule::NoSuchEdge, Some(1), &[0, 0]);
    breaks(&square, &problem, "012", Rule::RelayNotAllowed, Some(1), &[0, 2]);
    breaks(&square, &problem, "01 03 | 12", Rule::VertexBusy, Some(1), &[0]);
    breaks(&square, &problem, "01 12 | 03", Rule::VertexBusy, Some(1), &[1]);
    breaks(&square, &problem, "01 | 03 | 12 32", Rule::VertexBusy, Some(3), &[2]);
    breaks(&square, &problem, "01 32 | 03", Rule::CallerUninformed, Some(1), &[3, 2]);
    breaks(&square, &problem, "01 | 03 12 | 23", Rule::CalleeInformed, Some(3), &[2, 3]);
    breaks(&square, &problem, "01:1 | 03 12", Rule::UnknownMessage, Some(1), &[0, 1]);
    breaks(&square, &problem, "01 | 03", Rule::NeverInformed, None, &[2]);
}

#[test]
fn the_earliest_fault_is_named_whatever_its_kind() {
    let square = family("cycle", &[4.0]);
    breaks(&square, &from_zero(), "12 | 02", Rule::CallerUninformed, Some(1), &[1, 2]);
    breaks(&square, &from_zero(), "02 | 32", Rule::NoSuchEdge, Some(1), &[0, 2]);
}

#[test]
fn long_distance_rules() {
    let (star, line) = (family("star", &[4.0]), from_zero().with_model(Model::OpenLine));
    let open_path = from_zero().with_model(Model::OpenPath);
    assert_eq!(validate(&star, &line, &schedule("01 | 02 103")), Ok(()));
    breaks(&star, &open_path, "01 | 02 103", Rule::VertexBusy, Some(2), &[0]);
    breaks(&star, &line, "01 | 02 03", Rule::VertexBusy, Some(2), &[0]);
    breaks(&star, &line, "0102", Rule::PathNotSimple, Some(1), &[0]);
    breaks(&star, &line, "012", Rule::NoSuchEdge, Some(1), &[1, 2]);
    breaks(&star, &line, "091", Rule::UnknownVertex, Some(1), &[9]);

    let path = family("path", &[4.0]);
    assert_eq!(validate(&path, &open_path, &schedule("012 | 01 23")), Ok(()));
    breaks(&path, &open_path, "012 | 23", Rule::NeverInformed, None, &[1]);
    breaks(&path, &line, "01 | 012 123", Rule::EdgeBusy, Some(2), &[1, 2]);
}

#[test]
fn message_passing_rules() {
    let (path, problem) =
        (family("path", &[3.0]), from_zero().with_model(Model::MessagePassing).with_messages(2));
    assert_eq!(validate(&path, &problem, &schedule("01:0 | 01:1 12:0 | 12:1")), Ok(()));
    breaks(&path, &problem, "01:0 01:1", Rule::VertexBusy, Some(1), &[0]);
    breaks(&path, &problem, "01:0 | 01:1 12:1", Rule::CallerUninformed, Some(2), &[1, 2]);
    breaks(&path, &problem, "01:0 | 01:0", Rule::CalleeInformed, Some(2), &[0, 1]);
    breaks(&path, &problem, "01:2", Rule::UnknownMessage, Some(1), &[0, 1]);
    breaks(&path, &problem, "01:0 | 01:1 12:0", Rule::NeverInformed, None, &[2]);

    let all_gather = Problem::gossip().with_model(Model::MessagePassing);
    assert_eq!(validate(&path, &all_gather, &schedule("01:0 21:2 10:1 | 12:1 | 12:0 | 10:2")), Ok(()));
    breaks(&path, &all_gather, "01:0 21:2 10:1 | 12:1 | 12:0", Rule::GossipIncomplete, None, &[0, 2]);
    breaks(&path, &all_gather, "01:2", Rule::CallerUninformed, Some(1), &[0, 1]);
}

#[test]
fn two_sends_to_one_vertex_become_one_call() {
    let doubled = schedule("01 | 02 12");
    let telephone = phonetree::message_passing::to_telephone(
        &graph(&[(0, 1), (1, 2), (0, 2)]),
        &vertices(&[0]),
        &doubled,
    );
    assert_eq!(telephone, Ok(schedule("01 | 02")));
}

#[test]
fn convergecast_and_gossip_rules() {
    let (path, convergecast) = (family("path", &[3.0]), from_zero().with_task(Task::Convergecast));
    assert_eq!(validate(&path, &convergecast, &schedule("21 | 10")), Ok(()));
    breaks(&path, &convergecast, "10 | 21", Rule::DataStranded, None, &[1]);
    breaks(&path, &convergecast, "21 | 10 | 01", Rule::DataStranded, None, &[1]);
    assert_eq!(validate(&path, &Problem::gossip(), &schedule("01 | 12 | 01")), Ok(()));
    breaks(&path, &Problem::gossip(), "01 | 12", Rule::GossipIncomplete, None, &[0, 2]);
    breaks(&path, &Problem::gossip(), "01 12", Rule::VertexBusy, Some(1), &[1]);
}

fn without(schedule: &Schedule, place: usize) -> Schedule {
    Schedule::from_timed_calls(
        schedule.calls().enumerate().filter(|&(other, _)| other != place).map(|(_, call)| call),
    )
}

#[test]
fn no_call_of_a_schedule_can_be_dropped() {
    for case in small_cases(40, 10) {
        let broadcast = Problem::broadcast(case.sources);
        let pieces = broadcast.clone().with_model(Model::MessagePassing).with_messages(3);
        let long_distance =
            [Model::OpenPath, Model::OpenLine].map(|model| broadcast.clone().with_model(model));
        for problem in [broadcast.clone().with_task(Task::Convergecast), broadcast, pieces]
            .into_iter()
            .chain(long_distance)
        {
            let schedule = first_pass(&case.graph, &problem).schedule;
            assert!(
                (0..schedule.call_count()).all(|place| validate(
                    &case.graph,
                    &problem,
                    &without(&schedule, place)
                )
                .is_err())
            );
        }
    }
}

#[test]
fn gossip_is_checked_past_the_first_batch_of_origins() {
    for graph in [family("hypercube", &[10.0]), family("random-tree", &[1500.0])] {
        let schedule = first_pass(&graph, &Problem::gossip()).schedule;
        for place in [0, 511, schedule.call_count() / 2, schedule.call_count() - 1] {
            assert_eq!(
                validate(&graph, &Problem::gossip(), &without(&schedule, place)).unwrap_err().rule,
                Rule::GossipIncomplete
            );
        }
    }
}
