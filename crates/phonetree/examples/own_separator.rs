//! Runs the paper's separator algorithm with separators that use what you know of the graph.
//!
//! `cargo run --example own_separator`

use std::error::Error;

use phonetree::decompose::{Separator, SeparatorFinder};
use phonetree::schedule::validate;
use phonetree::{Graph, Problem, Vertex, families, telephone};

const ROWS: u32 = 4;
const COLUMNS: u32 = 100;

/// Cuts any part of a long, thin grid along its middle column.
struct MiddleColumn;

impl SeparatorFinder for MiddleColumn {
    fn separate(&mut self, cluster: &Graph, original: &[Vertex]) -> Separator {
        // The cluster has numbers of its own, and `original` gives those of the grid.
        let column = |vertex: Vertex| original[vertex].number() % COLUMNS;
        let mut columns: Vec<u32> = cluster.vertices().map(column).collect();
        columns.sort_unstable();
        let middle = columns[columns.len() / 2];
        Separator::new(cluster.vertices().filter(|&vertex| column(vertex) == middle).collect())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let grid = families::grid(&[ROWS, COLUMNS])?;
    let problem = Problem::broadcast([Vertex::new(0)]);
    let solution = telephone::separator_with(&grid, &problem.sources, &mut MiddleColumn)?;
    // Only `solve` validates by itself.
    validate(&grid, &problem, &solution.schedule)?;

    println!("{} rounds, and at least {} are needed", solution.rounds(), solution.lower_bound.rounds);
    if let Some(guarantee) = solution.guarantee {
        println!("at most {} were promised by {}", guarantee.rounds_at_most, guarantee.statement);
    }
    Ok(())
}
