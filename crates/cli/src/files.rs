//! Reading inputs and writing results, with the file's name in every error.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use flate2::write::GzEncoder;
use phonetree::diagnostics::text::printable;
use tempfile::NamedTempFile;

use crate::interrupt;

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn display_name(path: &Path) -> String {
    if is_standard_stream(path) { "standard input".into() } else { path.display().to_string() }
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    read_with(path, |source| {
        let mut bytes = Vec::new();
        source.read_to_end(&mut bytes).map(|_| bytes)
    })
}

pub(crate) fn read_with<T>(path: &Path, read: impl FnOnce(&mut dyn Read) -> io::Result<T>) -> Result<T> {
    let outcome = if is_standard_stream(path) {
        read(&mut io::stdin())
    } else {
        File::open(path).and_then(|mut file| read(&mut file))
    };
    outcome.with_context(|| format!("cannot read {}", display_name(path)))
}

pub(crate) fn is_terminal(output: Option<&Path>) -> bool {
    output.is_none_or(is_standard_stream) && io::stdout().is_terminal()
}

/// Whether the reader of the output has left early, as `head` does. That is no failure.
pub(crate) fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

pub(crate) type Output<'a> = BufWriter<&'a mut dyn Write>;

/// Fails now, rather than after a long search, if the result could not be saved or would replace one of its `inputs`.
pub(crate) fn check_output(output: Option<&Path>, inputs: &[&Path]) -> Result<()> {
    let Some(path) = output.filter(|&path| !is_standard_stream(path)) else { return Ok(()) };
    let is_input =
        |path: PathBuf| inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == path));
    if path.is_file() && path.canonicalize().is_ok_and(is_input) {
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
pub(crate) fn write_to(
    output: Option<&Path>,
    write: impl FnOnce(&mut Output<'_>) -> Result<()>,
) -> Result<()> {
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
