//! The all-port model. An instance is `NAME.csv`, with a row for each direction of a link, the columns `latency` and
//! `bandwidth`, and switches whose names begin with `sw`. The reference's times are in ns.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use phonetree::formats::{Quantity, Unit};
use phonetree::search::Stop;
use phonetree::{Answer, Request, Task};

use super::{Arguments, timed};

#[derive(serde::Deserialize)]
struct Reference {
    name: String,
    kind: String,
    task: String,
    source: Option<String>,
    chunks: u32,
    size: f64,
    lower: f64,
    upper: f64,
}

#[derive(Default)]
struct Tally {
    proven: u32,
    /// Schedules shorter than, as long as, and longer than the reference's.
    compared: [u32; 3],
    weaker_bounds: u32,
    /// For each instance: its length over its bound, and the best ring's and the best tree's over its length.
    ratios: Vec<[f64; 3]>,
    /// For each instance that the reference closes.
    seconds: Vec<f64>,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let Some(folder) = &arguments.suite else { return at_scale() };
    let path = arguments.reference.clone().unwrap_or_else(|| folder.join("reference.csv"));
    let mut tallies: BTreeMap<String, Tally> = BTreeMap::new();
    for row in csv::Reader::from_path(&path).with_context(|| path.display().to_string())?.deserialize() {
        let row: Reference = row?;
        if !arguments.wants(&row.kind) {
            continue;
        }
        let task = Task::OF_ANY_MODEL.iter().find(|task| task.name() == row.task).context("no such task")?;
        let mut request = request(*task, row.chunks, row.size);
        request.sources.extend(row.source.clone());
        request.time_limit = arguments.time_limit.map(Duration::try_from_secs_f64).transpose()?;
        let file =
            std::fs::read(folder.join(&row.name).with_extension("csv")).with_context(|| row.name.clone())?;
        let (answer, seconds) = timed(|| request.solve(request.read(file)?));
        let answer = answer.with_context(|| row.name.clone())?;

        let (bound, time) = (answer.lower_bound(), answer.time());
        let kind = answer.certificate();
        let line = format!(
            "{}: {bound}..{time} by {kind}, reference {}..{}, {seconds:.3} s",
            row.name, row.lower, row.upper
        );
        ensure!(time >= row.lower && bound <= row.upper, "{line} is a contradiction");
        if arguments.each || !answer.is_optimal() || row.lower < row.upper {
            println!("{line}");
        }
        let [ring, tree] = rivals(&answer)?;
        for group in [row.kind.clone(), "all".into()] {
            let tally = tallies.entry(group).or_default();
            tally.proven += u32::from(answer.is_optimal());
            tally.compared[usize::from(time >= row.upper) + usize::from(time > row.upper)] += 1;
            tally.weaker_bounds += u32::from(bound < row.lower);
            tally.ratios.push([time / bound, ring, tree]);
            tally.seconds.extend((row.lower == row.upper).then_some(seconds));
        }
    }
    print_tallies(tallies);
    Ok(())
}

fn request(task: Task, chunks: u32, size: f64) -> Request {
    let mut request = Request::default();
    request.task = task;
    request.chunks = Some(chunks);
    request.size = Some(size.into());
    request.switches = vec!["sw*".into()];
    request.directed = true;
    request.unit = Unit::named("ns");
    request.tick = Some(Quantity::from(1.0));
    request
}

/// The lengths of the best ring and the best tree, over ours.
fn rivals(answer: &Answer) -> Result<[f64; 2]> {
    let (_, ours) = answer.bounds().in_ticks();
    let ratios = answer
        .rivals(&Stop::default())?
        .into_iter()
        .filter_map(|rival| Some(rival.outcome.ok()?.ticks as f64 / ours as f64));
    ratios.collect::<Vec<_>>().try_into().ok().context("a ring or a tree is missing")
}

fn print_tallies(tallies: BTreeMap<String, Tally>) {
    println!(
        "\n| kind | instances | proven | better | equal | worse | weaker bound | length / bound | ring | tree | median s on closed |"
    );
    println!("|---|{}", "--:|".repeat(10));
    for (group, Tally { proven, compared: [better, equal, worse], weaker_bounds, ratios, mut seconds }) in
        tallies
    {
        let count = ratios.len();
        let [gap, ring, tree] =
            [0, 1, 2].map(|place| ratios.iter().map(|ratios| ratios[place]).sum::<f64>() / count as f64);
        seconds.sort_by(f64::total_cmp);
        let median = seconds.get(seconds.len() / 2).map_or("-".into(), |median| format!("{median:.3}"));
        println!(
            "| {group} | {count} | {proven} | {better} | {equal} | {worse} | {weaker_bounds} | {gap:.3} | {ring:.2} | {tree:.2} | {median} |"
        );
    }
}

/// The first pass, from file to checked schedule, on fabrics of three sizes. A chunk is 1.2 MB.
fn at_scale() -> Result<()> {
    let mut fabrics = Vec::new();
    for sides in [[4, 4, 8], [8, 8, 8], [16, 16, 8]] {
        fabrics.push((format!("torus {sides:?}"), sides.iter().product(), torus(sides)?));
    }
    for machines in [16, 64, 256] {
        fabrics.push((format!("{machines} machines of 8"), 8 * machines, machines_on_rails(machines)?));
    }
    println!("| fabric | task | calls | length / bound | s | µs a call |\n|---|---|--:|--:|--:|--:|");
    for (name, ranks, file) in fabrics {
        for task in [Task::AllGather, Task::AllReduce] {
            let mut request = request(task, 1, 1.2e6 * ranks as f64);
            request.time_limit = Some(Duration::ZERO);
            let (answer, seconds) = timed(|| request.solve(request.read(file.clone().into())?));
            let answer = answer?;
            let calls = ranks * (ranks - 1) * if task == Task::AllReduce { 2 } else { 1 };
            let gap = answer.time() / answer.lower_bound();
            println!(
                "| {name} | {task} | {calls} | {gap:.3} | {seconds:.2} | {:.1} |",
                1e6 * seconds / calls as f64
            );
        }
    }
    Ok(())
}

const HEADER: &str = "source,target,latency,bandwidth\n";

fn cable(file: &mut String, one: &str, other: &str, figures: &str) -> std::fmt::Result {
    writeln!(file, "{one},{other},{figures}\n{other},{one},{figures}")
}

fn torus(sides: [usize; 3]) -> Result<String> {
    let mut file = HEADER.to_owned();
    for rank in 0..sides.iter().product() {
        let mut stride = 1;
        for side in sides {
            let next =
                if rank / stride % side + 1 == side { rank - (side - 1) * stride } else { rank + stride };
            cable(&mut file, &format!("g{rank}"), &format!("g{next}"), "500ns,50GB/s")?;
            stride *= side;
        }
    }
    Ok(file)
}

/// Each machine has a fast switch of its own, and its i-th rank is on the i-th of eight slow ones.
fn machines_on_rails(machines: usize) -> Result<String> {
    let mut file = HEADER.to_owned();
    for rank in 0..8 * machines {
        cable(&mut file, &format!("g{rank}"), &format!("sw{}", rank / 8), "350ns,300GB/s")?;
        cable(&mut file, &format!("g{rank}"), &format!("swrail{}", rank % 8), "1300ns,25GB/s")?;
    }
    Ok(file)
}
