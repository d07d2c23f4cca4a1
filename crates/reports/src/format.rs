use std::io::{self, Write};

use phonetree_diagnostics::text::printable;
use phonetree_diagnostics::{Diagnostic, Setting, diagnostic};
use phonetree_graph::Vertex;
use phonetree_graph_files::extension;
use phonetree_network::{CollectiveProblem, Unit};
use phonetree_schedule::{Model, Task, all_port};

use crate::all_port::simgrid;
use crate::program::{Program, mpi, msccl, of_tree, refused};
use crate::view::View;
use crate::{csv, dot, goal, graph_svg, html, svg, text};

/// A format of results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReportFormat {
    /// The answer, then the rounds, for people.
    #[default]
    Text,
    /// The schedule file.
    Json,
    /// A call a row.
    Csv,
    /// The calls as a Graphviz graph.
    Dot,
    /// One self-contained page.
    Html,
    /// LogGOPSim's schedule language.
    Goal,
    /// The tree of calls, as a figure.
    Svg,
    /// A C function that stands in for an MPI collective.
    Mpi,
    /// MSCCL's XML, for its runtimes and simulators.
    Msccl,
    /// The fabric as a platform for SimGrid.
    Simgrid,
    /// The host of each rank, a line each, for a launcher.
    Hostfile,
    /// The graph itself as a figure, with the calls in bold.
    GraphSvg,
}

impl ReportFormat {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Text,
        Self::Json,
        Self::Csv,
        Self::Dot,
        Self::Html,
        Self::Goal,
        Self::Svg,
        Self::GraphSvg,
        Self::Mpi,
        Self::Msccl,
        Self::Simgrid,
        Self::Hostfile,
    ];

    /// Whether it serves to run a schedule. Only some problems have those.
    pub fn is_for_running(self) -> bool {
        matches!(self, Self::Mpi | Self::Msccl | Self::Simgrid | Self::Hostfile)
    }

    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Text => &["text", "txt"],
            Self::Json => &["json", "jsonl"],
            Self::Csv => &["csv"],
            Self::Dot => &["dot", "gv"],
            Self::Html => &["html", "htm"],
            Self::Goal => &["goal"],
            Self::Svg => &["svg"],
            Self::GraphSvg => &["graph-svg"],
            Self::Mpi => &["mpi"],
            Self::Msccl => &["msccl"],
            Self::Simgrid => &["simgrid"],
            Self::Hostfile => &["hostfile"],
        }
    }

    /// The name used on the command line.
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// The format that a file name's extension suggests, looking past `.gz`.
    pub fn from_file_name(name: &str) -> Option<Self> {
        let extension = extension(name)?;
        if matches!(&*extension, "c" | "cc" | "cpp" | "cxx") {
            return Some(Self::Mpi);
        }
        Self::ALL
            .iter()
            .copied()
            .find(|format| !format.is_for_running() && format.names().contains(&&*extension))
    }

    /// As [`from_file_name`](Self::from_file_name), but text unless the name promises something else.
    pub fn for_output(name: &str) -> Result<Self, Diagnostic> {
        const FORMATS: &str = ".svg for a figure, .html for a page, or .txt, .json, .csv, .dot, .goal or .c";
        if let Some(format) = Self::from_file_name(name) {
            return Ok(format);
        }
        let flag = |format: Self| Setting::Format.named(format.name());
        let why = match extension(name).as_deref() {
            Some("xml") => {
                diagnostic!("two formats are XML; pass ", flag(Self::Msccl), " or ", flag(Self::Simgrid))
            }
            Some("h" | "hpp") => diagnostic!(
                "the C defines a function, so it is no header; end the name in .c, or pass ",
                flag(Self::Mpi)
            ),
            _ => return Ok(refuse_picture_or_document(name, FORMATS).map(|()| Self::Text)?),
        };
        Err(diagnostic!(format!("cannot write {}: ", printable(name)), why))
    }

    /// Why a problem in this `model` has no report in this format, if it has none.
    pub fn refusal(self, model: Model, task: Task, sources: usize) -> Option<&'static str> {
        match self {
            Self::Msccl if task.has_sources() => Some(msccl::ROOT_IS_IGNORED),
            Self::Goal if model == Model::AllPort => {
                Some("GOAL gives each rank one port, so it cannot hold an all-port schedule")
            }
            Self::Svg | Self::GraphSvg if model == Model::AllPort => {
                Some("the figure is one tree, and an all-port schedule has many; the html page shows each")
            }
            _ if model == Model::AllPort => None,
            Self::Simgrid => Some("a platform has latencies and bandwidths, so it needs the all-port model"),
            Self::Hostfile => Some(
                "a hostfile places the ranks of a collective, so it needs the all-port model; give a size as for one",
            ),
            Self::Mpi | Self::Msccl if !matches!(model, Model::Telephone | Model::Postal) => Some(
                "programs are for the telephone, postal and all-port models, whose calls a library can make",
            ),
            Self::Mpi | Self::Msccl if task == Task::Gossip => Some(
                "a gossip call carries all that is known, which is no collective; use all-gather in the all-port model",
            ),
            Self::Mpi if sources > 1 => Some("a collective has one root, so name one source"),
            _ => None,
        }
    }

    /// Fails if no schedule with so many `ranks`, `chunks` in all and `calls` fits this format.
    pub fn require_room(self, ranks: usize, chunks: usize, calls: usize) -> io::Result<()> {
        match self {
            Self::Mpi => mpi::require_room(calls),
            Self::Msccl => msccl::require_room(ranks, chunks, calls),
            Self::Simgrid => simgrid::require_room(ranks),
            Self::GraphSvg => graph_svg::require_room(ranks),
            _ => Ok(()),
        }
    }

    /// Whether a valid `schedule` is within MSCCL's limits, or runs in C with no more scratch than its payload has bytes.
    pub fn suits(self, problem: &CollectiveProblem, schedule: &all_port::Schedule) -> bool {
        match self {
            Self::Mpi => mpi::suits(&Program::of_collective(problem, schedule)),
            Self::Msccl => msccl::write(&Program::of_collective(problem, schedule), &mut io::sink()).is_ok(),
            _ => true,
        }
    }

    /// Fails if this format cannot hold times in this `unit`.
    pub fn require_unit(self, unit: Option<Unit>) -> io::Result<()> {
        if self == Self::Simgrid { simgrid::in_seconds(unit).map(drop) } else { Ok(()) }
    }

    /// Fails where there is a [`refusal`](Self::refusal).
    pub(crate) fn require_problem(self, model: Model, task: Task, sources: &[Vertex]) -> io::Result<()> {
        self.refusal(model, task, sources.len()).map_or(Ok(()), |reason| Err(refused(reason)))
    }

    pub(crate) fn write(self, view: &View<'_>, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Text => text::write(view, out),
            Self::Csv => csv::write(view, out),
            Self::Dot => dot::write(view, out),
            Self::Html => html::write(view, out),
            Self::Goal => goal::write(view, out),
            Self::Svg => svg::write(view, out),
            Self::GraphSvg => graph_svg::write(view, out),
            Self::Mpi => mpi::write(&of_tree(view)?, out),
            Self::Json | Self::Msccl | Self::Simgrid | Self::Hostfile => {
                unreachable!("it is not written from a view")
            }
        }
    }
}

/// Plain text under such a name would only look like a damaged file.
const PICTURES_AND_DOCUMENTS: &[&str] = &[
    "avif", "bmp", "doc", "docx", "emf", "eps", "gif", "heic", "htm", "html", "jpeg", "jpg", "mp4", "odg",
    "odp", "ods", "odt", "parquet", "pdf", "png", "ppt", "pptx", "ps", "rtf", "svg", "svgz", "tex", "tif",
    "tiff", "webp", "xls", "xlsx",
];

/// For an output whose `name` suggests none of the `formats` that can be written.
pub fn refuse_picture_or_document(name: &str, formats: &str) -> Result<(), String> {
    match extension(name) {
        Some(extension) if PICTURES_AND_DOCUMENTS.contains(&&*extension) => {
            Err(format!("cannot write {name}: there is no .{extension} output here; use {formats}"))
        }
        _ => Ok(()),
    }
}
