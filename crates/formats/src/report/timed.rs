use std::io::{self, Write};

use phonetree_graph::Vertex;
use phonetree_schedule::timed::{TimedCall, TimedModel, TimedProblem, TimedSolution};
use phonetree_schedule::{Call, Problem, Schedule, Task};
use serde_json::{Value, json};

use super::view::{Bound, Clock, View};
use super::{json, verdict_in_rounds};
use crate::schedule_file::TIMED_FORMAT;
use crate::schedule_file::timed::{StoredTime, StoredTimedCertificate};
use crate::{Network, ReportFormat, Wired};

/// As [`Report`](super::Report), for link times, directions or targets. Its schedule file is of format 2.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TimedReport<'a> {
    /// The graph and its names.
    pub network: &'a Network,
    /// Its links, with their times.
    pub wired: &'a Wired,
    /// The question.
    pub problem: &'a TimedProblem,
    /// The answer, which must have passed the validator.
    pub solution: &'a TimedSolution,
    /// What the network is called, for the page's title.
    pub title: &'a str,
    /// Why these are the sources; empty if the user chose them.
    pub source_origin: &'a str,
    /// Whether long text output is shortened, as for a terminal.
    pub is_shortened: bool,
}

impl<'a> TimedReport<'a> {
    /// A full report without a title.
    pub fn new(
        network: &'a Network,
        wired: &'a Wired,
        problem: &'a TimedProblem,
        solution: &'a TimedSolution,
    ) -> Self {
        Self { network, wired, problem, solution, title: "", source_origin: "", is_shortened: false }
    }

    /// Writes the report.
    ///
    /// # Errors
    /// When writing fails.
    pub fn write(&self, format: ReportFormat, out: &mut impl Write) -> io::Result<()> {
        if format == ReportFormat::Json {
            return self.write_json(true, out);
        }
        self.with_view(format, |mut view| {
            view.verdict = self.verdict();
            view.question = view.pose(
                self.problem.model.name(),
                self.source_origin,
                &self.wired.describe(self.problem),
                &self.solution.algorithm,
            );
            view.write(format, out)
        })
    }

    /// Writes the schedule file on one line, for a stream of many results.
    ///
    /// # Errors
    /// When writing fails.
    pub fn write_json_line(&self, out: &mut impl Write) -> io::Result<()> {
        self.write_json(false, out)
    }

    /// The answer in one line, such as `time 7.5, optimal (the fastest path to Rome takes that long)`.
    pub fn verdict(&self) -> String {
        let bound = self.bound();
        let reason = self.reason();
        let time = self.wired.tick.show(self.solution.ticks());
        if !self.is_postal() {
            verdict_in_rounds(self.solution.ticks(), bound, &reason)
        } else if bound == self.solution.ticks() {
            format!("time {time}, optimal ({reason})")
        } else {
            format!("time {time}; no schedule can take less than {} ({reason})", self.wired.tick.show(bound))
        }
    }

    /// The argument for the bound, in a few words.
    pub fn reason(&self) -> String {
        let caption = self.network.captions();
        let round = self.wired.wiring.links().first().map_or(1, |link| link.busy);
        let proven = &self.solution.lower_bound;
        let reason = proven.reason(self.problem, round, &|vertex| caption(vertex).into_owned());
        if self.bound() == proven.ticks {
            return reason;
        }
        format!("{} with rounded times, where {reason}", self.wired.tick.show(proven.ticks))
    }

    fn bound(&self) -> u64 {
        self.wired.reported_bound(self.solution.lower_bound.ticks)
    }

    fn is_postal(&self) -> bool {
        self.problem.model == TimedModel::Postal
    }

    /// Groups the calls into rounds, or into the steps that `format` needs.
    fn with_view<T>(&self, format: ReportFormat, show: impl FnOnce(View<'_>) -> T) -> T {
        let is_convergecast = self.problem.task == Task::Convergecast;
        let goes_by_arrival = format == ReportFormat::Html || format == ReportFormat::Goal && is_convergecast;
        let moment = |call: &TimedCall| if goes_by_arrival { call.arrival() } else { call.start };
        let mut calls: Vec<&TimedCall> = self.solution.calls.iter().collect();
        calls.sort_by_key(|&call| moment(call));
        let mut schedule = Schedule::new();
        let mut previous = None;
        for &call in &calls {
            if !self.is_postal() {
                while u64::from(schedule.rounds()) <= call.start {
                    schedule.start_round();
                }
            } else if previous.replace(moment(call)) != Some(moment(call)) || format == ReportFormat::Goal {
                // In GOAL each call is a step, since one of no delay may be passed on in the same tick.
                schedule.start_round();
            }
            schedule.push(Call::new(call.link.from, call.link.to).through(&call.via));
        }
        show(View {
            network: self.network,
            problem: &Problem::broadcast(self.problem.sources.clone()).with_task(self.problem.task),
            schedule: &schedule,
            guarantee: self.solution.guarantee.as_ref(),
            verdict: String::new(),
            question: String::new(),
            title: self.title,
            is_shortened: self.is_shortened,
            bound: Bound::Timed(&self.solution.lower_bound, &self.wired.wiring, self.problem),
            targets: self.problem.targets.as_deref(),
            clock: self.is_postal().then_some(Clock { tick: self.wired.tick, calls }),
        })
    }

    fn write_json(&self, has_lines: bool, out: &mut impl Write) -> io::Result<()> {
        let [field_break, item_break, last_break] = json::breaks(has_lines);
        write!(out, "{{")?;
        self.write_claims(field_break, out)?;
        if self.is_postal() {
            write!(out, "{field_break}\"calls\": [")?;
            self.write_calls(item_break, out)?;
        } else {
            write!(out, "{field_break}\"schedule\": [")?;
            self.with_view(ReportFormat::Json, |view| json::write_rounds(&view, item_break, out))?;
        }
        writeln!(out, "{field_break}]{last_break}}}")
    }

    fn write_claims(&self, field_break: &str, out: &mut impl Write) -> io::Result<()> {
        let Self { network, wired, problem, solution, .. } = self;
        let ids = |vertices: &[Vertex]| -> Value {
            vertices.iter().map(|&vertex| network.names.id(vertex)).collect()
        };
        let certificate = StoredTimedCertificate::new(&solution.lower_bound.certificate, &network.names)
            .ok_or_else(json::unknown_certificate)?;
        let mut fields = vec![
            ("format", json!(TIMED_FORMAT)),
            ("model", json!(problem.model.name())),
            ("task", json!(problem.task.name())),
            ("sources", ids(&problem.sources)),
        ];
        fields.extend(problem.targets.as_ref().map(|targets| ("targets", ids(targets))));
        fields.push(("directed", json!(wired.settings.is_directed)));
        if self.is_postal() {
            fields.push(("busy", json!(StoredTime::new(&wired.settings.busy, wired.settings.distances))));
            fields.push(("delay", json!(StoredTime::new(&wired.settings.delay, wired.settings.distances))));
            fields.push(("tick", json!(wired.tick.length())));
            fields.extend(wired.horizon.map(|horizon| ("horizon", json!(horizon))));
        }
        fields.extend([
            ("algorithm", json!(solution.algorithm)),
            ("rounds", json!(solution.ticks())),
            ("lower_bound", json!(self.bound())),
            ("optimal", json!(self.bound() == solution.ticks())),
        ]);
        fields.extend(
            solution.guarantee.as_ref().map(|promise| ("guarantee", json::stored_guarantee(promise))),
        );
        for (key, value) in fields {
            write!(out, "{field_break}\"{key}\": {value},")?;
        }
        write!(out, "{field_break}\"certificate\": {},", serde_json::to_string(&certificate)?)
    }

    fn write_calls(&self, item_break: &str, out: &mut impl Write) -> io::Result<()> {
        for (place, TimedCall { link, start, .. }) in self.solution.calls.iter().enumerate() {
            write!(out, "{}{item_break}", if place == 0 { "" } else { "," })?;
            json::write_id(out, "{\"from\": ", self.network.names.id(link.from))?;
            json::write_id(out, ", \"to\": ", self.network.names.id(link.to))?;
            write!(out, ", \"start\": {start}")?;
            if self.wired.wiring.between(link.from, link.to).len() > 1 {
                write!(out, ", \"busy\": {}", link.busy)?;
            }
            write!(out, "}}")?;
        }
        Ok(())
    }
}
