//! Times each feature through Rust, the command and Python: on a small input, a large one, and one of ten times that size.
//!
//! Each run is a process that goes from files to a file. A process starts with its parent's peak of memory, so the inputs are
//! made in a process too.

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

/// Seconds and bytes of memory.
#[derive(Clone, Copy)]
struct Cost([f64; 2]);

/// One case at one size. The costs are those of Rust, the command and Python.
struct Measurement {
    /// Of the input, and of that with the output.
    bytes: [f64; 2],
    costs: [Option<Cost>; 3],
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
    let folder = tempfile::tempdir()?;
    let front_ends = FrontEnds::new(arguments.python.as_deref(), folder.path())?;
    println!(
        "Time and memory are the command's. Growth is for ten times the bytes read, or read and written. The last columns are"
    );
    println!("multiples of Rust on the largest input, beside what each takes on the small one.\n");
    println!(
        "| group | case | small, ms | large, s | ten times, s | MB of files | MB of memory | time growth | memory growth | command time | memory | Python time | memory |"
    );
    println!("|---|---|{}", "--:|".repeat(11));
    let (mut misses, mut failures) = (Vec::new(), Vec::new());
    for (number, case) in cases::all().iter().enumerate() {
        if !arguments.wants(case.group) && !arguments.wants(&case.name) {
            continue;
        }
        let (own, checks) = front_ends.measure(number, case).unwrap_or_else(|error| {
            failures.push(format!("{} `{}`: {error:#}", case.group, case.name));
            Default::default()
        });
        for (group, sizes) in [(case.group, own), ("check", checks)] {
            if let [small, large, tenfold] = &sizes[..]
                && !print_row(group, &case.name, [small, large, tenfold])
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
fn print_row(group: &str, name: &str, [small, large, tenfold]: [&Measurement; 3]) -> bool {
    let [least, before, after] =
        [small, large, tenfold].map(|size| size.costs[1].expect("the command has every feature").0);
    let scale = (tenfold.bytes[0] / large.bytes[0]).max(tenfold.bytes[1] / large.bytes[1]);
    let growth = [0, 1].map(|part| 10.0 / scale * after[part] / before[part]);
    let net = |end: usize, part: usize| Some(tenfold.costs[end]?.0[part] - small.costs[end]?.0[part]);
    let ratios = [(1, 0), (1, 1), (2, 0), (2, 1)].map(|(end, part)| Some(net(end, part)? / net(0, part)?));
    println!(
        "| {group} | {name} | {:.0} | {:.2} | {:.2} | {:.1} | {:.0} | {:.1} | {:.1} | {} |",
        1e3 * least[0],
        before[0],
        after[0],
        tenfold.bytes[1] / 1e6,
        after[1] / 1e6,
        growth[0],
        growth[1],
        ratios.map(|ratio| ratio.map_or("-".into(), |ratio| format!("{ratio:.2}"))).join(" | ")
    );
    growth.iter().all(|&growth| growth <= MAX_GROWTH)
        && [ratios[0], ratios[2]].iter().flatten().all(|&ratio| ratio <= MAX_RATIO)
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
        let command = self.least(Command::new(&self.command).args(words).args(output))?;
        let size = |name| self.folder.join(name).metadata().map_or(0.0, |file| file.len() as f64);
        let input: f64 = ["input", "targets", "traffic", "plan.json"].map(size).iter().sum();
        let bytes = [input, input + size("output")];
        Ok(Measurement { bytes, costs: [rust, command, python] })
    }

    fn least(&self, program: &mut Command) -> Result<Option<Cost>> {
        let (mut least, mut spent) = ([f64::INFINITY; 2], 0.0);
        for _ in 0..MAX_RUNS {
            let Some(Cost(cost)) = self.once(program)? else { return Ok(None) };
            least = [0, 1].map(|part| least[part].min(cost[part]));
            spent += cost[0];
            if spent > ENOUGH_SECONDS {
                break;
            }
        }
        Ok(Some(Cost(least)))
    }

    /// `None` if the front end lacks the feature.
    fn once(&self, program: &mut Command) -> Result<Option<Cost>> {
        let errors = self.folder.join("errors");
        program.current_dir(&self.folder).stdout(Stdio::null()).stderr(File::create(&errors)?);
        let (ended, seconds) = timed(|| program.spawn()?.wait4());
        let ended = ended.with_context(|| format!("cannot run {}", program.get_program().display()))?;
        match ended.status.code() {
            Some(0) => Ok(Some(Cost([seconds, ended.rusage.maxrss as f64]))),
            Some(UNAVAILABLE) => Ok(None),
            _ => bail!("{} failed: {}", program.get_program().display(), fs::read_to_string(errors)?),
        }
    }
}
