//! Reading inputs and writing results, with the file's name in every error.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;
use flate2::write::GzEncoder;
use phonetree::Vertex;
use phonetree::formats::{self, GraphFormat, Network, ReadOptions, WiringError, printable};
use tempfile::NamedTempFile;

use crate::flags::one_of;
use crate::interrupt;
use crate::shared::Unsolved;

#[derive(Args)]
pub(crate) struct GraphFile {
    /// The graph file, or - for standard input; it may be gzipped
    #[arg(value_name = "GRAPH")]
    pub(crate) path: PathBuf,
    /// Leave out the vertices that the sources cannot reach
    #[arg(long)]
    pub(crate) reachable_only: bool,
    /// The graph's format [default: from its content and extension]
    #[arg(long, value_name = "FORMAT", value_parser = one_of(GraphFormat::ALL, GraphFormat::name), help_heading = "Reading")]
    input_format: Option<GraphFormat>,
    /// In an edge list, the first row names the columns
    #[arg(long, help_heading = "Reading")]
    header: bool,
    /// In an edge list, the first row is an edge
    #[arg(long, conflicts_with = "header", help_heading = "Reading")]
    no_header: bool,
    /// In an edge list, what separates fields: a character, or space, tab, comma, semicolon or pipe
    #[arg(long, value_parser = separator, help_heading = "Reading")]
    separator: Option<u8>,
    /// In an edge list, the columns of an edge's ends, by header name or by number from 1
    #[arg(long, value_name = "FROM,TO", value_parser = columns, help_heading = "Reading")]
    columns: Option<[String; 2]>,
    /// In a workbook, the sheet to read [default: the one that holds a graph]
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    sheet: Option<String>,
}

/// The byte that a name such as `tab`, or a single character, stands for.
pub fn separator(text: &str) -> Result<u8> {
    Ok(match text.as_bytes() {
        b"space" => b' ',
        b"tab" | b"\\t" => b'\t',
        b"comma" => b',',
        b"semicolon" => b';',
        b"pipe" => b'|',
        &[byte] if !byte.is_ascii_digit() && !b"\"\r\n".contains(&byte) => byte,
        _ => bail!(
            "give one ASCII character other than a quote or digit, or space, tab, comma, semicolon or pipe"
        ),
    })
}

fn columns(text: &str) -> Result<[String; 2]> {
    let (from, to) = text.split_once(',').context("give two columns with a comma between them, as in 2,3")?;
    Ok([from, to].map(|column| column.trim().to_owned()))
}

impl GraphFile {
    pub(crate) fn name(&self) -> String {
        display_name(&self.path)
    }

    fn options(&self, keeps_links: bool) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.keeps_links = keeps_links;
        options.file_name = self.path.file_name().map(|name| name.to_string_lossy().into_owned());
        options.format = self.input_format;
        options.header = (self.header || self.no_header).then_some(self.header);
        options.separator = self.separator;
        options.columns.clone_from(&self.columns);
        options.sheet.clone_from(&self.sheet);
        options
    }

    pub(crate) fn read(&self, keeps_links: bool) -> Result<Network> {
        let mut network =
            formats::read(read(&self.path)?, &self.options(keeps_links)).with_context(|| self.name())?;
        self.tell_notes(&mut network);
        Ok(network)
    }

    pub(crate) fn read_each(
        &self,
        keeps_links: bool,
    ) -> Result<impl ExactSizeIterator<Item = Result<Network>>> {
        let networks =
            formats::read_each(read(&self.path)?, &self.options(keeps_links)).with_context(|| self.name())?;
        Ok(networks.map(|network| network.with_context(|| self.name())))
    }

    pub(crate) fn tell_notes(&self, network: &mut Network) {
        for note in network.notes.drain(..) {
            crate::tell(format_args!("note: {}: {note}", self.name()));
        }
    }

    /// Names this file in an error that is about its network.
    pub(crate) fn blame(&self, error: anyhow::Error) -> anyhow::Error {
        if error.is::<Unsolved>() || error.is::<WiringError>() { error.context(self.name()) } else { error }
    }

    pub(crate) fn look_up(&self, network: &Network, names: &[String]) -> Result<Vec<Vertex>> {
        names.iter().map(|name| network.lookup(name).with_context(|| self.name())).collect()
    }
}

fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn display_name(path: &Path) -> String {
    if is_standard_stream(path) { "standard input".into() } else { path.display().to_string() }
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let outcome = if is_standard_stream(path) {
        io::stdin().read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|mut file| file.read_to_end(&mut bytes))
    };
    outcome.with_context(|| format!("cannot read {}", display_name(path)))?;
    Ok(bytes)
}

pub(crate) fn is_terminal(output: Option<&Path>) -> bool {
    output.is_none_or(is_standard_stream) && io::stdout().is_terminal()
}

pub(crate) type Output<'a> = BufWriter<&'a mut dyn Write>;

/// Fails now, rather than after a long search, if the result could not be saved or would replace its input.
pub(crate) fn check_output(output: Option<&Path>, input: &Path) -> Result<()> {
    let Some(path) = output.filter(|&path| !is_standard_stream(path)) else { return Ok(()) };
    if path
        .canonicalize()
        .is_ok_and(|path| path.is_file() && input.canonicalize().is_ok_and(|input| input == path))
    {
        bail!("{} is the input; choose another name for the output", path.display());
    }
    temporary_beside(path).map(drop)
}

/// A file that will be renamed to `path`; `None` for a device or pipe, which is written directly.
fn temporary_beside(path: &Path) -> Result<Option<(NamedTempFile, PathBuf)>> {
    let existing = fs::metadata(path).ok();
    match &existing {
        Some(metadata) if metadata.is_dir() => bail!("cannot write {}: it is a directory", path.display()),
        Some(metadata) if !metadata.is_file() => return Ok(None),
        _ => {}
    }
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    // Opening it by hand gives it the permissions of an ordinary new file.
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    let file =
        tempfile::Builder::new().prefix(".phonetree").make_in(target.parent().unwrap_or(&target), create);
    let file = file.with_context(|| format!("cannot write {}", path.display()))?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    Ok(Some((file, target)))
}

/// Writes to standard output, or replaces a file only once all of it is written. `.gz` files are compressed.
pub fn write_to(output: Option<&Path>, write: impl FnOnce(&mut Output<'_>) -> Result<()>) -> Result<()> {
    let buffered = |sink: &mut dyn Write| -> Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, sink);
        write(&mut out)?;
        Ok(out.flush()?)
    };
    let Some(path) = output.filter(|&path| !is_standard_stream(path)) else {
        let mut stdout = io::stdout().lock();
        if !stdout.is_terminal() {
            return buffered(&mut stdout);
        }
        let mut bytes = Vec::new();
        let outcome = buffered(&mut bytes);
        stdout.write_all(for_a_terminal(&bytes).as_bytes())?;
        return outcome;
    };
    let name_file = |error: anyhow::Error| {
        if error.is::<io::Error>() {
            error.context(format!("cannot write {}", path.display()))
        } else {
            error
        }
    };
    let Some((mut file, target)) = temporary_beside(path)? else {
        return File::create(path)
            .map_err(Into::into)
            .and_then(|mut device| buffered(&mut device))
            .map_err(name_file);
    };
    interrupt::remove_on_quitting(file.path());
    if path.extension().is_some_and(|extension| extension == "gz") {
        let mut encoder = GzEncoder::new(&mut file, flate2::Compression::fast());
        buffered(&mut encoder).and_then(|()| Ok(encoder.try_finish()?)).map_err(name_file)?;
    } else {
        buffered(&mut file).map_err(name_file)?;
    }
    file.persist(target).map(drop).map_err(|error| name_file(error.error.into()))
}

/// JSON holds ids as they are, so this escapes, in JSON's own way, what it may leave bare.
fn for_a_terminal(bytes: &[u8]) -> String {
    let mut shown = String::new();
    for c in String::from_utf8_lossy(bytes).chars() {
        if c < '\x7f' || matches!(printable(c.encode_utf8(&mut [0; 4])), Cow::Borrowed(_)) {
            shown.push(c);
        } else {
            shown += &format!("\\u{:04x}", u32::from(c));
        }
    }
    shown
}
