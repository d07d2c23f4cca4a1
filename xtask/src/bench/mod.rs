//! Benchmarks. Speed is shown as ratios measured within one run.

mod algorithms;
mod dijkstra;
mod everything;
mod folder;
mod instance;
mod networks;
mod planning;
mod question;
mod scale;
mod scores;
mod sets;
mod sweep;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use phonetree::search::thread_pool;
use question::Question;
use scores::Scores;
use sets::Set;

/// The flags of `cargo xtask bench`.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("benchmark").args(["set", "everything", "scale", "algorithms", "postal", "collectives", "sweep"]))]
pub struct Arguments {
    /// Score this generated set [default: literature]
    #[arg(long, value_name = "NAME")]
    set: Option<Set>,
    /// Score the graph files of a folder. Each subfolder is a group
    #[arg(long, value_name = "DIR", conflicts_with_all = ["set", "everything", "scale", "algorithms", "sweep"])]
    suite: Option<PathBuf>,
    /// A CSV of name, and perhaps group, lower, upper and published; a result that contradicts it is an error
    /// [default: for telephone broadcast, DIR/reference.csv]
    #[arg(long, value_name = "FILE", requires = "suite")]
    reference: Option<PathBuf>,
    /// Only this group, family or case; repeat for several
    #[arg(long, value_name = "G")]
    group: Vec<String>,
    /// Seconds an instance [default: the fixed effort]
    #[arg(long, value_name = "S")]
    time_limit: Option<f64>,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Print a line for every instance, not only for those that stay open or differ from the reference
    #[arg(long)]
    each: bool,
    /// Time each command, model, task, reader and writer at three sizes, through Rust, the command and Python
    #[arg(long)]
    everything: bool,
    /// With --everything, a Python that has the package [default: Python is left out]
    #[arg(long, value_name = "PROGRAM", requires = "everything")]
    python: Option<PathBuf>,
    /// Time the way from file to checked schedule against a plain BFS, at 10^5 and 10^6 vertices
    #[arg(long)]
    scale: bool,
    /// With --scale, also 10^7 vertices
    #[arg(long, requires = "scale")]
    huge: bool,
    /// Time each algorithm on its family at 10^4 and 10^5 vertices, and the gain from more cores
    #[arg(long)]
    algorithms: bool,
    /// Time the postal first pass against Dijkstra's search. With --suite, score each NAME.csv of `busy` and `delay`, and
    /// perhaps NAME.targets, whose `name`, `kind` and `source` the reference has
    #[arg(long)]
    postal: bool,
    /// Time the first pass of collectives on large clusters. With --suite, score each NAME.csv of `latency` and `bandwidth`,
    /// whose `name`, `task`, `source`, `chunks` and `size` the reference has; without a `task` it is an all-to-all
    #[arg(long)]
    collectives: bool,
    /// Time each model's first pass on every family, against its neighbours in size and parameters
    #[arg(long)]
    sweep: bool,
    /// With --sweep, only this first pass; repeat for several
    #[arg(long, value_name = "NAME", requires = "sweep")]
    pass: Vec<String>,
    /// With --sweep, the most vertices
    #[arg(long, value_name = "N", default_value_t = 1e6, requires = "sweep")]
    up_to: f64,
    /// One measurement, in a process of its own so that its peak memory is its own
    #[arg(long, hide = true, num_args = 1.., allow_hyphen_values = true)]
    measure: Vec<String>,
    #[command(flatten)]
    question: Question,
}

impl Arguments {
    fn wants(&self, group: &str) -> bool {
        self.group.is_empty() || self.group.iter().any(|wanted| wanted == group)
    }
}

/// Runs the benchmark that the arguments pick.
///
/// # Errors
/// When a file cannot be read, or a result contradicts the reference.
pub fn run(arguments: &Arguments) -> Result<()> {
    let threads =
        arguments.threads.map_or_else(|| std::thread::available_parallelism().map(usize::from), Ok)?;
    thread_pool(threads).build_global()?;
    match &arguments.measure[..] {
        _ if arguments.suite.is_some() => score(arguments),
        _ if arguments.everything => everything::run(arguments),
        _ if arguments.collectives => planning::run(arguments),
        [file, model, algorithm] => scale::measure(file, model, algorithm),
        _ if arguments.postal => dijkstra::run(),
        _ if arguments.sweep => sweep::run(arguments),
        _ if arguments.scale => scale::run(arguments),
        _ if arguments.algorithms => algorithms::run(arguments),
        _ => score(arguments),
    }
}

/// Solves each instance of a folder or a set, and prints how near to their bounds the schedules are.
fn score(arguments: &Arguments) -> Result<()> {
    let question = arguments.question.request()?;
    let instances = match &arguments.suite {
        Some(folder) => folder::instances(arguments, folder, &question)?,
        None => arguments.set.unwrap_or(Set::Literature).instances(&question)?,
    };
    let time_limit = arguments.time_limit.map(Duration::try_from_secs_f64).transpose()?;
    let mut scores = Scores::new(arguments.each);
    for instance in instances.into_iter().filter(|instance| arguments.wants(&instance.group)) {
        let name = instance.name.clone();
        match instance.request.read(instance.file.clone()) {
            Ok(network) => scores.add(instance.score(network, time_limit).context(name)?)?,
            Err(error) => eprintln!("skipped {name}: {error}"),
        }
    }
    scores.print()
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (work(), started.elapsed().as_secs_f64())
}

/// The one of `all` that has this `name`.
fn named<T: Copy + std::fmt::Display>(all: &[T], name: &str) -> Result<T> {
    all.iter().copied().find(|item| item.to_string() == name).with_context(|| format!("`{name}` is unknown"))
}
