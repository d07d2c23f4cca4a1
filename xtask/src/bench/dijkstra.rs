//! The first pass of the postal model on a million vertices, against Dijkstra's search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use anyhow::Result;
use phonetree::families::{generate, shuffled};
use phonetree::schedule::timed::{Link, TimedProblem, Wiring};
use phonetree::{Graph, Model, Vertex, postal, solve_timed};

use super::networks::random_times;
use super::timed;
use crate::first_pass;

const LARGE: &[(&str, &[f64])] = &[
    ("gnp", &[1e6, 8e-6]),
    ("preferential-attachment", &[1e6, 3.0]),
    ("grid", &[1e3, 1e3]),
    ("random-tree", &[1e6]),
];

pub(super) fn run() -> Result<()> {
    println!(
        "| shape | Dijkstra ms | first pass × | with validation × | ticks / bound |\n|---|{}",
        "--:|".repeat(4)
    );
    for &(family, parameters) in LARGE {
        let graph = shuffled(&generate(family, parameters, 0)?.graph, 0).0;
        let wiring = with_random_times(&graph);
        let problem = TimedProblem::broadcast(Model::Postal, [Vertex::new(0)]);
        let (_, plain) = timed(|| std::hint::black_box(dijkstra(&wiring)));
        let (_, alone) = timed(|| postal::broadcast(&wiring, &problem, &first_pass().search));
        let (solution, validated) = timed(|| solve_timed(&wiring, &problem, &first_pass()));
        let solution = solution?;
        let gap = solution.ticks() as f64 / solution.lower_bound.ticks as f64;
        println!(
            "| {family} | {:.0} | {:.1} | {:.1} | {gap:.3} |",
            1000.0 * plain,
            alone / plain,
            validated / plain
        );
    }
    Ok(())
}

pub(super) fn with_random_times(graph: &Graph) -> Wiring {
    let mut links = Vec::new();
    for ([from, to], [busy, delay]) in random_times(graph, 30, 99) {
        let link = Link::new(from.into(), to.into(), busy, delay);
        links.extend([link, link.reversed()]);
    }
    Wiring::new(graph.vertex_count(), links).expect("the links join its vertices")
}

fn dijkstra(wiring: &Wiring) -> Vec<u64> {
    let mut times = vec![u64::MAX; wiring.vertex_count()];
    times[0] = 0;
    let mut queue = BinaryHeap::from([Reverse((0, Vertex::new(0)))]);
    while let Some(Reverse((time, vertex))) = queue.pop() {
        if time > times[vertex] {
            continue;
        }
        for link in &wiring.links()[wiring.leaving(vertex)] {
            let arrival = time + u64::from(link.delay);
            if arrival < times[link.to] {
                times[link.to] = arrival;
                queue.push(Reverse((arrival, link.to)));
            }
        }
    }
    times
}
