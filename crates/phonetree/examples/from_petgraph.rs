//! Solves a petgraph graph, and reads the answer in its own node weights.
//!
//! `cargo run --example from_petgraph`

use std::error::Error;

use petgraph::graph::UnGraph;
use phonetree::{Graph, Options, Problem, Vertex, solve};

fn main() -> Result<(), Box<dyn Error>> {
    let mut cluster = UnGraph::<&str, ()>::default();
    let [login, east, west, disk, gpu, archive] =
        ["login", "east", "west", "disk", "gpu", "archive"].map(|name| cluster.add_node(name));
    cluster.extend_with_edges([
        (login, east),
        (login, west),
        (east, disk),
        (east, gpu),
        (west, gpu),
        (disk, archive),
    ]);

    // `nodes` leads back from each vertex to its petgraph node.
    let (graph, nodes) = Graph::from_petgraph(&cluster)?;
    let name = |vertex: Vertex| cluster[nodes[vertex]];
    let sources = graph.vertices().filter(|&vertex| nodes[vertex] == login);

    let solution = solve(&graph, &Problem::broadcast(sources), &Options::default())?;
    for (round, call) in solution.schedule.calls() {
        println!("round {round}: {} calls {}", name(call.from), name(call.to));
    }
    println!("no schedule takes fewer than {} rounds", solution.lower_bound.rounds);
    Ok(())
}
