//! How long the first pass of a collective takes on large clusters, with default flags.

use std::process::Command;
use std::time::Duration;

use anyhow::{Result, ensure};
use phonetree::formats::{Quantity, ReportFormat};
use phonetree::{Request, Task};

use super::networks::{Fabric, latency_matrix};
use super::scale::peak_bytes;
use super::{Arguments, named, timed};

/// Hosts on a leaf, and spines.
const RADIX: u32 = 32;

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    if let [fabric, ranks, what] = &arguments.measure[..] {
        return measure(fabric, ranks.parse()?, what);
    }
    println!(
        "| fabric | ranks | task | output | length / bound | s | of reading | MB |\n|---|--:|---|---|--:|--:|--:|--:|"
    );
    let cases = [
        ("fat-tree", [512, 1024, 2048], ["json", "mpi"]),
        ("torus", [512, 1024, 2048], ["all-reduce", "all-gather"]),
        ("gpus", [512, 1024, 2048], ["all-reduce", "all-gather"]),
        ("complete", [200, 400, 1000], ["broadcast", "all-gather"]),
    ];
    for (fabric, sizes, whats) in cases.into_iter().filter(|case| arguments.wants(case.0)) {
        for (ranks, what) in sizes.into_iter().flat_map(|ranks| whats.map(|what| (ranks.to_string(), what))) {
            let words = ["bench", "--collectives", "--measure", fabric, &ranks, what];
            ensure!(
                Command::new(std::env::current_exe()?).args(words).status()?.success(),
                "{fabric} failed"
            );
        }
    }
    Ok(())
}

/// On a fat tree `what` is the format of an all-reduce, and on any other fabric the task.
fn measure(fabric: &str, ranks: usize, what: &str) -> Result<()> {
    if fabric == "fat-tree" {
        let mut request =
            request(Task::AllReduce, if what == "mpi" { ReportFormat::Mpi } else { ReportFormat::Json });
        request.switches = vec!["sw*".into()];
        return row("fat tree", &request, Fabric::fat_tree(ranks as u32 / RADIX, RADIX, RADIX, 25).table());
    }
    let mut request = request(named(Task::ALL, what)?, ReportFormat::Json);
    if fabric == "torus" {
        return row(fabric, &request, Fabric::direct(fabric, &[ranks as f64 / 128.0, 16.0, 8.0])?.table());
    }
    if fabric == "gpus" {
        (request.nodes, request.adapters, request.network) =
            (Some(ranks as u32 / 8), Some(8), Quantity::parse("400Gbps"));
        (request.size, request.switches) = (Quantity::parse("1GB"), vec!["sw".into()]);
        let machine: String = (0..8).map(|gpu| format!("g{gpu},sw,1us,450GB/s\n")).collect();
        return row("GPUs", &request, format!("from,to,latency,bandwidth\n{machine}"));
    }
    (request.latency, request.bandwidth) = (Some("weight".into()), Some("10GB/s".into()));
    row(fabric, &request, latency_matrix(ranks))
}

fn request(task: Task, format: ReportFormat) -> Request {
    let mut request = Request::default();
    (request.task, request.format) = (task, Some(format));
    request.size = Quantity::parse("64MB");
    request.time_limit = Some(Duration::ZERO);
    request
}

/// From the file's bytes to the written answer.
fn row(name: &str, request: &Request, file: String) -> Result<()> {
    let format = request.format.unwrap_or_default();
    let (network, reading) = timed(|| request.read(file.into()));
    let (answer, solving) = timed(|| anyhow::Ok(request.solve(network?)?));
    let answer = answer?;
    let (written, writing) = timed(|| answer.write(format, &mut std::io::sink()));
    written?;
    let figures = answer.collective().expect("it is a collective");
    let seconds = reading + solving + writing;
    println!(
        "| {name} | {} | {} | {} | {:.3} | {seconds:.2} | {:.0} | {:.0} |",
        figures.ranks.len(),
        request.task,
        format.name(),
        answer.time() / figures.bound_for_any_chunks,
        seconds / reading,
        peak_bytes() / 1e6
    );
    Ok(())
}
