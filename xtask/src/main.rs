//! `cargo xtask`.

use anyhow::Result;
use clap::Parser;
use xtask::{bench, verify};

#[derive(Parser)]
#[command(name = "cargo xtask", about = "Checks and benchmarks for phonetree")]
enum Task {
    /// Test every claim of the paper on many graphs
    Verify(verify::Arguments),
    /// Measure schedules on a folder of graphs or generated ones, or speed at scale
    Bench(Box<bench::Arguments>),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Verify(arguments) => verify::run(&arguments, verify::claims(), &mut std::io::stdout()),
        Task::Bench(arguments) => bench::run(&arguments),
    }
}
