use std::io::{self, Write};

use phonetree_graph::Vertex;
use phonetree_schedule::timed::{TimedBound, TimedCall, TimedProblem, Wiring};
use phonetree_schedule::{Call, Guarantee, LowerBound, Model, Problem, Schedule, Task};

use super::{counted, csv, dot, goal, html, svg, text};
use crate::{Network, ReportFormat, Tick};

/// What all formats but the schedule file show, in any model.
pub(super) struct View<'a> {
    pub(super) network: &'a Network,
    pub(super) problem: &'a Problem,
    /// With a `clock`, a round is just a step: the calls that start together, or arrive together.
    pub(super) schedule: &'a Schedule,
    pub(super) guarantee: Option<&'a Guarantee>,
    pub(super) bound: Bound<'a>,
    pub(super) verdict: String,
    pub(super) question: String,
    pub(super) title: &'a str,
    pub(super) is_shortened: bool,
    pub(super) targets: Option<&'a [Vertex]>,
    pub(super) clock: Option<Clock<'a>>,
}

/// The lower bound, with what a timed one is about.
#[derive(Clone, Copy)]
pub(super) enum Bound<'a> {
    Plain(&'a LowerBound),
    Timed(&'a TimedBound, &'a Wiring, &'a TimedProblem),
}

/// The times of the postal model.
pub(super) struct Clock<'a> {
    pub(super) tick: Tick,
    /// In the order of the schedule.
    pub(super) calls: Vec<&'a TimedCall>,
}

impl Clock<'_> {
    /// The start and the arrival of the call at `place`.
    pub(super) fn times(&self, place: usize) -> [String; 2] {
        [self.calls[place].start, self.calls[place].arrival()].map(|ticks| self.tick.show(ticks))
    }
}

impl View<'_> {
    pub(super) fn write(&self, format: ReportFormat, out: &mut impl Write) -> io::Result<()> {
        match format {
            ReportFormat::Text => text::write(self, out),
            ReportFormat::Csv => csv::write(self, out),
            ReportFormat::Dot => dot::write(self, out),
            ReportFormat::Html => html::write(self, out),
            ReportFormat::Goal => goal::write(self, out),
            ReportFormat::Svg => svg::write(self, out),
            ReportFormat::Json => unreachable!("each report writes its own schedule file"),
        }
    }

    /// The question in one line. `details` follow the sources.
    pub(super) fn pose(&self, model: &str, source_origin: &str, details: &str, algorithm: &str) -> String {
        const MOST_SOURCES: usize = 5;
        let Problem { task, sources, messages, .. } = self.problem;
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
            if !source_origin.is_empty() {
                line += &format!(" ({})", source_origin);
            }
        }
        let graph = &self.network.graph;
        format!(
            "{line}{details}; {}, {}; algorithm {algorithm}",
            counted(graph.vertex_count(), "vertex", "vertices"),
            counted(graph.edge_count(), "edge", "edges"),
        )
    }

    /// The unit of time.
    pub(super) fn tick(&self) -> Tick {
        self.clock.as_ref().map_or(Tick::ROUND, |clock| clock.tick)
    }

    /// How many messages everyone must get.
    pub(super) fn message_count(&self) -> usize {
        if self.problem.task == Task::Gossip {
            self.network.graph.vertex_count()
        } else {
            self.problem.messages as usize
        }
    }

    /// Whether calls carry news both ways.
    pub(super) fn is_exchange(&self) -> bool {
        self.problem.task == Task::Gossip && self.problem.model != Model::MessagePassing
    }

    /// What a send carries, where there is more than one message.
    pub(super) fn cargo(&self, call: &Call<'_>) -> Option<Cargo> {
        if self.problem.task == Task::Gossip && !self.is_exchange() {
            Some(Cargo::Origin(Vertex::new(call.message)))
        } else {
            (self.problem.messages > 1).then_some(Cargo::Piece(call.message))
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Cargo {
    Piece(u32),
    Origin(Vertex),
}

impl Cargo {
    pub(super) fn text<T: Into<String>>(self, name: impl Fn(Vertex) -> T) -> String {
        match self {
            Self::Piece(piece) => piece.to_string(),
            Self::Origin(vertex) => name(vertex).into(),
        }
    }
}
