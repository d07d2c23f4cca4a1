//! Runs each claim on its cases, and prints a row for it.

mod cases;
mod claims;

use std::io::Write;

use anyhow::{Result, bail, ensure};
pub use cases::{Case, Cases, Instance};
pub use claims::{claims, theorem_4_5};
use rayon::prelude::*;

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
}

/// Runs `claims`, or those that the arguments pick.
///
/// # Errors
/// When one fails, with the command that repeats its first failing case.
pub fn run(arguments: &Arguments, mut claims: Vec<Claim>, out: &mut impl Write) -> Result<()> {
    claims.retain(|claim| arguments.claim.as_ref().is_none_or(|name| name == claim.name));
    ensure!(!claims.is_empty(), "no claim has that name; the first column of the table lists them");
    writeln!(out, "{:18} {:66} {:>6} {:>18}  result", "claim", "statement", "cases", "worst ≤ bound")?;
    let mut failures = Vec::new();
    for claim in &claims {
        let mut cases: Vec<(usize, Case)> =
            claim.cases.iter().flat_map(|cases| cases.list(arguments.thorough)).enumerate().collect();
        cases.retain(|&(number, _)| arguments.case.is_none_or(|wanted| wanted == number));
        ensure!(!cases.is_empty(), "{} has no such case", claim.name);
        if arguments.case.is_some() {
            writeln!(out, "{}", cases[0].1.build()?)?;
        }
        let outcomes: Vec<Result<Measure>> =
            cases.par_iter().with_max_len(16).map(|(_, case)| judge(claim, case)).collect();
        let worst = outcomes
            .iter()
            .flatten()
            .copied()
            .max_by(|a, b| a.tightness().total_cmp(&b.tightness()))
            .unwrap_or_default();
        let failure =
            cases.iter().zip(&outcomes).find_map(|(case, outcome)| Some((case, outcome.as_ref().err()?)));
        let [value, bound] = [worst.value, worst.bound].map(|number| (number * 10.0).round() / 10.0);
        let result = if failure.is_some() { "FAIL" } else { "pass" };
        writeln!(
            out,
            "{:18} {:66} {:6} {:>18}  {result}",
            claim.name,
            claim.statement,
            cases.len(),
            format!("{value} ≤ {bound}")
        )?;
        if let Some(((number, case), error)) = failure {
            let thorough = if arguments.thorough { " --thorough" } else { "" };
            failures.push(format!(
                "{} fails on {case:?}: {error:#}\n  cargo xtask verify{thorough} --claim {} --case {number}",
                claim.name, claim.name
            ));
        }
    }
    writeln!(out, "{} passed, {} failed", claims.len() - failures.len(), failures.len())?;
    ensure!(failures.is_empty(), "{}", failures.join("\n"));
    Ok(())
}

fn judge(claim: &Claim, case: &Case) -> Result<Measure> {
    let instance = case.build()?;
    match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| (claim.check)(&instance))) {
        Ok(outcome) => outcome,
        Err(_) => bail!("it panicked"),
    }
}
