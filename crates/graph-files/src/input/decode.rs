//! From a file's bytes to its text.

use std::io::{self, Read};

use encoding_rs::{DecoderResult, UTF_8, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;
use phonetree_diagnostics::{Setting, diagnostic};
use phonetree_network::Edition;

use crate::error::line_at;
use crate::{Cause, ReadError, ReadOptions};

const MAX_INFLATED: u64 = 2 << 30;
const GZIP_MARK: [u8; 2] = [0x1f, 0x8b];

/// Turns a file, gzipped or not, into text whose lines end in `\n` or `\r\n`. The encoding is that of its byte-order
/// mark, or else that of the `options`, or else UTF-8.
///
/// # Errors
/// When it is empty, or no text in that encoding.
pub fn decode(mut bytes: Vec<u8>, options: &ReadOptions) -> Result<String, ReadError> {
    if bytes.starts_with(&GZIP_MARK) {
        let mut inflated = Vec::new();
        let outcome = Inflating::new(&bytes[..]).read_to_end(&mut inflated);
        outcome.map_err(|error| error.downcast::<ReadError>().expect("reading from memory does not fail"))?;
        bytes = inflated;
    }
    // Schedules of the first edition were solved on graphs that were read so.
    let was_windows = options.edition == Edition::First && str::from_utf8(&bytes).is_err();
    let encoding = options.encoding.unwrap_or(if was_windows { WINDOWS_1252 } else { UTF_8 });
    let mut decoder = encoding.new_decoder();
    let mut text =
        String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0));
    let (outcome, _) = decoder.decode_to_string_without_replacement(&bytes, &mut text, true);
    drop(bytes);
    let end_of_text =
        memchr::memchr(0, text.as_bytes()).or((outcome != DecoderResult::InputEmpty).then_some(text.len()));
    if let Some(offset) = end_of_text {
        let what = format!(
            "this is not text in {}; if it is text, name its encoding with ",
            decoder.encoding().name()
        );
        let cure = ", such as windows-1252 or utf-16le; if not, unpack or export it";
        return Err(Cause::Malformed.at(line_at(&text, offset), diagnostic!(what, Setting::Encoding, cure)));
    }

    text.truncate(text.trim_end_matches('\u{1a}').len());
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
    Ok(text)
}

/// The bytes of a file, gzipped or not, without their byte-order mark, and in UTF-8 if that named another encoding.
///
/// # Errors
/// Those of the `source`. Where the gzip data is at fault, an error holds a [`ReadError`].
pub fn decode_stream<'a>(mut source: impl Read + 'a) -> io::Result<impl Read + 'a> {
    let mut mark = Vec::new();
    source.by_ref().take(GZIP_MARK.len() as u64).read_to_end(&mut mark)?;
    let is_gzip = mark == GZIP_MARK;
    let whole = io::Cursor::new(mark).chain(source);
    let bytes: Box<dyn Read + 'a> = if is_gzip { Box::new(Inflating::new(whole)) } else { Box::new(whole) };
    Ok(DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes))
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

/// Real graphs shrink a few dozen times at most, so this stops a bomb long before the absolute limit.
pub(super) fn inflation_limit(compressed: usize) -> u64 {
    (256 * compressed as u64).clamp(256 << 20, MAX_INFLATED)
}

/// Gzip data as it inflates, up to the limit for the bytes that have come in.
struct Inflating<R> {
    /// `Take` counts those bytes.
    decoder: MultiGzDecoder<io::Take<R>>,
    inflated: u64,
}

impl<R: Read> Inflating<R> {
    fn new(source: R) -> Self {
        Self { decoder: MultiGzDecoder::new(source.take(u64::MAX)), inflated: 0 }
    }
}

impl<R: Read> Read for Inflating<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof => {
                io::Error::other(
                    Cause::Malformed.error(format!("the gzip data is damaged or cut short ({error})")),
                )
            }
            _ => error,
        })?;
        self.inflated += count as u64;
        let limit = inflation_limit((u64::MAX - self.decoder.get_ref().limit()) as usize);
        if self.inflated > limit {
            let what =
                format!("the gzip data inflates past the limit of {} MiB; unpack it first", limit >> 20);
            return Err(io::Error::other(Cause::TooLarge.error(what)));
        }
        Ok(count)
    }
}
