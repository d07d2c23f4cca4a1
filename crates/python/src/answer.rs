use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Context;
use phonetree::formats::{self, ReportFormat, ScheduleFile, TimedFile};
use phonetree::schedule::timed::{TimedBound, TimedModel, TimedSolution};
use phonetree::schedule::{Guarantee, LowerBound};
use phonetree::search::Stop;
use phonetree::{Algorithm, Options, Solution, Vertex};
use phonetree_cli::shared::{self, Export, Setting, write_to};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::{Result, one_of, warn};
use crate::network::{self, Network, look_up};
use crate::searching::{Interrupt, interruptible};
use crate::{question, searching};

/// A solution, with the part of the network that it is about.
#[pyclass(frozen, module = "phonetree._native")]
pub(crate) struct Answer {
    network: formats::Network,
    answer: shared::Answer,
}

/// The fields of `_question.Method`.
#[derive(FromPyObject)]
pub(crate) struct Method {
    algorithm: String,
    fan_out: Option<usize>,
    cliques: Option<Vec<Vec<String>>>,
    cliques_file: Option<PyBackedBytes>,
}

/// The fields of `_answer.Summary`.
#[derive(IntoPyObject)]
struct Summary<'a> {
    model: &'static str,
    task: &'static str,
    algorithm: &'a str,
    messages: u32,
    sources: Vec<&'a str>,
    targets: Option<Vec<&'a str>>,
    time: f64,
    lower_bound: f64,
    optimal: bool,
    tick: Option<f64>,
    certificate: &'static str,
    guarantee: Option<u64>,
}

/// The caller, the callee, the relays, the message, the start and the arrival.
type Call = (u32, u32, Vec<u32>, u32, f64, f64);

#[pyfunction]
pub(crate) fn solve(
    py: Python<'_>,
    network: &Network,
    question: question::Keywords,
    method: Method,
    search: searching::Keywords,
) -> Result<Answer> {
    let algorithm = one_of("algorithm", &method.algorithm, Algorithm::ALL, Algorithm::name)?;
    let (mut network, posed) = question.pose(py, network, |question, network| question.pose(network))?;
    let mut options = Options::default().with_algorithm(algorithm);
    options.fan_out = method.fan_out;
    if let Some(cliques) = &method.cliques {
        options.cliques =
            Some(cliques.iter().map(|clique| look_up(&network, clique)).collect::<Result<_>>()?);
    } else if let Some(content) = &method.cliques_file {
        options.cliques = Some(formats::read_cliques(content.to_vec(), &network.names).context("cliques")?);
    }
    let is_anytime = matches!(algorithm, Algorithm::Auto | Algorithm::Exact);
    let interrupt = if is_anytime { Interrupt::KeepsTheBest } else { Interrupt::Raises };
    let mut answer = search.run(py, interrupt, move |search, announce| {
        let answer = posed.solve(&mut network, &options.with_search(search), announce)?;
        Ok(Answer { network, answer })
    })?;
    warn(py, &mut answer.network.notes)?;
    Ok(answer)
}

/// A writer that fails once its stop is due.
struct Stoppable<W>(W, Stop);

impl<W: Write> Write for Stoppable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.1.is_due() { Err(io::Error::other("interrupted")) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[pymethods]
impl Answer {
    /// From the schedule file that an answer wrote. `part` holds an id in each part of the network that it kept.
    #[staticmethod]
    fn restore(network: &Network, file: Vec<u8>, part: Vec<String>) -> Result<Self> {
        const INCOMPLETE: &str = "the pickle holds no whole answer";
        let guarantee = |stored: Option<(u64, String)>| {
            stored.map(|(rounds, statement)| Guarantee::new(rounds, statement))
        };
        let mut network = (*network.0).clone();
        if TimedFile::is_one(&file) {
            let TimedFile { problem, wired, calls, claims, certificate, .. } =
                TimedFile::read(file, &network)?;
            let (ticks, certificate) = claims.lower_bound.zip(certificate).context(INCOMPLETE)?;
            let mut solution = TimedSolution::new(
                claims.algorithm.context(INCOMPLETE)?,
                calls,
                TimedBound::new(ticks, certificate),
            );
            solution.guarantee = guarantee(claims.guarantee);
            return Ok(Self { network, answer: shared::Answer::Timed(wired, problem, solution) });
        }
        network.keep_reachable(&look_up(&network, &part)?);
        let ScheduleFile { problem, schedule, claims, .. } = ScheduleFile::read(file, &network.names)?;
        let (rounds, certificate) = claims.lower_bound.zip(claims.certificate).context(INCOMPLETE)?;
        let bound = LowerBound::new(rounds.try_into()?, certificate);
        let mut solution = Solution::new(claims.algorithm.context(INCOMPLETE)?, schedule, bound);
        solution.guarantee = guarantee(claims.guarantee);
        Ok(Self { network, answer: shared::Answer::Plain(problem, solution) })
    }

    fn summary(&self) -> Summary<'_> {
        let ids =
            |vertices: &[Vertex]| vertices.iter().map(|&vertex| self.network.names.id(vertex)).collect();
        match &self.answer {
            shared::Answer::Plain(problem, solution) => Summary {
                model: problem.model.name(),
                task: problem.task.name(),
                algorithm: &solution.algorithm,
                messages: problem.messages,
                sources: ids(&problem.sources),
                targets: None,
                time: solution.rounds().into(),
                lower_bound: solution.lower_bound.rounds.into(),
                optimal: solution.is_optimal(),
                tick: None,
                certificate: solution.lower_bound.certificate.kind(),
                guarantee: solution.guarantee.as_ref().map(|guarantee| guarantee.rounds_at_most),
            },
            shared::Answer::Timed(wired, problem, solution) => Summary {
                model: problem.model.name(),
                task: problem.task.name(),
                algorithm: &solution.algorithm,
                messages: 1,
                sources: ids(&problem.sources),
                targets: problem.targets.as_deref().map(ids),
                time: wired.tick.times(solution.ticks()),
                lower_bound: wired.tick.times(wired.reported_bound(solution.lower_bound.ticks)),
                optimal: wired.reported_bound(solution.lower_bound.ticks) == solution.ticks(),
                tick: (problem.model == TimedModel::Postal).then(|| wired.tick.length()),
                certificate: solution.lower_bound.certificate.kind(),
                guarantee: solution.guarantee.as_ref().map(|guarantee| guarantee.rounds_at_most),
            },
        }
    }

    fn verdict(&self) -> String {
        self.answer.verdict(&self.network)
    }

    fn reason(&self) -> String {
        self.answer.reason(&self.network)
    }

    /// The ids of the vertices, by the numbers that [`calls`](Self::calls) has.
    fn ids(&self) -> Vec<&str> {
        network::ids(&self.network)
    }

    fn calls(&self) -> Vec<Call> {
        let numbers = |via: &[Vertex]| via.iter().map(|relay| relay.number()).collect();
        let mut calls = Vec::new();
        match &self.answer {
            shared::Answer::Plain(_, solution) => {
                for (round, call) in solution.schedule.calls() {
                    let arrival = f64::from(round);
                    calls.push((
                        call.from.number(),
                        call.to.number(),
                        numbers(call.via),
                        call.message,
                        arrival - 1.0,
                        arrival,
                    ));
                }
            }
            shared::Answer::Timed(wired, _, solution) => {
                for call in &solution.calls {
                    let [start, arrival] = [call.start, call.arrival()].map(|ticks| wired.tick.times(ticks));
                    calls.push((
                        call.link.from.number(),
                        call.link.to.number(),
                        numbers(&call.via),
                        0,
                        start,
                        arrival,
                    ));
                }
            }
        }
        calls
    }

    fn render(
        this: Py<Self>,
        py: Python<'_>,
        format: &str,
        title: String,
        is_shortened: bool,
    ) -> Result<String> {
        let format = one_of("format", format, ReportFormat::ALL, ReportFormat::name)?;
        interruptible(py, move |stop| {
            let Self { network, answer } = this.get();
            let setting = Setting { title: &title, source_origin: "", is_shortened };
            let mut bytes = Vec::new();
            answer.write(network, &setting, format, &mut Stoppable(&mut bytes, stop))?;
            Ok(String::from_utf8(bytes)?)
        })
    }

    fn save(
        this: Py<Self>,
        py: Python<'_>,
        path: PathBuf,
        format: Option<&str>,
        title: String,
    ) -> Result<()> {
        let chosen = format
            .map(|format| one_of("format", format, ReportFormat::ALL, ReportFormat::name))
            .transpose()?;
        let format = shared::report_format(chosen, Some(&path))?;
        interruptible(py, move |stop| {
            let Self { network, answer } = this.get();
            let setting = Setting { title: &title, source_origin: "", is_shortened: false };
            write_to(Some(&path), |out| {
                Ok(answer.write(network, &setting, format, &mut Stoppable(out, stop))?)
            })
        })
    }

    fn export(&self, dimacs: Option<PathBuf>, lrat: Option<PathBuf>) -> Result<()> {
        Ok(self.answer.export(&self.network, &Export { dimacs, lrat })?)
    }
}
