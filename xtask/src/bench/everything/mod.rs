//! Times each feature through Rust, the command and Python: on a small input, a large one, and one of ten times that size.
//!
//! Each run is a process that goes from files to a file; only `assign` and `generate` in Python write none. A process
//! starts with its parent's peak of memory, so the inputs are made in a process too.

mod cases;
mod inputs;
mod library;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use cases::Case;
use wait4::Wait4;

use super::{Arguments, timed};

/// The exit status of a front end that lacks the feature.
const UNAVAILABLE: i32 = 3;
/// The sizes, as multiples of the large one.
const SCALES: [f64; 3] = [0.01, 1.0, 10.0];
/// The fewest vertices that all inputs can have.
const MIN_COUNT: u32 = 8;
/// A run is repeated, and the least counts, up to so many times or until it has taken so many seconds.
const MAX_RUNS: usize = 3;
const ENOUGH_SECONDS: f64 = 0.5;
/// The most that a cost may grow for ten times the bytes. A logarithm and the caches account for a factor of two.
const MAX_GROWTH: f64 = 25.0;
/// The longest that a front end may take, as a multiple of Rust, beside what it takes to start.
const MAX_RATIO: f64 = 1.5;

const LEGEND: &str = "Time and memory are the command's. Growth is for ten times the bytes read, or read and written.
The columns with × are multiples of Rust on the largest input. Both leave out what each program takes to start.";

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    /// The peak, in bytes.
    memory: f64,
}

impl Cost {
    fn combined(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self { seconds: combine(self.seconds, other.seconds), memory: combine(self.memory, other.memory) }
    }

    /// Without what the program takes to `start`. That is never less than a tenth of it, as noise would decide.
    fn beyond(self, start: Self) -> Self {
        self.combined(start, |all, start| (all - start).max(start / 10.0))
    }
}

/// One case at one size. A front end without the feature has no cost.
struct Measurement {
    bytes_read: f64,
    bytes_written: f64,
    command: Cost,
    rust: Option<Cost>,
    python: Option<Cost>,
}

/// The programs that get a case's words, and the folder in which they run.
struct FrontEnds {
    xtask: PathBuf,
    command: PathBuf,
    python: Option<PathBuf>,
    folder: PathBuf,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    match &arguments.measure[..] {
        [] => {}
        [what, case, count] if what == "input" => {
            let (case, count) = (&cases::all()[case.parse::<usize>()?], count.parse()?);
            return case.input.write(count, &case.words(count));
        }
        words => return library::call(words),
    }
    let cases = cases::all();
    for wanted in &arguments.group {
        let names =
            || cases.iter().map(|case| format!("{}: {}\n", case.group, case.name)).collect::<String>();
        let is_known = cases.iter().any(|case| [case.group, &case.name].contains(&wanted.as_str()));
        ensure!(
            is_known,
            "there is no group or case `{wanted}`; these are the groups and their cases:\n{}",
            names()
        );
    }
    let folder = tempfile::tempdir()?;
    let front_ends = FrontEnds::new(arguments.python.as_deref(), folder.path())?;
    let start = front_ends.each(&["generate", "path", "2"].map(String::from))?;
    println!("{LEGEND}\n");
    println!(
        "| group | case | small, ms | large, s | ten times, s | MB of files | MB of memory | time growth | memory growth | command time × | command memory × | Python time × | Python memory × |"
    );
    println!("|---|---|{}", "--:|".repeat(11));
    let (mut misses, mut failures) = (Vec::new(), Vec::new());
    for (number, case) in cases.iter().enumerate() {
        if !arguments.wants(case.group) && !arguments.wants(&case.name) {
            continue;
        }
        let (own, checks) = front_ends.measure(number, case).unwrap_or_else(|error| {
            failures.push(format!("{} `{}`: {error:#}", case.group, case.name));
            Default::default()
        });
        for (group, sizes) in [(case.group, own), ("check", checks)] {
            if let [small, large, tenfold] = &sizes[..]
                && !print_row(group, &case.name, [small, large, tenfold], &start)
            {
                misses.push(format!("{group} `{}`", case.name));
            }
        }
    }
    println!(
        "\nGrowth past {MAX_GROWTH}, or a front end's time past {MAX_RATIO}: {}",
        if misses.is_empty() { "none".into() } else { misses.join(", ") }
    );
    ensure!(failures.is_empty(), failures.join("\n"));
    Ok(())
}

/// Returns whether its figures are within the limits.
fn print_row(
    group: &str,
    name: &str,
    [small, large, tenfold]: [&Measurement; 3],
    start: &Measurement,
) -> bool {
    let files = |size: &Measurement| size.bytes_read + size.bytes_written;
    let scale = (tenfold.bytes_read / large.bytes_read).max(files(tenfold) / files(large));
    let [before, after] = [large, tenfold].map(|size| size.command.beyond(start.command));
    let growth = after.combined(before, |after, before| 10.0 / scale * after / before);
    let net = |cost: fn(&Measurement) -> Option<Cost>| Some(cost(tenfold)?.beyond(cost(start)?));
    let over_rust = |cost| Some(net(cost)?.combined(net(|size| size.rust)?, |own, rust| own / rust));
    let ratios = [over_rust(|size| Some(size.command)), over_rust(|size| size.python)];
    let cells = |ratio: Option<Cost>| {
        ratio.map_or("- | -".into(), |own| format!("{:.2} | {:.2}", own.seconds, own.memory))
    };
    println!(
        "| {group} | {name} | {:.0} | {:.2} | {:.2} | {:.1} | {:.0} | {:.1} | {:.1} | {} |",
        1e3 * small.command.seconds,
        large.command.seconds,
        tenfold.command.seconds,
        files(tenfold) / 1e6,
        tenfold.command.memory / 1e6,
        growth.seconds,
        growth.memory,
        ratios.map(cells).join(" | ")
    );
    growth.seconds.max(growth.memory) <= MAX_GROWTH
        && ratios.iter().flatten().all(|ratio| ratio.seconds <= MAX_RATIO)
}

impl FrontEnds {
    fn new(python: Option<&Path>, folder: &Path) -> Result<Self> {
        let xtask = std::env::current_exe()?;
        let command = xtask.with_file_name("phonetree");
        if let Some(cargo) = std::env::var_os("CARGO") {
            let build = ["build", "--quiet", "--release", "--package", "phonetree-cli"];
            ensure!(Command::new(cargo).args(build).status()?.success(), "the command did not build");
        }
        // A path must hold in the other folder too. A bare name is looked up.
        let python =
            python.map(|path| if path.exists() { std::path::absolute(path) } else { Ok(path.into()) });
        Ok(Self { xtask, command, python: python.transpose()?, folder: folder.into() })
    }

    /// The case at each size, and the check of what it wrote.
    fn measure(&self, number: usize, case: &Case) -> Result<(Vec<Measurement>, Vec<Measurement>)> {
        let (mut own, mut checks) = (Vec::new(), Vec::new());
        for count in SCALES.map(|scale| case.count_at(scale).max(MIN_COUNT)) {
            for file in fs::read_dir(&self.folder)? {
                fs::remove_file(file?.path())?;
            }
            self.once(self.xtask().args(["input", &number.to_string(), &count.to_string()]))?;
            own.push(self.each(&case.words(count))?);
            if case.is_checked() {
                fs::rename(self.folder.join("output"), self.folder.join("plan.json"))?;
                checks.push(self.each(&["check", "input", "plan.json"].map(String::from))?);
            }
        }
        Ok((own, checks))
    }

    fn xtask(&self) -> Command {
        let mut xtask = Command::new(&self.xtask);
        xtask.args(["bench", "--everything", "--measure"]);
        xtask
    }

    fn each(&self, words: &[String]) -> Result<Measurement> {
        let rust = self.least(self.xtask().args(words))?;
        let script =
            |python| self.least(Command::new(python).args(["-c", include_str!("package.py")]).args(words));
        let python = self.python.as_ref().map(script).transpose()?.flatten();
        let output = ["--output", "output"].into_iter().filter(|_| words[0] != "check");
        let command = self
            .least(Command::new(&self.command).args(words).args(output))?
            .context("the command lacks it")?;
        let size = |name| self.folder.join(name).metadata().map_or(0.0, |file| file.len() as f64);
        let bytes_read = ["input", "targets", "traffic", "plan.json"].map(size).iter().sum();
        Ok(Measurement { bytes_read, bytes_written: size("output"), command, rust, python })
    }

    fn least(&self, program: &mut Command) -> Result<Option<Cost>> {
        let (mut costs, mut spent) = (Vec::new(), 0.0);
        while costs.len() < MAX_RUNS && spent < ENOUGH_SECONDS {
            let Some(cost) = self.once(program)? else { break };
            spent += cost.seconds;
            costs.push(cost);
        }
        Ok(costs.into_iter().reduce(|least, other| least.combined(other, f64::min)))
    }

    /// `None` if the front end lacks the feature.
    fn once(&self, program: &mut Command) -> Result<Option<Cost>> {
        let errors = self.folder.join("errors");
        program.current_dir(&self.folder).stdout(Stdio::null()).stderr(File::create(&errors)?);
        let (ended, seconds) = timed(|| program.spawn()?.wait4());
        let ended = ended.with_context(|| format!("cannot run {}", program.get_program().display()))?;
        match ended.status.code() {
            Some(0) => Ok(Some(Cost { seconds, memory: ended.rusage.maxrss as f64 })),
            Some(UNAVAILABLE) => Ok(None),
            _ => bail!("{} failed: {}", program.get_program().display(), fs::read_to_string(errors)?),
        }
    }
}
