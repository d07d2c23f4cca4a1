//! Runs each claim on its cases, and prints a row for it.

mod cases;
mod claims;
mod control;
mod fabric_case;
mod timed_case;
pub mod traps;

use std::io::Write;

use anyhow::{Result, bail, ensure};
pub use cases::{Case, Cases, Instance};
pub use claims::{claims, theorem_4_5};
pub use control::Control;
pub use fabric_case::FabricCase;
use rayon::prelude::*;
pub use timed_case::TimedCase;

/// The flags of `cargo xtask verify`.
#[derive(clap::Args, Default)]
pub struct Arguments {
    /// More seeds and larger graphs
    #[arg(long)]
    pub thorough: bool,
    /// Only the claim with this name
    #[arg(long, value_name = "NAME")]
    pub claim: Option<String>,
    /// Only this case of that claim, and print its graph
    #[arg(long, value_name = "N", requires = "claim")]
    pub case: Option<usize>,
}

/// A measured value, and the bound that it must not pass.
#[derive(Clone, Copy, Debug, Default)]
pub struct Measure {
    value: f64,
    bound: f64,
}

impl Measure {
    fn tightness(&self) -> f64 {
        if self.value == 0.0 { 0.0 } else { self.value / self.bound }
    }
}

type Check = Box<dyn Fn(&Instance) -> Result<Measure> + Sync>;

/// One row of the table.
pub struct Claim {
    name: &'static str,
    statement: &'static str,
    cases: Vec<Cases>,
    check: Check,
    /// For a bound on rounds: a poor scheme, which must break it on most cases. A bound that any spanning tree
    /// meets says nothing about the algorithm.
    control: Option<Control>,
}

impl Claim {
    /// The same claim on other cases, so that a test can show the control at work.
    pub fn on(self, cases: &[Cases]) -> Self {
        Self { cases: cases.to_vec(), ..self }
    }
}

/// What one case showed.
struct Outcome {
    measure: Measure,
    is_control_over: bool,
}

/// Runs `claims`, or those that the arguments pick.
///
/// # Errors
/// When one fails, with the command that repeats its first failing case.
pub fn run(arguments: &Arguments, mut claims: Vec<Claim>, out: &mut impl Write) -> Result<()> {
    claims.retain(|claim| arguments.claim.as_ref().is_none_or(|name| name == claim.name));
    ensure!(!claims.is_empty(), "no claim has that name; the first column of the table lists them");
    write_row(out, ["claim", "statement", "cases", "worst ≤ bound", "control breaks it", "result"])?;
    let mut failures = Vec::new();
    for claim in &claims {
        failures.extend(run_claim(arguments, claim, out)?);
    }
    writeln!(out, "{} passed, {} failed", claims.len() - failures.len(), failures.len())?;
    ensure!(failures.is_empty(), "{}", failures.join("\n"));
    Ok(())
}

fn write_row(
    out: &mut impl Write,
    [name, statement, cases, worst, control, result]: [&str; 6],
) -> Result<()> {
    Ok(writeln!(out, "{name:18} {statement:66} {cases:>6} {worst:>15}  {control:22} {result}")?)
}

/// Prints the claim's row, and returns why it fails, if it does.
fn run_claim(arguments: &Arguments, claim: &Claim, out: &mut impl Write) -> Result<Option<String>> {
    let mut cases: Vec<(usize, Case)> =
        claim.cases.iter().flat_map(|cases| cases.list(arguments.thorough)).enumerate().collect();
    cases.retain(|&(number, _)| arguments.case.is_none_or(|wanted| wanted == number));
    ensure!(!cases.is_empty(), "{} has no such case", claim.name);
    if arguments.case.is_some() {
        writeln!(out, "{}", cases[0].1.build()?)?;
    }
    // Cases differ in size by orders of magnitude, so the threads take them one by one.
    let outcomes: Vec<Result<Outcome>> =
        cases.par_iter().with_max_len(1).map(|(_, case)| judge(claim, case)).collect();

    let thorough = if arguments.thorough { " --thorough" } else { "" };
    let mut failure = cases.iter().zip(&outcomes).find_map(|((number, case), outcome)| {
        let (name, error) = (claim.name, outcome.as_ref().err()?);
        let command = format!("cargo xtask verify{thorough} --claim {name} --case {number}");
        Some(format!("{name} fails on {case:?}: {error:#}\n  {command}"))
    });
    let mut control_cell = String::new();
    if let Some(control) = claim.control {
        let over = outcomes.iter().flatten().filter(|outcome| outcome.is_control_over).count();
        control_cell = format!("{} on {over}", control.name());
        if 2 * over <= cases.len() && arguments.case.is_none() && failure.is_none() {
            failure = Some(format!(
                "{} proves nothing: its control, {}, keeps the bound on {} of {} cases",
                claim.name,
                control.name(),
                cases.len() - over,
                cases.len()
            ));
        }
    }

    let measures = outcomes.iter().flatten().map(|outcome| outcome.measure);
    let worst = measures.max_by(|a, b| a.tightness().total_cmp(&b.tightness())).unwrap_or_default();
    let [value, bound] = [worst.value, worst.bound].map(|number| (number * 10.0).round() / 10.0);
    let result = if failure.is_some() { "FAIL" } else { "pass" };
    let worst = format!("{value} ≤ {bound}");
    write_row(out, [claim.name, claim.statement, &cases.len().to_string(), &worst, &control_cell, result])?;
    Ok(failure)
}

fn judge(claim: &Claim, case: &Case) -> Result<Outcome> {
    let instance = case.build()?;
    let Ok(measure) = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| (claim.check)(&instance)))
    else {
        bail!("it panicked")
    };
    let measure = measure?;
    let control_rounds = claim.control.map(|control| control.rounds(&instance)).transpose()?;
    Ok(Outcome {
        measure,
        is_control_over: control_rounds.is_some_and(|rounds| f64::from(rounds) > measure.bound),
    })
}
