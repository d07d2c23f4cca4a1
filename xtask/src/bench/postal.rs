//! The postal model. An instance is `NAME.csv` with the columns `busy` and `delay`, and perhaps `NAME.targets`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use phonetree::families::{generate, shuffled};
use phonetree::formats::{LinkSettings, LinkTime, ReadOptions, Tick, read, read_targets};
use phonetree::schedule::timed::{Link, TimedModel, TimedProblem, Wiring};
use phonetree::{Effort, Graph, Options, Search, Vertex, postal, solve_timed};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Arguments, timed};

const LARGE: &[(&str, &[f64])] = &[
    ("gnp", &[1e6, 8e-6]),
    ("preferential-attachment", &[1e6, 3.0]),
    ("grid", &[1e3, 1e3]),
    ("random-tree", &[1e6]),
];

#[derive(serde::Deserialize)]
struct Reference {
    name: String,
    kind: String,
    source: String,
    lower: u64,
    upper: u64,
}

#[derive(Default)]
struct Tally {
    instances: u32,
    proven: u32,
    /// Schedules shorter than, as long as, and longer than the reference's.
    compared: [u32; 3],
    first_pass_ratios: f64,
    /// On the instances that the reference closes.
    seconds: f64,
}

fn first_pass() -> Search {
    Search::default().with_effort(Effort::Timed(Duration::ZERO))
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let Some(folder) = &arguments.suite else { return against_dijkstra() };
    let path = arguments.reference.clone().unwrap_or_else(|| folder.join("reference.csv"));
    let mut tallies: BTreeMap<String, Tally> = BTreeMap::new();
    for row in csv::Reader::from_path(&path).with_context(|| path.display().to_string())?.deserialize() {
        let row: Reference = row?;
        if !arguments.wants(&row.kind) {
            continue;
        }
        let (wiring, problem) = load(folder, &row).with_context(|| row.name.clone())?;
        let quick = solve_timed(&wiring, &problem, &Options::default().with_search(first_pass()))?.ticks();
        let options = arguments.options()?;
        let (solution, seconds) = timed(|| solve_timed(&wiring, &problem, &options));
        let solution = solution?;
        let (bound, ticks) = (solution.lower_bound.ticks, solution.ticks());
        let line =
            format!("{}: {bound}..{ticks}, reference {}..{}, {seconds:.3} s", row.name, row.lower, row.upper);
        ensure!(ticks >= row.lower && bound <= row.upper, "{line} is a contradiction");
        if arguments.each || !solution.is_optimal() || row.lower < row.upper {
            println!("{line}");
        }
        for group in [row.kind.clone(), "all".into()] {
            let tally = tallies.entry(group).or_default();
            tally.instances += 1;
            tally.proven += u32::from(solution.is_optimal());
            tally.compared[usize::from(ticks >= row.upper) + usize::from(ticks > row.upper)] += 1;
            tally.first_pass_ratios += quick as f64 / row.upper as f64;
            tally.seconds += if row.lower == row.upper { seconds } else { 0.0 };
        }
    }
    println!(
        "\n| kind | instances | proven | better | equal | worse | first pass / upper | s on closed |\n|---|{}",
        "--:|".repeat(7)
    );
    for (kind, Tally { instances, proven, compared: [better, equal, worse], first_pass_ratios, seconds }) in
        tallies
    {
        let ratio = first_pass_ratios / f64::from(instances);
        println!(
            "| {kind} | {instances} | {proven} | {better} | {equal} | {worse} | {ratio:.3} | {seconds:.2} |"
        );
    }
    Ok(())
}

fn load(folder: &Path, row: &Reference) -> Result<(Wiring, TimedProblem)> {
    let network =
        read(std::fs::read(folder.join(format!("{}.csv", row.name)))?, &ReadOptions::default().with_links())?;
    let mut settings = LinkSettings::default();
    settings.busy = LinkTime::Attribute("busy".into());
    settings.delay = LinkTime::Attribute("delay".into());
    settings.tick = Some(Tick::ROUND);
    settings.is_directed = row.kind == "directed";
    let mut problem = TimedProblem::broadcast(TimedModel::Postal, [network.lookup(&row.source)?]);
    let targets = folder.join(format!("{}.targets", row.name));
    if targets.exists() {
        problem = problem.with_targets(read_targets(std::fs::read(targets)?, &network)?);
    }
    Ok((network.wired(&settings)?.wiring, problem))
}

fn against_dijkstra() -> Result<()> {
    println!(
        "| shape | Dijkstra ms | first pass × | with validation × | ticks / bound |\n|---|{}",
        "--:|".repeat(4)
    );
    for &(family, parameters) in LARGE {
        let graph = shuffled(&generate(family, parameters, 0)?.graph, 0).0;
        let wiring = with_random_times(&graph);
        let problem = TimedProblem::broadcast(TimedModel::Postal, [Vertex::new(0)]);
        let (_, plain) = timed(|| std::hint::black_box(dijkstra(&wiring)));
        let (_, alone) = timed(|| postal::broadcast(&wiring, &problem, &first_pass()));
        let (solution, validated) =
            timed(|| solve_timed(&wiring, &problem, &Options::default().with_search(first_pass())));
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
    let mut rng = Pcg64Mcg::seed_from_u64(0);
    let mut links = Vec::new();
    for (u, v) in graph.edges() {
        let busy = rng.random_range(1..=30);
        let link = Link::new(u, v, busy, busy + rng.random_range(0..100));
        links.extend([link, link.reversed()]);
    }
    Wiring::new(graph.vertex_count(), links)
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
