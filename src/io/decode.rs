//! From the bytes of a file to its text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::UTF_8;

use crate::error::Place;
use crate::{Error, ErrorKind, Result};

/// The size of the largest text file, in bytes.
const MAX_BYTES: u64 = 1 << 30;

/// The most copies of a text that exist while its encoding and its line ends are made plain.
const COPIES: usize = 4;

/// Refuses a step of reading that needs more bytes than the limit of the process leaves. Running out would abort it.
pub(super) fn check_room(what: &str, bytes: usize) -> Result<()> {
    // Asking the system takes longer than reading a small file.
    if bytes > 1 << 20 && crate::memory::room().is_some_and(|room| room < bytes) {
        return Err(Error::limit(format!("reading {what} outgrows the limit on the memory of the process"))
            .with_help("save floats as .npy and a sparse matrix in Matrix Market's format, or raise `ulimit -v`"));
    }
    Ok(())
}

pub(super) fn unreadable(name: &str, cause: std::io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot read {name}: {cause}"))
        .with_help("check the path; - stands for standard input")
}

pub(super) fn open(path: &Path) -> Result<File> {
    File::open(path).map_err(|cause| unreadable(&path.display().to_string(), cause))
}

/// Returns the text in UTF-8, or in what its byte-order mark says, with `\n` at the ends of lines.
///
/// A byte of another encoding becomes U+FFFD, which does no harm in a comment or label and is refused in a value.
pub(super) fn text(name: &str, reader: impl Read) -> Result<Place> {
    let mut bytes = Vec::new();
    reader.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(|cause| unreadable(name, cause))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Error::limit(format!("{name} is larger than the limit of 1 GiB for text")).with_help("use .npy"));
    }
    check_room(name, COPIES * bytes.len())?;
    let text = UTF_8.decode(&bytes).0;
    if text.contains('\0') {
        let error = Error::invalid(format!("{name} is not text in UTF-8, or in UTF-16 with a byte-order mark"));
        return Err(error.with_help("save it as UTF-8, a spreadsheet as CSV, and unpack an archive first"));
    }
    Ok(normalized(name, &text))
}

fn normalized(name: &str, text: &str) -> Place {
    let mut text = text.trim_end_matches('\u{1a}');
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
