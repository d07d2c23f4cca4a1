//! Results, one format a file.

mod csv;
mod dot;
mod goal;
mod html;
mod json;
mod svg;
mod text;
mod timed;
mod trace;
mod view;

use std::io::{self, Write};

pub use csv::write_table;
use phonetree_schedule::{Problem, Solution};
pub use timed::TimedReport;
use view::{Bound, Cargo, View};

use crate::{Network, ReportFormat};

/// A solution with everything needed to show it. Output is streamed, so pass a buffered writer.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Report<'a> {
    /// The graph and its names.
    pub network: &'a Network,
    /// The question.
    pub problem: &'a Problem,
    /// The answer, which must have passed the validator.
    pub solution: &'a Solution,
    /// What the network is called, for the page's title.
    pub title: &'a str,
    /// Why these are the sources, such as "the file's first vertex"; empty if the user chose them.
    pub source_origin: &'a str,
    /// Whether long text output is shortened, as for a terminal.
    pub is_shortened: bool,
}

impl<'a> Report<'a> {
    /// A full report without a title.
    pub fn new(network: &'a Network, problem: &'a Problem, solution: &'a Solution) -> Self {
        Self { network, problem, solution, title: "", source_origin: "", is_shortened: false }
    }

    /// Writes the report.
    ///
    /// # Errors
    /// When writing fails.
    pub fn write(&self, format: ReportFormat, out: &mut impl Write) -> io::Result<()> {
        let mut view = self.view();
        if format == ReportFormat::Json {
            return json::write(self, true, out);
        }
        view.verdict = self.verdict();
        view.question =
            view.pose(self.problem.model.name(), self.source_origin, "", &self.solution.algorithm);
        view.write(format, out)
    }

    /// Writes the schedule file on one line, for a stream of many results.
    ///
    /// # Errors
    /// When writing fails.
    pub fn write_json_line(&self, out: &mut impl Write) -> io::Result<()> {
        json::write(self, false, out)
    }

    /// The answer in one line, such as `5 rounds, optimal (Seattle is 5 hops from the source)`.
    pub fn verdict(&self) -> String {
        verdict_in_rounds(
            self.solution.rounds().into(),
            self.solution.lower_bound.rounds.into(),
            &self.reason(),
        )
    }

    /// The argument for the bound, in a few words.
    pub fn reason(&self) -> String {
        let caption = self.network.captions();
        self.solution.lower_bound.reason(self.problem, &|vertex| caption(vertex).into_owned())
    }

    fn view(&self) -> View<'a> {
        View {
            network: self.network,
            problem: self.problem,
            schedule: &self.solution.schedule,
            guarantee: self.solution.guarantee.as_ref(),
            verdict: String::new(),
            question: String::new(),
            title: self.title,
            is_shortened: self.is_shortened,
            bound: Bound::Plain(&self.solution.lower_bound),
            targets: None,
            clock: None,
        }
    }
}

fn verdict_in_rounds(rounds: u64, bound: u64, reason: &str) -> String {
    let length = counted(rounds as usize, "round", "rounds");
    if rounds == bound {
        format!("{length}, optimal ({reason})")
    } else {
        format!("{length}; no schedule can take fewer than {bound} ({reason})")
    }
}

fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
