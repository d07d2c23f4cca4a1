//! The report of the all-port model.

mod page;
pub(crate) mod simgrid;
mod words;

use std::io::{self, Write};

use phonetree_diagnostics::text::printable;
use phonetree_network::{Limit, Machine, Network, host_of};
use phonetree_schedule::all_port::{Call, Collective};
use phonetree_schedule::{Model, Problem, Schedule};
use phonetree_schedule_files::AllPortAnswer;

use crate::format::ReportFormat;
use crate::presentation::Presentation;
use crate::program::{Program, mpi, msccl};
use crate::view::{Clock, Span, View};

/// Writes the host of each rank, a line each. That needs no schedule.
///
/// # Errors
/// When writing fails.
pub fn write_hostfile(machine: &Machine, out: &mut impl Write) -> io::Result<()> {
    let host = |rank| printable(host_of(machine.names().label(rank)));
    machine.ranks().into_iter().try_for_each(|rank| writeln!(out, "{}", host(rank)))
}

/// As [`Report`](crate::Report), for the all-port model. Its schedule file is of format 3 or 4.
#[derive(Clone, Copy, Debug)]
pub struct AllPortReport<'a> {
    /// The graph and its names.
    pub network: &'a Network,
    /// The question and its solution.
    pub answer: &'a AllPortAnswer,
    limit: Limit,
}

impl<'a> AllPortReport<'a> {
    /// The report of an `answer`.
    pub fn new(network: &'a Network, answer: &'a AllPortAnswer) -> Self {
        Self { network, answer, limit: answer.limit() }
    }

    /// Writes the report in full, without a title.
    ///
    /// # Errors
    /// When writing fails, or the format has a [`refusal`](ReportFormat::refusal) for this problem.
    pub fn write(&self, format: ReportFormat, out: &mut impl Write) -> io::Result<()> {
        self.write_as(&Presentation::default(), format, out)
    }

    /// The same, with another `presentation`.
    pub fn write_as(
        &self,
        presentation: &Presentation,
        format: ReportFormat,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let AllPortAnswer { problem, solution, .. } = self.answer;
        let Collective { task, root, .. } = problem.collective;
        format.require_problem(Model::AllPort, task, &[root])?;
        match format {
            ReportFormat::Json => return self.answer.write(&self.network.names, presentation.layout(), out),
            ReportFormat::Html => return page::write(self, presentation, out),
            ReportFormat::Mpi => return mpi::write(&self.program(presentation), out),
            ReportFormat::Msccl => return msccl::write(&self.program(presentation), out),
            ReportFormat::Simgrid => return simgrid::write(self, out),
            ReportFormat::Hostfile => return write_hostfile(&problem.machine, out),
            _ => {}
        }

        let mut calls = Schedule::new();
        calls.start_round();
        let mut clock =
            Clock { tick: problem.tick, unit: problem.machine.settings.rules.unit, spans: Vec::new() };
        for call in solution.schedule.calls() {
            calls.push(
                phonetree_schedule::Call::new(call.from, call.to).through(call.via).carrying(call.chunk),
            );
            clock.spans.push(Span {
                start: call.start,
                busy: 0,
                arrival: call.start + self.answer.passage(call).delay,
            });
        }
        let outline = Problem::broadcast([root]).with_model(Model::AllPort).with_task(task);
        let mut view = View::new(self.network, &outline, &calls, self.verdict(), presentation);
        view.question = self.for_its_chunks();
        view.remarks
            .extend(self.limit().into_iter().chain([self.question(presentation)]).chain(self.achievement()));
        view.messages = Some(&solution.schedule);
        view.switches = problem.machine.switches();
        view.clock = Some(clock);
        format.write(&view, out)
    }

    /// The tables by which [C](mpi::runtime) runs the schedule.
    ///
    /// # Errors
    /// When the schedule is past the limits of a program.
    pub fn mpi_plan(&self) -> io::Result<mpi::Plan> {
        mpi::Plan::of(&Program::of_collective(&self.answer.problem, &self.answer.solution.schedule))
    }

    fn program(&self, presentation: &Presentation) -> Program {
        let AllPortAnswer { problem, solution, .. } = self.answer;
        Program {
            ranks: problem.fabric.ranks().iter().copied().map(self.namer()).collect(),
            heading: [self.verdict(), self.question(presentation)],
            ..Program::of_collective(problem, &solution.schedule)
        }
    }

    /// The start and the arrival of a call, in the user's unit.
    fn times(&self, call: Call<'_>) -> [String; 2] {
        [call.start, call.start + self.answer.passage(call).delay]
            .map(|ticks| self.answer.problem.tick.show(ticks))
    }
}
