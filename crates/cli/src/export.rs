//! The files with which other tools can confirm a lower bound.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;
use phonetree::{ProofFiles, Request};

use crate::files;

#[derive(Args)]
pub(crate) struct Export {
    /// Also write the formula whose unsatisfiability is the lower bound, for any SAT solver to confirm
    #[arg(long, value_name = "FILE")]
    dimacs: Option<PathBuf>,
    /// Also write a `refutation` certificate's proof of that formula, for any LRAT checker to confirm
    #[arg(long, value_name = "FILE")]
    lrat: Option<PathBuf>,
}

impl Export {
    pub(crate) fn is_asked(&self) -> bool {
        self.dimacs.is_some() || self.lrat.is_some()
    }

    pub(crate) fn apply(&self, request: &mut Request) {
        request.dimacs = self.dimacs.is_some();
        request.lrat = self.lrat.is_some();
    }

    /// As [`files::check_output`]. Neither may replace the other, or the `answer`.
    pub(crate) fn check_outputs(&self, answer: Option<&Path>, inputs: &[&Path]) -> Result<()> {
        ensure!(
            self.dimacs.is_none() || self.dimacs != self.lrat,
            "--dimacs and --lrat need two different files"
        );
        for path in [&self.dimacs, &self.lrat].into_iter().flatten() {
            let replaces_answer = answer == Some(path) && !files::is_standard_stream(path);
            ensure!(
                !replaces_answer,
                "{} is the answer's file; choose another name for the proof's",
                path.display()
            );
            files::check_output(Some(path), inputs)?;
        }
        Ok(())
    }

    pub(crate) fn write(&self, texts: ProofFiles) -> Result<()> {
        for (path, text) in [(&self.lrat, texts.lrat), (&self.dimacs, texts.dimacs)] {
            if let (Some(path), Some(text)) = (path, text) {
                files::write_to(Some(path), |out| Ok(out.write_all(text.as_bytes())?))?;
            }
        }
        Ok(())
    }
}
