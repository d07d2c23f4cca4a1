//! The postal model. An instance is `NAME.csv` with the columns `busy` and `delay`, and perhaps `NAME.targets`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use phonetree::families::{generate, shuffled};
use phonetree::formats::{LinkSettings, LinkTime, ReadOptions, Tick, read, read_targets};
use phonetree::schedule::timed::{Link, TimedCall, TimedModel, TimedProblem, Wiring};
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

/// What `--noise` multiplies the times by.
const NOISY_SCALE: u32 = 1000;

#[derive(serde::Deserialize)]
struct Reference {
    name: String,
    kind: String,
    /// What the table goes by, if not the kind.
    group: Option<String>,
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
    weaker_bounds: u32,
    /// Each of these is a sum of ratios.
    gaps: f64,
    first_passes: f64,
    /// On the instances that the reference closes.
    seconds: f64,
    /// For each common tree, its length over ours wherever it exists.
    rivals: BTreeMap<&'static str, Vec<f64>>,
}

fn first_pass() -> Search {
    Search::default().with_effort(Effort::Timed(Duration::ZERO))
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let Some(folder) = &arguments.suite else { return against_dijkstra() };
    let path = arguments.reference.clone().unwrap_or_else(|| folder.join("reference.csv"));
    let mut tallies: BTreeMap<String, Tally> = BTreeMap::new();
    for row in csv::Reader::from_path(&path).with_context(|| path.display().to_string())?.deserialize() {
        let mut row: Reference = row?;
        let group = row.group.take().unwrap_or_else(|| row.kind.clone());
        if !arguments.wants(&group) {
            continue;
        }
        let (mut wiring, problem) = load(folder, &row).with_context(|| row.name.clone())?;
        if let Some(noise) = arguments.noise {
            wiring = with_noise(&wiring, noise.get())?;
            [row.lower, row.upper] = [row.lower, row.upper].map(|ticks| ticks * u64::from(NOISY_SCALE));
        }
        let quick = solve_timed(&wiring, &problem, &Options::default().with_search(first_pass()))?.ticks();
        let options = arguments.options()?;
        let (solution, seconds) = timed(|| solve_timed(&wiring, &problem, &options));
        let solution = solution?;
        let (bound, ticks) = (solution.lower_bound.ticks, solution.ticks());
        let kind = solution.lower_bound.certificate.kind();
        let line = format!(
            "{}: {bound}..{ticks} by {kind}, reference {}..{}, {seconds:.3} s",
            row.name, row.lower, row.upper
        );
        // Noise only lengthens the optimum.
        ensure!(
            ticks >= row.lower && (bound <= row.upper || arguments.noise.is_some()),
            "{line} is a contradiction"
        );
        if arguments.each || !solution.is_optimal() || row.lower < row.upper {
            println!("{line}");
        }
        let rivals = postal::rivals(&wiring, &problem)?;
        for group in [group, "all".into()] {
            let tally = tallies.entry(group).or_default();
            tally.instances += 1;
            tally.proven += u32::from(solution.is_optimal());
            tally.compared[usize::from(ticks >= row.upper) + usize::from(ticks > row.upper)] += 1;
            tally.weaker_bounds += u32::from(bound < row.lower);
            tally.gaps += ticks as f64 / bound as f64;
            tally.first_passes += quick as f64 / row.upper as f64;
            tally.seconds += if row.lower == row.upper { seconds } else { 0.0 };
            for rival in &rivals {
                let length = rival.outcome.as_ref().ok().map(|(_, calls)| TimedCall::last_arrival(calls));
                tally
                    .rivals
                    .entry(rival.name)
                    .or_default()
                    .extend(length.map(|length| length as f64 / ticks as f64));
            }
        }
    }
    print_tallies(&tallies);
    print_rivals(&tallies);
    Ok(())
}

fn print_tallies(tallies: &BTreeMap<String, Tally>) {
    println!(
        "\n| group | instances | proven | better | equal | worse | weaker bound | length / bound | first pass / upper | s on closed |"
    );
    println!("|---|{}", "--:|".repeat(9));
    for (group, tally) in tallies {
        let Tally { instances, proven, compared: [better, equal, worse], weaker_bounds, seconds, .. } = tally;
        let [gap, first_pass] = [tally.gaps, tally.first_passes].map(|sum| sum / f64::from(*instances));
        println!(
            "| {group} | {instances} | {proven} | {better} | {equal} | {worse} | {weaker_bounds} | {gap:.3} | {first_pass:.3} | {seconds:.2} |"
        );
    }
}

/// The mean of each tree's length over ours, and in brackets on how many instances it exists if not on all.
fn print_rivals(tallies: &BTreeMap<String, Tally>) {
    let groups: Vec<&str> = tallies.keys().map(String::as_str).collect();
    println!("\n| tree | {} |\n|---|{}", groups.join(" | "), "--:|".repeat(groups.len()));
    for name in tallies.get("all").into_iter().flat_map(|all| all.rivals.keys()) {
        let cell = |tally: &Tally| {
            let ratios = &tally.rivals[name];
            let mean = ratios.iter().sum::<f64>() / ratios.len() as f64;
            match ratios.len() {
                0 => "-".into(),
                count if count == tally.instances as usize => format!("{mean:.2}"),
                count => format!("{mean:.2} ({count})"),
            }
        };
        println!("| {name} | {} |", tallies.values().map(cell).collect::<Vec<_>>().join(" | "));
    }
}

fn with_noise(wiring: &Wiring, noise: u32) -> Result<Wiring> {
    let mut rng = Pcg64Mcg::seed_from_u64(0);
    let mut noisy = |time: u32| time.checked_mul(NOISY_SCALE)?.checked_add(rng.random_range(0..noise));
    let links = wiring
        .links()
        .iter()
        .map(|link| Some(Link::new(link.from, link.to, noisy(link.busy)?, noisy(link.delay)?)));
    Ok(Wiring::new(
        wiring.vertex_count(),
        links.collect::<Option<_>>().context("a time is too long for --noise")?,
    ))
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
