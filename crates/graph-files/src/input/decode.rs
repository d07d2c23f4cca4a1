use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use crate::error::line_at;
use crate::{Cause, ReadError};

/// How files begin that are not text, and what to do with them.
const BINARY_KINDS: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "a zip archive; unpack it, and pass the graph file in it"),
    (
        b"\xd0\xcf\x11\xe0",
        "an .xls workbook, or one with a password; save it as .xlsx without one, or as CSV",
    ),
    (b"\xfd7zXZ", "compressed with xz; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"),
    (b"\x93NUMPY", "a NumPy array; write it with numpy.savetxt"),
    (b"PAR1\x15", "a Parquet table; export it as CSV"),
    (b"\x80\x04\x95", "a Python pickle; write the graph with networkx.write_graphml"),
    (b"\x80\x05\x95", "a Python pickle; write the graph with networkx.write_graphml"),
    (b"%PDF-", "a PDF document; pass the graph's own file"),
];
const MAX_INFLATED: u64 = 2 << 30;
const SAMPLE: usize = 4096;

/// Turns a file into text whose lines end in `\n` or `\r\n`. Also returns a note if the encoding is a guess.
#[doc(hidden)]
pub fn decode(mut bytes: Vec<u8>) -> Result<(String, Option<String>), ReadError> {
    if bytes.starts_with(&[0x1f, 0x8b]) {
        bytes = inflate(&bytes)?;
    }
    let (encoding, mark) = sniff(&bytes)?;
    bytes.drain(..mark);
    let (mut text, note) = if encoding == UTF_8 {
        match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => legacy(error.as_bytes(), error.utf8_error().valid_up_to(), mark > 0)?,
        }
    } else {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
        (
            text.ok_or_else(|| {
                Cause::Malformed.error("the UTF-16 text is damaged or cut short; save it again as UTF-8")
            })?
            .into_owned(),
            None,
        )
    };
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if let Some(offset) = memchr::memchr(0, text.as_bytes()) {
        return Err(not_text().or_at(line_at(&text, offset)));
    }
    if memchr::memchr_iter(b'\r', text.as_bytes())
        .any(|offset| text.as_bytes().get(offset + 1) != Some(&b'\n'))
    {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // Files that were joined end to end keep their byte-order marks.
    if memchr::memmem::find(text.as_bytes(), "\u{feff}".as_bytes()).is_some() {
        text = text.replace('\u{feff}', "");
    }
    remove_fence(&mut text);
    if text.trim_start().is_empty() {
        return Err(Cause::Empty.error("the file is empty"));
    }
    Ok((text, note))
}

/// Text that was copied from Markdown comes between two lines of backticks. Line numbers stay as they are.
fn remove_fence(text: &mut String) {
    const FENCE: &str = "```";
    if text.starts_with(FENCE)
        && let Some(first_end) = text.find('\n')
        && let Some(inside) = text[first_end..].trim_end().strip_suffix(FENCE)
    {
        *text = inside.to_owned();
    }
}

fn not_text() -> ReadError {
    Cause::Malformed
        .error("this is binary data, not text; unpack or export it first (only gzip is opened directly)")
}

/// The encoding, and the length of the mark that names it.
fn sniff(bytes: &[u8]) -> Result<(&'static Encoding, usize), ReadError> {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    if let Some((_, kind)) = BINARY_KINDS.iter().find(|(magic, _)| sample.starts_with(magic)) {
        return Err(Cause::Malformed.error(format!("this is {kind}")));
    }
    if sample.starts_with(b"BZh") && sample.get(4..10) == Some(b"1AY&SY") {
        return Err(Cause::Malformed.error("this is compressed with bzip2; unpack it first"));
    }
    if sample.starts_with(&[0xff, 0xfe, 0, 0]) || sample.starts_with(&[0, 0, 0xfe, 0xff]) {
        return Err(Cause::Malformed.error("the text is UTF-32; save it as UTF-8"));
    }
    let zeros = |parity: usize| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (Encoding::for_bom(bytes), zeros(0), zeros(1)) {
        (Some(marked), ..) => Ok(marked),
        (None, 0, odd) if 4 * odd > sample.len() => Ok((UTF_16LE, 0)),
        (None, even, 0) if 4 * even > sample.len() => Ok((UTF_16BE, 0)),
        (None, 0, 0) => Ok((UTF_8, 0)),
        _ => Err(not_text()),
    }
}

/// Real graphs shrink a few dozen times at most, so this stops a bomb long before the absolute limit.
pub(super) fn inflation_limit(compressed: usize) -> u64 {
    (256 * compressed as u64).clamp(256 << 20, MAX_INFLATED)
}

fn inflate(bytes: &[u8]) -> Result<Vec<u8>, ReadError> {
    let damaged = |error: std::io::Error| {
        Cause::Malformed.error(format!("the gzip data is damaged or cut short ({error})"))
    };
    let mut decoder = MultiGzDecoder::new(bytes);
    let mut inflated = Vec::new();
    decoder.by_ref().take(SAMPLE as u64).read_to_end(&mut inflated).map_err(damaged)?;
    sniff(&inflated)?;
    let limit = inflation_limit(bytes.len());
    decoder.take(limit).read_to_end(&mut inflated).map_err(damaged)?;
    if inflated.len() as u64 > limit {
        return Err(Cause::TooLarge.error(format!(
            "the gzip data inflates past the limit of {} MiB; unpack it first",
            limit >> 20
        )));
    }
    Ok(inflated)
}

/// Decodes text that is not UTF-8, as its XML declaration says or else as Windows-1252.
fn legacy(bytes: &[u8], valid: usize, is_marked_utf8: bool) -> Result<(String, Option<String>), ReadError> {
    let start = String::from_utf8_lossy(&bytes[..valid]);
    let line = line_at(&start, valid);
    if is_marked_utf8 || !start.is_ascii() {
        return Err(Cause::Ambiguous
            .at(line, "the text begins as UTF-8 but is not UTF-8 here; save it in one encoding"));
    }
    let declaration = start
        .strip_prefix("<?xml")
        .and_then(|rest| rest.split_once("?>")?.0.split_once("encoding")?.1.split(['"', '\'']).nth(1));
    let declared = declaration
        .and_then(|label| Encoding::for_label(label.as_bytes()))
        .filter(|encoding| encoding.output_encoding() != UTF_8);
    let note =
        declared.is_none().then(|| format!("line {line} is not UTF-8, so the file is read as Windows-1252"));
    Ok((declared.unwrap_or(WINDOWS_1252).decode_without_bom_handling(bytes).0.into_owned(), note))
}
