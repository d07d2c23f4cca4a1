//! Flags that several subcommands share.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use phonetree::formats::{self, ReportFormat};

use crate::files;

pub(crate) const LINKS_HEADING: &str = "Links and targets";

/// Parses one of a library's named values, and lists them in help and completions.
pub(crate) fn one_of<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(move |&value| name(value)))
        .try_map(move |chosen| all.iter().copied().find(|&value| name(value) == chosen).ok_or("unknown name"))
}

/// Plain text under such a name would only look like a damaged file.
const PICTURES_AND_DOCUMENTS: &[&str] = &[
    "avif", "bmp", "doc", "docx", "emf", "eps", "gif", "heic", "htm", "html", "jpeg", "jpg", "mp4", "odg",
    "odp", "ods", "odt", "parquet", "pdf", "png", "ppt", "pptx", "ps", "rtf", "svg", "svgz", "tex", "tif",
    "tiff", "webp", "xls", "xlsx",
];

fn extension(path: &Path) -> Option<String> {
    formats::extension(&path.file_name()?.to_string_lossy())
}

/// For an output whose extension names none of the formats, which `cure` lists.
pub(crate) fn refuse_picture_or_document(output: Option<&Path>, cure: &str) -> Result<()> {
    if let Some(path) = output
        && let Some(extension) = extension(path)
        && PICTURES_AND_DOCUMENTS.contains(&&*extension)
    {
        bail!("cannot write {}: there is no .{extension} output here; use {cure}", path.display());
    }
    Ok(())
}

/// The format that was chosen, or else the one that the name of the output asks for.
pub fn report_format(chosen: Option<ReportFormat>, output: Option<&Path>) -> Result<ReportFormat> {
    if let Some(format) = chosen.or_else(|| ReportFormat::from_file_name(&output?.to_string_lossy())) {
        return Ok(format);
    }
    refuse_picture_or_document(
        output,
        ".svg for a figure, .html for a page, or .txt, .json, .csv, .dot or .goal",
    )?;
    Ok(ReportFormat::Text)
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum TableFormat {
    Text,
    Json,
    Csv,
}

/// Where a table goes, and in what form.
#[derive(Args)]
pub(crate) struct TableOutput {
    /// The output format [default: from the extension of -o, else text]
    #[arg(long)]
    format: Option<TableFormat>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
}

impl TableOutput {
    /// The format, once it is clear that the table can be saved.
    pub(crate) fn prepare(&self, input: &Path) -> Result<TableFormat> {
        let output = self.output.as_deref();
        files::check_output(output, input)?;
        Ok(match (self.format, output.and_then(extension).as_deref()) {
            (Some(format), _) => format,
            (None, Some("json")) => TableFormat::Json,
            (None, Some("csv")) => TableFormat::Csv,
            (None, _) => {
                refuse_picture_or_document(output, ".txt, .csv or .json")?;
                TableFormat::Text
            }
        })
    }
}
