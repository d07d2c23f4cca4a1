use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use phonetree::formats::{Network, ReadOptions, read};
use phonetree::{Model, Options, Problem, Task, Vertex};

use super::{Arguments, timed};

const GENERATED: &[(&str, &[&[f64]])] = &[
    ("butterfly", &[&[4.0], &[6.0], &[7.0]]),
    ("cube-connected-cycles", &[&[5.0], &[7.0], &[9.0]]),
    ("de-bruijn", &[&[6.0], &[9.0], &[10.0]]),
    ("gnp", &[&[100.0, 0.05], &[500.0, 0.02], &[2000.0, 0.002]]),
    ("planar", &[&[100.0, 4.0], &[500.0, 5.0], &[2000.0, 6.0]]),
    ("preferential-attachment", &[&[100.0, 2.0], &[500.0, 2.0], &[2000.0, 2.0]]),
    ("small-world", &[&[100.0, 4.0, 0.1], &[500.0, 4.0, 0.2], &[1000.0, 6.0, 0.3]]),
    ("torus", &[&[7.0, 7.0], &[15.0, 20.0], &[31.0, 31.0]]),
];

#[derive(serde::Deserialize)]
struct Reference {
    name: String,
    group: Option<String>,
    lower: Option<u32>,
    upper: Option<u32>,
    published: Option<u32>,
}

#[derive(Default)]
struct Tally {
    proven: usize,
    rounds: u64,
    bounds: u64,
    /// Schedules shorter than, as long as, and longer than the reference's.
    compared: [usize; 3],
    weaker_bounds: usize,
    below_published: usize,
    ratios: Vec<f64>,
    seconds: Vec<f64>,
}

struct Bench<'a> {
    arguments: &'a Arguments,
    options: Options,
    groups: BTreeMap<String, Tally>,
    total: Tally,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let options = arguments.options()?;
    let mut bench = Bench { arguments, options, groups: BTreeMap::new(), total: Tally::default() };
    if let Some(folder) = &arguments.suite {
        bench.run_folder(folder)?;
    } else {
        for &(family, sizes) in GENERATED.iter().filter(|(family, _)| arguments.wants(family)) {
            for parameters in sizes {
                let network = Network::numbered(phonetree::families::generate(family, parameters, 0)?.graph);
                bench.run_one(&format!("{family} {parameters:?}"), family, network, None)?;
            }
        }
    }
    ensure!(!bench.groups.is_empty(), "no graph file was found in those groups; unpack any archive first");
    println!(
        "\n| group | graphs | proven | better | equal | worse | weaker bound | below published | rounds / upper | rounds / bound | median s | total s |\n|---|{}",
        "--:|".repeat(11)
    );
    for (group, tally) in &mut bench.groups {
        tally.print(group);
    }
    bench.total.print("all");
    Ok(())
}

impl Bench<'_> {
    fn run_folder(&mut self, folder: &Path) -> Result<()> {
        let reference_file = self
            .arguments
            .reference
            .clone()
            .or(Some(folder.join("reference.csv")).filter(|path| path.exists()));
        let mut references: BTreeMap<String, Reference> = BTreeMap::new();
        if let Some(path) = &reference_file {
            let rows = csv::Reader::from_path(path)
                .and_then(|mut reader| reader.deserialize().collect::<Result<Vec<Reference>, _>>());
            references.extend(
                rows.with_context(|| path.display().to_string())?
                    .into_iter()
                    .map(|row| (row.name.clone(), row)),
            );
        }
        for path in files_under(folder)?.into_iter().filter(|path| Some(path) != reference_file.as_ref()) {
            let file_name = path.file_name().unwrap_or_default().to_string_lossy();
            let unzipped = file_name.trim_end_matches(".gz");
            let name = unzipped.rsplit_once('.').map_or(unzipped, |(stem, _)| stem);
            let reference = references.get(name);
            let group = reference.and_then(|row| row.group.as_deref()).unwrap_or("other");
            if !self.arguments.wants(group) {
                continue;
            }
            let mut options = ReadOptions::default();
            options.file_name = Some(file_name.to_string());
            match read(std::fs::read(&path)?, &options) {
                Ok(network) => self
                    .run_one(name, group, network, reference)
                    .with_context(|| path.display().to_string())?,
                Err(error) => eprintln!("skipped {}: {error}", path.display()),
            }
        }
        Ok(())
    }

    fn run_one(
        &mut self,
        name: &str,
        group: &str,
        mut network: Network,
        reference: Option<&Reference>,
    ) -> Result<()> {
        let sources = if network.sources.is_empty() { vec![Vertex::new(0)] } else { network.sources.clone() };
        let Arguments { model, task, messages, .. } = self.arguments;
        let model =
            Model::ALL.iter().find(|known| known.name() == model).context("there is no such model")?;
        let task = Task::ALL.iter().find(|known| known.name() == task).context("there is no such task")?;
        let problem = Problem::broadcast(network.keep_reachable(&sources))
            .with_model(*model)
            .with_task(*task)
            .with_messages(*messages);
        // Without this a reference for telephone broadcast would be held against another question.
        let is_plain = problem == Problem::broadcast(problem.sources.clone());
        let reference = reference.filter(|_| is_plain || self.arguments.reference.is_some());
        let (solution, seconds) = timed(|| phonetree::solve(&network.graph, &problem, &self.options));
        let solution = solution?;
        let bound = solution.lower_bound.rounds;
        let rounds = solution.rounds();
        let lower = reference.and_then(|row| row.lower);
        let upper = reference.and_then(|row| row.upper);
        let published = reference.and_then(|row| row.published);
        let known = lower
            .zip(upper)
            .map(|(lower, upper)| format!(", reference {lower}..{upper}"))
            .unwrap_or_default();
        ensure!(
            lower.is_none_or(|lower| rounds >= lower) && upper.is_none_or(|upper| bound <= upper),
            "{bound}..{rounds} contradicts the reference{known}"
        );
        if self.arguments.each
            || !solution.is_optimal()
            || lower.is_some_and(|lower| lower != bound)
            || upper.is_some_and(|upper| upper != rounds)
        {
            println!(
                "{name}: {bound}..{rounds} by {}{known}, {seconds:.3} s",
                solution.lower_bound.certificate.kind()
            );
        }
        for tally in [self.groups.entry(group.to_owned()).or_default(), &mut self.total] {
            tally.proven += usize::from(solution.is_optimal());
            tally.weaker_bounds += usize::from(lower.is_some_and(|lower| bound < lower));
            tally.below_published += usize::from(published.is_some_and(|published| rounds < published));
            tally.rounds += u64::from(rounds);
            tally.bounds += u64::from(bound);
            tally.seconds.push(seconds);
            if let Some(upper) = upper {
                tally.compared[usize::from(rounds >= upper) + usize::from(rounds > upper)] += 1;
                tally.ratios.push(f64::from(rounds.max(1)) / f64::from(upper.max(1)));
            }
        }
        Ok(())
    }
}

impl Tally {
    fn print(&mut self, group: &str) {
        self.seconds.sort_by(f64::total_cmp);
        let Self {
            proven,
            rounds,
            bounds,
            compared: [better, equal, worse],
            weaker_bounds,
            below_published,
            ratios,
            seconds,
        } = &*self;
        let ratio = if ratios.is_empty() {
            "-".into()
        } else {
            format!("{:.3}", ratios.iter().sum::<f64>() / ratios.len() as f64)
        };
        let gap = *rounds as f64 / (*bounds).max(1) as f64;
        let graphs = seconds.len();
        let median = seconds[seconds.len() / 2];
        let total = seconds.iter().sum::<f64>();
        println!(
            "| {group} | {graphs} | {proven} | {better} | {equal} | {worse} | {weaker_bounds} | {below_published} | {ratio} | {gap:.3} | {median:.4} | {total:.1} |"
        );
    }
}

fn files_under(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut pending = vec![folder.to_owned()];
    let mut files = Vec::new();
    while let Some(folder) = pending.pop() {
        for entry in std::fs::read_dir(&folder).with_context(|| folder.display().to_string())? {
            let path = entry?.path();
            if path.is_dir() { &mut pending } else { &mut files }.push(path);
        }
    }
    files.sort();
    Ok(files)
}
