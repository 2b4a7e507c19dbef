//! Bytes to text: gzip, byte-order marks and encodings, for files and for streams.

use std::io::{self, Read};

use flate2::read::MultiGzDecoder;
use grammar::Splitter;
use rustc_hash::FxHashMap;

use crate::limits::MAX_BYTES;

const GZIP: &[u8] = &[0x1f, 0x8b];
const OTHER_ARCHIVES: [(&[u8], &str); 4] =
    [(b"\xfd7zXZ", "xz"), (b"BZh", "bzip2"), (b"\x28\xb5\x2f\xfd", "zstd"), (b"PK\x03\x04", "zip")];

/// Why some bytes are no text.
#[derive(Debug, thiserror::Error)]
pub enum InputError {
    /// Reading failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// Decompression failed.
    #[error("the gzip data is damaged: {0}")]
    Gzip(io::Error),
    /// Compressed in another way.
    #[error("the input is compressed with {0}; only gzip is read")]
    Archive(&'static str),
    /// Longer than [`MAX_BYTES`].
    #[error("the input is larger than the limit of {} MiB", MAX_BYTES >> 20)]
    TooLarge,
    /// Marked as UTF-16 or UTF-32, and not valid as that.
    #[error("the input starts as {0} but is not valid {0}")]
    Encoding(&'static str),
}

/// The text of a whole file.
pub fn decode(mut bytes: Vec<u8>) -> Result<String, InputError> {
    if bytes.starts_with(GZIP) {
        // Measuring first keeps a small file that expands past the limit from taking memory.
        let unpacked = || MultiGzDecoder::new(&bytes[..]).take(MAX_BYTES as u64 + 1);
        let length = io::copy(&mut unpacked(), &mut io::sink()).map_err(InputError::Gzip)?;
        let mut plain = Vec::with_capacity(within_limit(length as usize)?);
        unpacked().read_to_end(&mut plain).map_err(InputError::Gzip)?;
        bytes = plain;
    }
    within_limit(bytes.len())?;
    if let Some((_, name)) = OTHER_ARCHIVES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(InputError::Archive(name));
    }
    // A script starts with an ASCII character, so zeros show a wide encoding without a mark.
    let text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [1..=127, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=127, ..] => utf32(&bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => narrow(bytes),
    };
    Ok(text.strip_prefix('\u{feff}').map(str::to_owned).unwrap_or(text))
}

fn within_limit(length: usize) -> Result<usize, InputError> {
    if length > MAX_BYTES { Err(InputError::TooLarge) } else { Ok(length) }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, InputError> {
    let (units, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(units.iter().copied().map(unit)).collect();
    text.ok().filter(|_| rest.is_empty()).ok_or(InputError::Encoding("UTF-16"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, InputError> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().copied().map(unit).map(char::from_u32).collect();
    text.filter(|_| rest.is_empty()).ok_or(InputError::Encoding("UTF-32"))
}

/// UTF-8, with Latin-1 for each comment, string or quoted symbol that is not UTF-8. Other bytes
/// than ASCII occur only there, so any decoding that keeps distinct names distinct gives the same
/// answer. If this one does not, all is Latin-1.
fn narrow(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let bytes = error.as_bytes();
        let unmarked = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        mixed(unmarked).unwrap_or_else(|| latin1(unmarked))
    })
}

fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

/// Decodes each stretch by itself; `None` if two different symbols would read the same.
fn mixed(mut bytes: &[u8]) -> Option<String> {
    let mut text = String::with_capacity(bytes.len());
    let mut spellings: FxHashMap<String, &[u8]> = FxHashMap::default();
    while let [first, rest @ ..] = bytes {
        let before = |ends: &[u8]| rest.iter().position(|byte| ends.contains(byte));
        let length = match first {
            b'|' | b'"' => before(&[*first]).map(|inner| inner + 2),
            b';' => before(b"\r\n").map(|inner| inner + 1),
            _ => before(b"|\";").map(|inner| inner + 1),
        };
        let (stretch, after) = bytes.split_at(length.unwrap_or(bytes.len()));
        let decoded = str::from_utf8(stretch).map_or_else(|_| latin1(stretch), str::to_owned);
        text += &decoded;
        let is_name = *first == b'|' && !stretch.is_ascii();
        if is_name && *spellings.entry(decoded).or_insert(stretch) != stretch {
            return None;
        }
        bytes = after;
    }
    Some(text)
}

/// A file or stream, and its text so far.
pub struct Input<R> {
    stream: R,
    text: String,
    /// Bytes after the last complete command.
    pending: Vec<u8>,
    splitter: Splitter,
}

impl<R: Read> Input<R> {
    /// Nothing is read yet.
    pub fn new(stream: R) -> Input<R> {
        Input { stream, text: String::new(), pending: Vec::new(), splitter: Splitter::default() }
    }

    /// The text so far.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Reads everything.
    pub fn read_all(mut self) -> Result<String, InputError> {
        self.read_rest()?;
        Ok(self.text)
    }

    fn read_rest(&mut self) -> Result<(), InputError> {
        self.stream.by_ref().take(MAX_BYTES as u64 + 1).read_to_end(&mut self.pending)?;
        self.text = decode(std::mem::take(&mut self.pending))?;
        Ok(())
    }

    /// Waits for one or more complete commands. Returns whether still more may follow.
    pub fn read_commands(&mut self) -> Result<bool, InputError> {
        let mut buffer = vec![0; 1 << 16];
        loop {
            let length = match self.stream.read(&mut buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                result => result?,
            };
            let offset = self.pending.len();
            self.pending.extend(&buffer[..length]);
            within_limit(self.text.len() + self.pending.len())?;
            if self.text.is_empty() && !starts_as_plain_text(&self.pending) {
                return self.read_rest().map(|()| false);
            }
            let end = self.splitter.feed(&buffer[..length]);
            if let Some(end) = end.or((length == 0).then_some(0)) {
                let rest = self.pending.split_off(offset + end);
                self.text += &narrow(std::mem::replace(&mut self.pending, rest));
                return Ok(length > 0);
            }
        }
    }
}

fn starts_as_plain_text(bytes: &[u8]) -> bool {
    let is_archive = OTHER_ARCHIVES.iter().any(|(magic, _)| bytes.starts_with(magic));
    !is_archive && !matches!(bytes, [0x1f | 0xfe | 0xff | 0, ..] | [_, 0, ..])
}
