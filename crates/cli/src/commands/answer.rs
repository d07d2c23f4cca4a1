use std::io;

use phonetree::formats::{Network, Report, ReportFormat, TimedReport, Wired};
use phonetree::schedule::Certificate;
use phonetree::schedule::timed::{TimedCertificate, TimedProblem, TimedSolution};
use phonetree::{Problem, Solution};

use crate::files::Output;

/// A problem of either kind, with its solution.
pub(super) enum Answer {
    Plain(Problem, Solution),
    Timed(Wired, TimedProblem, TimedSolution),
}

/// What a report shows beside the answer.
pub(super) struct Setting<'a> {
    pub(super) title: &'a str,
    pub(super) source_origin: &'a str,
    pub(super) is_shortened: bool,
}

impl Answer {
    pub(super) fn verdict(&self, network: &Network) -> String {
        match self {
            Self::Plain(problem, solution) => Report::new(network, problem, solution).verdict(),
            Self::Timed(wired, problem, solution) => {
                TimedReport::new(network, wired, problem, solution).verdict()
            }
        }
    }

    /// Whether the bound rests on a solver's word.
    pub(super) fn is_unchecked(&self) -> bool {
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

    pub(super) fn write(
        &self,
        network: &Network,
        setting: &Setting<'_>,
        format: ReportFormat,
        out: &mut Output<'_>,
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

    pub(super) fn write_json_line(&self, network: &Network, out: &mut Output<'_>) -> io::Result<()> {
        match self {
            Self::Plain(problem, solution) => Report::new(network, problem, solution).write_json_line(out),
            Self::Timed(wired, problem, solution) => {
                TimedReport::new(network, wired, problem, solution).write_json_line(out)
            }
        }
    }
}
