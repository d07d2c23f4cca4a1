use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Error, Result, bail, ensure};
use clap::Args;
use phonetree::formats::{Network, Presentation, ReportFormat, write_hostfile};
use phonetree::{Algorithm, Answer, Failure, Request};

use crate::export::Export;
use crate::flags::{one_of, output_name};
use crate::graph_file::GraphFile;
use crate::question::QuestionFlags;
use crate::session::{SearchFlags, Session};
use crate::words::{Inputs, explain, tell, tell_note, with_flags};
use crate::{files, interrupt};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    graph: GraphFile,
    #[command(flatten)]
    question: QuestionFlags,
    /// `auto` searches for the best schedule and bound, `exact` until they meet; the others are from the literature
    #[arg(short, long, default_value = "auto", value_parser = one_of(Algorithm::ALL, Algorithm::name))]
    algorithm: Algorithm,
    /// The output format; `mpi` is a C function that runs the schedule [default: from the extension of -o, else text]
    #[arg(long, value_parser = one_of(ReportFormat::ALL, ReportFormat::name))]
    format: Option<ReportFormat>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    export: Export,
    #[command(flatten)]
    search: SearchFlags,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { graph, export, .. } = arguments;
    let output = arguments.output.as_deref();
    let format = match arguments.format {
        Some(chosen) => chosen,
        None => ReportFormat::for_output(&output_name(output)).map_err(|why| Error::msg(with_flags(&why)))?,
    };
    let inputs = arguments.question.files_with(&graph.path);
    files::check_output(output, &inputs)?;
    export.check_outputs(output, &inputs)?;
    let solver = Solver::new(arguments, format)?;
    let blame = |failure: Failure| solver.inputs.blame(failure);

    let mut networks =
        solver.request.read_each(graph.bytes()?).map_err(blame)?.map(|network| network.map_err(blame));
    if matches!(arguments.algorithm, Algorithm::Auto | Algorithm::Exact) {
        interrupt::expect_search();
    }
    if networks.len() > 1 {
        return solve_many(arguments, format, networks, &solver);
    }
    let network = networks.next().with_context(|| format!("{}: the file holds no graph", graph.name()))??;
    // Only a search finds out which ranks are in reach.
    if format == ReportFormat::Hostfile && !solver.request.reachable_only {
        let machine = solver.request.machine(network.into()).map_err(blame)?;
        return files::write_to(output, |out| Ok(write_hostfile(&machine, out)?));
    }
    let answer = solver.solve(network)?;
    if interrupt::is_requested() {
        tell_note("interrupted; this is the best schedule so far");
    }

    let mut presentation = answer.presentation();
    presentation.is_shortened = files::is_terminal(output);
    let written = files::write_to(output, |out| Ok(answer.write_as(&presentation, format, out)?));
    if written.as_ref().is_err_and(files::is_closed_pipe) {
        // The proof files are wanted, however little of the answer is read.
        return export.write(answer.proof_files()?);
    }
    written?;
    if let Some(path) = output.filter(|path| path.is_file()) {
        tell(format_args!("{}: {}", path.display(), answer.verdict()));
    } else if format != ReportFormat::Text && !answer.is_verified() {
        tell_note("the lower bound is unchecked, as its proof was too large to keep");
    }
    export.write(answer.proof_files()?)
}

/// The request, as it is put to each graph of the file.
struct Solver {
    request: Request,
    inputs: Inputs,
    session: Session,
}

impl Solver {
    fn new(arguments: &Arguments, format: ReportFormat) -> Result<Self> {
        let mut request = arguments.graph.request();
        let mut inputs = Inputs::with_graph(arguments.graph.name());
        request.algorithm = arguments.algorithm;
        request.format = Some(format);
        arguments.question.apply(&mut request, &mut inputs)?;
        arguments.export.apply(&mut request);
        arguments.search.apply(&mut request)?;
        for note in request.review()? {
            tell_note(note);
        }
        let session = Session::observing(&mut request, arguments.graph.name());
        Ok(Self { request, inputs, session })
    }

    fn solve(&self, network: Network) -> Result<Answer> {
        let outcome = self.request.solve(network);
        interrupt::expect_result();
        self.session.clear_progress();
        outcome.map_err(|failure| self.inputs.blame(failure))
    }
}

/// One line a graph. One that cannot be solved keeps its line, so that lines and graphs still match.
fn solve_many(
    arguments: &Arguments,
    format: ReportFormat,
    networks: impl ExactSizeIterator<Item = Result<Network>>,
    solver: &Solver,
) -> Result<()> {
    let name = arguments.graph.name();
    let count = networks.len();
    let has_lines = matches!(format, ReportFormat::Text | ReportFormat::Json) && !arguments.export.is_asked();
    ensure!(
        has_lines,
        "{name} holds {count} graphs, which only the text and json formats can show; pass one line of it"
    );
    let mut one_line = Presentation::default();
    one_line.is_one_line = true;
    let mut failures = Vec::new();
    files::write_to(arguments.output.as_deref(), |out| {
        for (number, network) in (1..).zip(networks).take_while(|_| !interrupt::is_requested()) {
            match solver.solve(network?) {
                Ok(answer) if format == ReportFormat::Json => answer.write_as(&one_line, format, out)?,
                Ok(answer) => writeln!(out, "{}", answer.verdict())?,
                Err(error) => {
                    let message = explain(&error);
                    if format == ReportFormat::Json {
                        writeln!(out, "{}", serde_json::json!({ "error": message }))?;
                    } else {
                        writeln!(out, "error: {message}")?;
                    }
                    failures.push((number, message));
                }
            }
        }
        Ok(())
    })?;
    if interrupt::is_requested() {
        tell_note("interrupted; the later graphs have no line");
    }
    match failures.first() {
        Some((number, message)) => bail!(
            "{} of {count} graphs have no result; the first is number {number}: {message}",
            failures.len()
        ),
        None => Ok(()),
    }
}
