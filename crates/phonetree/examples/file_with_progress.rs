//! Reads a graph file of any format, and shows the bounds as the search moves them.
//!
//! `cargo run --release --features sat --example file_with_progress -- examples/europe.csv`

use std::error::Error;
use std::time::Duration;

use phonetree::{Event, Observer, Request};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("give the path of a graph file")?;
    let mut request = Request::default();
    // The name helps to tell the format.
    request.reading.file_name = Some(path.clone());
    request.time_limit = Some(Duration::from_secs(10));
    request.observer = Some(Observer::new(|event| match event {
        Event::Note(note) => eprintln!("note: {note}"),
        Event::Progress { time, lower_bound, elapsed, .. } => {
            eprintln!("{elapsed:.1?}: between {lower_bound} and {time} rounds");
        }
        _ => {}
    }));

    let network = request.read(std::fs::read(&path)?)?;
    println!("{}", request.solve(network)?.verdict());
    Ok(())
}
