use std::sync::Arc;

use phonetree::formats::{Presentation, ReportFormat, Tick, Unit};
use phonetree::{Algorithm, Cliques, NamedCall, ProofFiles, Request, Ties, Vertex};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::{Result, one_of, warn, with_keywords};
use crate::network::{self, Network};
use crate::searching::{Interrupt, interruptible};
use crate::streams::Blocks;
use crate::{question, searching};

#[pyclass(frozen, module = "phonetree._native")]
pub(crate) struct Answer(phonetree::Answer);

/// The fields of `_question.Method`.
#[derive(FromPyObject)]
pub(crate) struct Method {
    algorithm: String,
    fan_out: Option<usize>,
    ties: String,
    dimacs: bool,
    lrat: bool,
    cliques: Option<Vec<Vec<String>>>,
    cliques_file: Option<PyBackedBytes>,
    format: Option<String>,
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
    unit: Option<&'static str>,
    certificate: &'static str,
    guarantee: Option<u64>,
    collective: Option<Collective<'a>>,
}

/// The fields of `_answer.CollectiveSummary`.
#[derive(IntoPyObject)]
struct Collective<'a> {
    ranks: &'a [String],
    size: u64,
    chunks: u32,
    algorithm_bandwidth: Option<f64>,
    bus_bandwidth: Option<f64>,
    bound_for_any_chunks: f64,
    limiting_links: &'a [[String; 2]],
}

/// The caller, the callee, the relays, the piece, the origin, the start and the arrival.
type Call = (u32, u32, Vec<u32>, Option<u32>, Option<u32>, f64, f64);

/// The fields of `_files.ProofTexts`.
#[derive(IntoPyObject)]
pub(crate) struct ProofTexts {
    dimacs: Option<String>,
    lrat: Option<String>,
}

impl From<ProofFiles> for ProofTexts {
    fn from(files: ProofFiles) -> Self {
        Self { dimacs: files.dimacs, lrat: files.lrat }
    }
}

#[pyfunction]
pub(crate) fn solve(
    py: Python<'_>,
    network: &Network,
    question: question::Keywords,
    method: Method,
    search: searching::Keywords,
) -> Result<Answer> {
    let algorithm = one_of("algorithm", &method.algorithm, Algorithm::ALL, Algorithm::name)?;
    let mut request = question.request(py, network)?;
    request.algorithm = algorithm;
    request.fan_out = method.fan_out;
    request.ties = one_of("ties", &method.ties, Ties::ALL, Ties::name)?;
    request.dimacs = method.dimacs;
    request.lrat = method.lrat;
    let from_file = method.cliques_file.map(|content| Cliques::File(content.to_vec()));
    request.cliques = method.cliques.map(Cliques::Listed).or(from_file);
    request.format = method.format.as_deref().map(format_named).transpose()?;
    for note in request.review()? {
        warn(py, &note)?;
    }

    let is_anytime = matches!(algorithm, Algorithm::Auto | Algorithm::Exact);
    let interrupt = if is_anytime { Interrupt::KeepsTheBest } else { Interrupt::Raises };
    let network = Arc::clone(&network.0);
    search.run(py, request, interrupt, |request| Ok(Answer(request.solve(network)?)))
}

fn format_named(name: &str) -> Result<ReportFormat> {
    one_of("format", name, ReportFormat::ALL, ReportFormat::name)
}

/// The name of the format that is `chosen`, or else of the one that a file's name asks for.
#[pyfunction]
pub(crate) fn format_for(file_name: &str, chosen: Option<&str>) -> Result<&'static str> {
    if let Some(name) = chosen {
        return Ok(format_named(name)?.name());
    }
    Ok(ReportFormat::for_output(file_name).map_err(|why| anyhow::Error::msg(with_keywords(&why)))?.name())
}

#[pymethods]
impl Answer {
    /// From the schedule file that an answer wrote. `part` holds an id in each part of the network that it kept.
    #[staticmethod]
    fn restore(network: &Network, file: Vec<u8>, part: Vec<String>) -> Result<Self> {
        let mut request = Request::default();
        request.sources = part;
        Ok(Self(request.restore(Arc::clone(&network.0), file)?))
    }

    fn summary(&self) -> Summary<'_> {
        let answer = &self.0;
        Summary {
            model: answer.model().name(),
            task: answer.task().name(),
            algorithm: answer.algorithm(),
            messages: answer.messages(),
            sources: answer.sources(),
            targets: answer.targets(),
            time: answer.time(),
            lower_bound: answer.lower_bound(),
            optimal: answer.is_optimal(),
            tick: answer.tick().map(Tick::length),
            unit: answer.unit().map(Unit::name),
            certificate: answer.certificate(),
            guarantee: answer.guarantee(),
            collective: answer.collective().map(|figures| Collective {
                ranks: &figures.ranks,
                size: figures.size,
                chunks: figures.chunks,
                algorithm_bandwidth: figures.algorithm_bandwidth,
                bus_bandwidth: figures.bus_bandwidth,
                bound_for_any_chunks: figures.bound_for_any_chunks,
                limiting_links: &figures.limiting_links,
            }),
        }
    }

    fn verdict(&self) -> String {
        self.0.verdict()
    }

    fn reason(&self) -> String {
        self.0.reason()
    }

    /// The ids of the vertices, by the numbers that [`calls`](Self::calls) has.
    fn ids(&self) -> Vec<&str> {
        network::ids(self.0.network())
    }

    fn calls(&self) -> Vec<Call> {
        let numbered = |NamedCall { from, to, via, piece, origin, start, arrival, .. }: NamedCall<Vertex>| {
            let via = via.into_iter().map(Vertex::number).collect();
            (from.number(), to.number(), via, piece, origin.map(Vertex::number), start, arrival)
        };
        self.0.calls_by_vertex().map(numbered).collect()
    }

    fn render(this: Py<Self>, format: &str, title: String, is_shortened: bool) -> Result<Blocks> {
        let format = format_named(format)?;
        let mut presentation = Presentation::default();
        presentation.title = title;
        presentation.is_shortened = is_shortened;
        Blocks::of(move |out| this.get().0.write_as(&presentation, format, out))
    }

    fn proof_files(this: Py<Self>, py: Python<'_>) -> Result<ProofTexts> {
        interruptible(py, move || Ok(this.get().0.proof_files()?.into()))
    }
}
