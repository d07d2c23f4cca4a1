//! Results, one format a file.

mod csv;
mod dot;
mod goal;
mod html;
mod json;
mod text;

use std::io::{self, Write};

use phonetree_graph::Vertex;
use phonetree_schedule::{Call, Model, Problem, Solution, Task};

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
        match format {
            ReportFormat::Text => text::write(self, out),
            ReportFormat::Json => json::write(self, true, out),
            ReportFormat::Csv => csv::write(self, out),
            ReportFormat::Dot => dot::write(self, out),
            ReportFormat::Html => html::write(self, out),
            ReportFormat::Goal => goal::write(self, out),
        }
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
        let bound = &self.solution.lower_bound;
        let caption = self.network.captions();
        let reason = bound.reason(self.problem, &|vertex| caption(vertex).into_owned());
        let rounds = counted(self.solution.rounds() as usize, "round", "rounds");
        if self.solution.is_optimal() {
            format!("{rounds}, optimal ({reason})")
        } else {
            format!("{rounds}; no schedule can take fewer than {} ({reason})", bound.rounds)
        }
    }

    /// The question in one line.
    fn question(&self) -> String {
        const MOST_SOURCES: usize = 5;
        let Problem { model, task, sources, messages, .. } = self.problem;
        let caption = self.network.captions();
        let mut line = format!("{model} {task}");
        if *messages > 1 {
            line += &format!(" of {messages} messages");
        }
        if *task != Task::Gossip {
            let names: Vec<_> = sources.iter().take(MOST_SOURCES).map(|&source| caption(source)).collect();
            line +=
                &format!(" {} {}", if *task == Task::Convergecast { "to" } else { "from" }, names.join(", "));
            if sources.len() > names.len() {
                line += &format!(" and {} more", sources.len() - names.len());
            }
            if !self.source_origin.is_empty() {
                line += &format!(" ({})", self.source_origin);
            }
        }
        let graph = &self.network.graph;
        format!(
            "{line}; {}, {}; algorithm {}",
            counted(graph.vertex_count(), "vertex", "vertices"),
            counted(graph.edge_count(), "edge", "edges"),
            self.solution.algorithm
        )
    }

    /// Whether calls carry news both ways.
    fn is_exchange(&self) -> bool {
        self.problem.task == Task::Gossip && self.problem.model != Model::MessagePassing
    }

    /// What a send carries, where there is more than one message.
    fn cargo(&self, call: &Call<'_>) -> Option<Cargo> {
        if self.problem.task == Task::Gossip && !self.is_exchange() {
            Some(Cargo::Origin(Vertex::new(call.message)))
        } else {
            (self.problem.messages > 1).then_some(Cargo::Piece(call.message))
        }
    }
}

#[derive(Clone, Copy)]
enum Cargo {
    Piece(u32),
    Origin(Vertex),
}

impl Cargo {
    fn text<T: Into<String>>(self, name: impl Fn(Vertex) -> T) -> String {
        match self {
            Self::Piece(piece) => piece.to_string(),
            Self::Origin(vertex) => name(vertex).into(),
        }
    }
}

fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
