//! Checks schedules that another tool wrote, and compares a valid one with the optimum.
//!
//! `cargo run --example check_schedule`

use std::error::Error;

use phonetree::formats::{self, ReadOptions, ScheduleFile};
use phonetree::{Options, check, solve};

const GRAPH: &str = "from,to\nhub,left\nhub,right\nleft,far\n";

/// A schedule file needs these four fields. All claims are optional.
const SLOW: &str = r#"{"model": "telephone", "task": "broadcast", "sources": ["hub"], "schedule": [
    [{"from": "hub", "to": "right"}], [{"from": "hub", "to": "left"}], [{"from": "left", "to": "far"}]
]}"#;
const WRONG: &str = r#"{"model": "telephone", "task": "broadcast", "sources": ["hub"], "schedule": [
    [{"from": "hub", "to": "right"}, {"from": "hub", "to": "left"}], [{"from": "left", "to": "far"}]
]}"#;

fn main() -> Result<(), Box<dyn Error>> {
    let network = formats::read(GRAPH.into(), &ReadOptions::default())?;
    for text in [SLOW, WRONG] {
        let file = ScheduleFile::read(text.into(), &network.names)?;
        match check(&network.graph, &file) {
            Ok(verdict) => {
                let best = solve(&network.graph, &file.problem, &Options::default())?;
                println!("valid in {} rounds, where {} are enough", verdict.rounds, best.rounds());
            }
            Err(error) => println!("invalid: {}", error.describe(&|vertex| network.names.id(vertex).into())),
        }
    }
    Ok(())
}
