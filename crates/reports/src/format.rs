use std::io::{self, Write};

use phonetree_graph_files::extension;

use crate::view::View;
use crate::{csv, dot, goal, html, svg, text};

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
}

impl ReportFormat {
    /// Every format.
    pub const ALL: &[Self] =
        &[Self::Text, Self::Json, Self::Csv, Self::Dot, Self::Html, Self::Goal, Self::Svg];

    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Text => &["text", "txt"],
            Self::Json => &["json", "jsonl"],
            Self::Csv => &["csv"],
            Self::Dot => &["dot", "gv"],
            Self::Html => &["html", "htm"],
            Self::Goal => &["goal"],
            Self::Svg => &["svg"],
        }
    }

    /// The name used on the command line.
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// The format that a file name's extension suggests, looking past `.gz`.
    pub fn from_file_name(name: &str) -> Option<Self> {
        let extension = extension(name)?;
        Self::ALL.iter().copied().find(|format| format.names().contains(&&*extension))
    }

    /// As [`from_file_name`](Self::from_file_name), but text unless the name promises a picture or a document.
    #[doc(hidden)]
    pub fn for_output(name: &str) -> Result<Self, String> {
        const FORMATS: &str = ".svg for a figure, .html for a page, or .txt, .json, .csv, .dot or .goal";
        match Self::from_file_name(name) {
            Some(format) => Ok(format),
            None => refuse_picture_or_document(name, FORMATS).map(|()| Self::Text),
        }
    }

    pub(crate) fn write(self, view: &View<'_>, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Text => text::write(view, out),
            Self::Csv => csv::write(view, out),
            Self::Dot => dot::write(view, out),
            Self::Html => html::write(view, out),
            Self::Goal => goal::write(view, out),
            Self::Svg => svg::write(view, out),
            Self::Json => unreachable!("a schedule file is not written from a view"),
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
#[doc(hidden)]
pub fn refuse_picture_or_document(name: &str, formats: &str) -> Result<(), String> {
    match extension(name) {
        Some(extension) if PICTURES_AND_DOCUMENTS.contains(&&*extension) => {
            Err(format!("cannot write {name}: there is no .{extension} output here; use {formats}"))
        }
        _ => Ok(()),
    }
}
