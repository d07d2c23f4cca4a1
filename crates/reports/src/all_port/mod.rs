//! The report of the all-port model.

mod page;
mod tables;
mod words;

use std::io::{self, Write};

use phonetree_graph_files::Network;
use phonetree_schedule::all_port::Call;
use phonetree_schedule_files::{AllPortAnswer, Layout};

use crate::format::ReportFormat;

/// As [`Report`](crate::Report), for the all-port model. Its schedule file is of format 3.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct AllPortReport<'a> {
    pub network: &'a Network,
    pub answer: &'a AllPortAnswer,
    pub title: &'a str,
    pub source_origin: &'a str,
    pub is_shortened: bool,
}

impl<'a> AllPortReport<'a> {
    /// A full report without a title.
    pub fn new(network: &'a Network, answer: &'a AllPortAnswer) -> Self {
        Self { network, answer, title: "", source_origin: "", is_shortened: false }
    }

    /// Why there is no report in this `format`, if there is none.
    pub fn refusal(format: ReportFormat) -> Option<&'static str> {
        match format {
            ReportFormat::Goal => {
                Some("GOAL gives each rank one port, so it cannot hold an all-port schedule")
            }
            ReportFormat::Svg => {
                Some("the figure is one tree, and an all-port schedule has many; the html page shows each")
            }
            _ => None,
        }
    }

    /// Writes the report.
    ///
    /// # Errors
    /// When writing fails, or the format has a [`refusal`](Self::refusal).
    pub fn write(&self, format: ReportFormat, out: &mut impl Write) -> io::Result<()> {
        match format {
            ReportFormat::Json => self.answer.write(&self.network.names, Layout::Lines, out),
            ReportFormat::Text => tables::write_text(self, out),
            ReportFormat::Csv => tables::write_csv(self, out),
            ReportFormat::Dot => tables::write_dot(self, out),
            ReportFormat::Html => page::write(self, out),
            ReportFormat::Goal | ReportFormat::Svg => {
                Err(io::Error::new(io::ErrorKind::InvalidInput, Self::refusal(format).unwrap_or_default()))
            }
        }
    }

    /// Writes the schedule file on one line, for a stream of many results.
    ///
    /// # Errors
    /// When writing fails.
    pub fn write_json_line(&self, out: &mut impl Write) -> io::Result<()> {
        self.answer.write(&self.network.names, Layout::OneLine, out)
    }

    /// The start and the arrival of a call, in the user's unit.
    fn times(&self, call: Call<'_>) -> [String; 2] {
        [call.start, call.start + self.answer.passage(call).delay]
            .map(|ticks| self.answer.posed.tick.show(ticks))
    }
}
