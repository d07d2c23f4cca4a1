//! Reads a graph file of any format, and shows the bounds as the search moves them.
//!
//! `cargo run --release --features sat --example file_with_progress -- examples/europe.csv`

use std::error::Error;
use std::time::Duration;

use phonetree::formats::{self, ReadOptions, Report};
use phonetree::{Effort, Options, Problem, Search, Vertex, solve};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("give the path of a graph file")?;
    // The name helps to tell the format. The notes say what was assumed or left out.
    let network = formats::read(std::fs::read(&path)?, &ReadOptions::default().with_file_name(&path))?;
    for note in &network.notes {
        eprintln!("note: {note}");
    }

    let sources = if network.sources.is_empty() { vec![Vertex::new(0)] } else { network.sources.clone() };
    let problem = Problem::broadcast(sources);
    let search = Search::default().with_effort(Effort::Timed(Duration::from_secs(10))).observed_by(|now| {
        eprintln!("{:.1?}: between {} and {} rounds", now.elapsed, now.lower_bound, now.rounds);
    });

    // Errors name vertices by number until they are given the file's names.
    let solution = solve(&network.graph, &problem, &Options::default().with_search(search))
        .map_err(|error| error.describe(&|vertex| network.names.label(vertex).escape_debug().to_string()))?;
    println!("{}", Report::new(&network, &problem, &solution).verdict());
    Ok(())
}
