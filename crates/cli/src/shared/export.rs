//! The files with which other tools can confirm a lower bound.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::Args;
use phonetree::schedule::{Certificate, LowerBound};
use phonetree::{Graph, Problem};

use crate::files;

#[expect(missing_docs)]
#[derive(Args)]
pub struct Export {
    /// Also write the formula whose unsatisfiability is the lower bound, for any SAT solver to confirm
    #[arg(long, value_name = "FILE")]
    pub dimacs: Option<PathBuf>,
    /// Also write a `refutation` certificate's proof of that formula, for any LRAT checker to confirm
    #[arg(long, value_name = "FILE")]
    pub lrat: Option<PathBuf>,
}

impl Export {
    pub(crate) fn is_asked(&self) -> bool {
        self.dimacs.is_some() || self.lrat.is_some()
    }

    /// Fails if a file is asked for that such a question cannot have.
    pub fn refuse_if_timed(&self, is_timed: bool) -> Result<()> {
        ensure!(
            !(is_timed && self.is_asked()),
            "with link times, directions or targets the proof is about times, so there is no formula to write"
        );
        Ok(())
    }

    pub(super) fn needs_proof(&self) -> bool {
        self.lrat.is_some()
    }

    pub(crate) fn check_outputs(&self, input: &Path) -> Result<()> {
        ensure!(
            self.dimacs.is_none() || self.dimacs != self.lrat,
            "--dimacs and --lrat need two different files"
        );
        files::check_output(self.dimacs.as_deref(), input)?;
        files::check_output(self.lrat.as_deref(), input)
    }

    /// Writes nothing unless all that was asked for exists.
    pub(super) fn write(&self, graph: &Graph, problem: &Problem, bound: &LowerBound) -> Result<()> {
        if !self.is_asked() {
            return Ok(());
        }
        let broadcast = bound.single_broadcast(problem);
        let argument = broadcast.as_ref().map_or(bound, |(_, single)| single);
        let has_proof = matches!(argument.certificate, Certificate::Refutation { .. });
        ensure!(
            argument.rounds > 0 && (has_proof || broadcast.is_some()),
            "there is no formula to write: this `{}` bound for {} {} does not come from \
             one above 0 for a telephone broadcast",
            bound.certificate.kind(),
            problem.model,
            problem.task
        );
        if let Some(path) = &self.lrat {
            let Certificate::Refutation { proof, .. } = &argument.certificate else {
                bail!(
                    "there is no proof for --lrat, as the bound rests on a `{}` certificate; \
                     --dimacs alone writes a formula that a SAT solver can prove it from",
                    argument.certificate.kind()
                );
            };
            files::write_to(Some(path), |out| Ok(write!(out, "{proof}")?))?;
        }

        let Some(path) = &self.dimacs else { return Ok(()) };
        let rounds = argument.rounds - 1;
        // A proof's numbers are those of its own formula.
        if let Some(formula) = bound.formula(graph, problem)? {
            let what = if broadcast.is_some() { "broadcast" } else { "schedule" };
            let comment = format!("c unsatisfiable only if no {what} takes {rounds} rounds");
            return files::write_to(Some(path), |out| Ok(write!(out, "{comment}\n{formula}")?));
        }
        let horizon = if let Certificate::Search { horizon } = argument.certificate { horizon } else { 0 };
        let sources = broadcast.as_ref().map_or(&problem.sources, |(sources, _)| sources);
        let formula = phonetree::optimize::dimacs(graph, sources, rounds, horizon)?;
        files::write_to(Some(path), |out| Ok(out.write_all(formula.as_bytes())?))
    }
}
