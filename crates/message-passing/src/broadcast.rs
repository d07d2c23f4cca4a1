use phonetree_graph::{Bfs, Graph, Vertex};
use phonetree_schedule::{Fault, LowerBound, Model, Problem, Schedule, Solution, validate};
use phonetree_telephone::{Timing, cut_bound};

use crate::holdings::Holdings;
use crate::{cube, greedy, pipeline};

/// Broadcasts `messages` pieces, given a `telephone` broadcast from the same sources.
///
/// One piece follows that schedule exactly (§1.3). More take the best of a pipeline down its forest, the
/// binomial pipeline on hypercubes and complete graphs, and a matching each round that sends rare pieces first.
///
/// # Guarantee
/// From one source: optimal on paths, and K − 1 + ⌈log n⌉ rounds, which is optimal, on hypercubes and
/// complete graphs.
///
/// # Complexity
/// Near-linear in the K(n − 1) sends, times the degree.
///
/// # Errors
/// When `telephone` is not a valid broadcast, or the schedule would have too many sends.
pub fn broadcast(
    graph: &Graph,
    sources: &[Vertex],
    messages: u32,
    telephone: &Solution,
) -> Result<Solution, Fault> {
    let single = Problem::broadcast(sources.iter().copied());
    let problem = single.clone().with_model(Model::MessagePassing).with_messages(messages);
    problem.check(graph)?;
    validate(graph, &single, &telephone.schedule)?;
    if messages == 1 || telephone.rounds() == 0 {
        return Ok(telephone.clone());
    }
    let forest = telephone.schedule.forest(graph.vertex_count(), sources);
    let timing = Timing::new(&forest);
    let bound = lower_bound(graph, &problem, &telephone.lower_bound);
    let known = if let [source] = problem.sources[..] {
        cube::binomial_pipeline(graph, source, messages)
    } else {
        None
    };
    let schedule = known.unwrap_or_else(|| {
        let down_the_forest = pipeline::best(&forest, &timing, messages);
        let holdings = Holdings::from_sources(graph.vertex_count(), &problem.sources, messages);
        let matched = (down_the_forest.rounds() > bound.rounds)
            .then(|| greedy::spread(graph, holdings, timing.needs(), down_the_forest.rounds() - 1));
        matched.flatten().unwrap_or_else(|| down_the_forest.schedule(&forest))
    });
    Ok(Solution::new("auto", schedule, bound))
}

fn lower_bound(graph: &Graph, problem: &Problem, single: &LowerBound) -> LowerBound {
    let delay = problem.messages.div_ceil(problem.sources.len() as u32) - 1;
    let search = Bfs::new(graph, &problem.sources);
    let cuts = [0, 1, 4, 16].into_iter().map(|hubs| cut_bound(graph, problem, &search, hubs));
    cuts.fold(LowerBound::new(single.rounds + delay, single.certificate.clone()), LowerBound::max)
}

/// Turns a message-passing broadcast of one message into a telephone broadcast of the same length (§1.3).
/// Only a second send to the same vertex in one round has to go.
///
/// # Errors
/// When `schedule` is not such a broadcast from `sources`.
pub fn to_telephone(graph: &Graph, sources: &[Vertex], schedule: &Schedule) -> Result<Schedule, Fault> {
    validate(
        graph,
        &Problem::broadcast(sources.iter().copied()).with_model(Model::MessagePassing),
        schedule,
    )?;
    let mut is_called = vec![false; graph.vertex_count()];
    let mut telephone = Schedule::new();
    for round in 1..=schedule.rounds() {
        telephone
            .extend([schedule.round(round).filter(|call| !std::mem::replace(&mut is_called[call.to], true))]);
    }
    Ok(telephone)
}
