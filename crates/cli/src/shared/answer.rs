use std::io;

use phonetree::formats::{Network, Report, ReportFormat, TimedReport, Wired};
use phonetree::schedule::Certificate;
use phonetree::schedule::timed::{TimedCertificate, TimedProblem, TimedSolution};
use phonetree::{Problem, Solution};

use super::Export;
use crate::files::Output;

/// A problem of either kind, with its solution.
#[expect(clippy::large_enum_variant, reason = "there is only one at a time")]
pub enum Answer {
    /// From `solve`.
    Plain(Problem, Solution),
    /// From `solve_timed`.
    Timed(Wired, TimedProblem, TimedSolution),
}

/// What a report shows beside the answer.
pub struct Setting<'a> {
    /// What the network is called.
    pub title: &'a str,
    /// Why it has these sources, if the user named none.
    pub source_origin: &'a str,
    /// Whether long text is cut short, as for a terminal.
    pub is_shortened: bool,
}

impl Answer {
    /// The answer in one line.
    pub fn verdict(&self, network: &Network) -> String {
        match self {
            Self::Plain(problem, solution) => Report::new(network, problem, solution).verdict(),
            Self::Timed(wired, problem, solution) => {
                TimedReport::new(network, wired, problem, solution).verdict()
            }
        }
    }

    /// The argument for the bound, in a few words.
    pub fn reason(&self, network: &Network) -> String {
        match self {
            Self::Plain(problem, solution) => Report::new(network, problem, solution).reason(),
            Self::Timed(wired, problem, solution) => {
                TimedReport::new(network, wired, problem, solution).reason()
            }
        }
    }

    /// Whether the bound rests on a solver's word.
    pub fn is_unchecked(&self) -> bool {
        match self {
            Self::Plain(_, solution) => {
                matches!(solution.lower_bound.certificate, Certificate::Search { .. })
            }
            Self::Timed(.., solution) => matches!(
                solution.lower_bound.certificate,
                TimedCertificate::Telephone(Certificate::Search { .. })
            ),
        }
    }

    /// Writes the report.
    pub fn write(
        &self,
        network: &Network,
        setting: &Setting<'_>,
        format: ReportFormat,
        out: &mut impl io::Write,
    ) -> io::Result<()> {
        match self {
            Self::Plain(problem, solution) => {
                let mut report = Report::new(network, problem, solution);
                report.title = setting.title;
                report.source_origin = setting.source_origin;
                report.is_shortened = setting.is_shortened;
                report.write(format, out)
            }
            Self::Timed(wired, problem, solution) => {
                let mut report = TimedReport::new(network, wired, problem, solution);
                report.title = setting.title;
                report.source_origin = setting.source_origin;
                report.is_shortened = setting.is_shortened;
                report.write(format, out)
            }
        }
    }

    /// Writes the files that `export` asks for.
    pub fn export(&self, network: &Network, export: &Export) -> anyhow::Result<()> {
        match self {
            Self::Plain(problem, solution) => export.write(&network.graph, problem, &solution.lower_bound),
            Self::Timed(..) => export.refuse_if_timed(true),
        }
    }

    pub(crate) fn write_json_line(&self, network: &Network, out: &mut Output<'_>) -> io::Result<()> {
        match self {
            Self::Plain(problem, solution) => Report::new(network, problem, solution).write_json_line(out),
            Self::Timed(wired, problem, solution) => {
                TimedReport::new(network, wired, problem, solution).write_json_line(out)
            }
        }
    }
}
