//! From the bytes of a file to its text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::Place;
use crate::{Error, ErrorKind, Result};

/// The size of the largest text file, in bytes.
const MAX_BYTES: u64 = 1 << 30;

pub(super) fn unreadable(name: &str, cause: std::io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot read {name}: {cause}"))
        .with_help("check the path; - stands for standard input")
}

pub(super) fn open(path: &Path) -> Result<File> {
    File::open(path).map_err(|cause| unreadable(&path.display().to_string(), cause))
}

/// Returns the text in UTF-8 or UTF-16, without a byte-order mark, and with `\n` at the ends of lines.
///
/// A byte of another encoding becomes U+FFFD, which does no harm in a comment or label and is refused in a value.
pub(super) fn text(name: &str, reader: impl Read) -> Result<Place> {
    let mut bytes = Vec::new();
    reader.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(|cause| unreadable(name, cause))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Error::limit(format!("{name} is larger than the limit of 1 GiB for text")).with_help("use .npy"));
    }
    let unmarked = match bytes[..] {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    };
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or((unmarked, 0));
    let text = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    if text.contains('\0') {
        let error = Error::invalid(format!("{name} is not text in UTF-8 or UTF-16"));
        return Err(error.with_help("save a spreadsheet as CSV, and unpack an archive first"));
    }
    Ok(normalized(name, &text))
}

fn normalized(name: &str, text: &str) -> Place {
    let mut text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    // What is copied from Markdown stands between two lines of backticks.
    if let Some(fenced) = text.trim().strip_prefix("```").and_then(|rest| rest.strip_suffix("```")) {
        text = fenced.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    }
    match text.is_ascii() && !text.contains('\r') {
        true => Place::whole(name, text),
        false => Place::whole(
            name,
            &text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{a0}', '\u{202f}', '\u{2009}'], " "),
        ),
    }
}
