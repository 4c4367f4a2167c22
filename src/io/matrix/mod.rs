//! Matrix files. The content tells the format; the name of the file does not matter.

mod archive;
mod cells;
mod delimited;
mod display;
mod formula;
mod labels;
mod market;
mod marks;
mod npy;
mod plain;

use std::io::Read;
use std::ops::Range;
use std::path::Path;

use self::cells::{Cells, Values};
use self::marks::Marks;
use super::decode;
use crate::any::{Entries, Storage};
use crate::error::Place;
use crate::matrix::not_square;
use crate::matrix::sparse::{Sparse, check_dense_size};
use crate::ring::rat::Rat;
use crate::syntax::table::{Table, split, trimmed};
use crate::syntax::unwrapped;
use crate::{AnyMatrix, Error, Matrix, Options, Result, budget};

/// The memory for the place of a cell under two separators, or for its place and its value as a float.
const BYTES_OF_A_CELL: usize = 48;

impl AnyMatrix {
    /// Returns the matrix in a file: delimited text, brackets of any usual system, JSON, Matrix Market, `.npy` or
    /// `.npz`, each also under gzip.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        Self::read(&path.as_ref().display().to_string(), decode::open(path.as_ref())?, options)
    }

    /// Returns the matrix in the content of a file. Errors call it `name`.
    pub fn read(name: &str, mut content: impl Read, options: &Options) -> Result<Self> {
        budget::guard(|| {
            budget::stage("reading");
            from_bytes(name, &mut content, options, true)
        })
    }
}

fn from_bytes(name: &str, content: &mut dyn Read, options: &Options, may_be_packed: bool) -> Result<AnyMatrix> {
    let mut start = Vec::new();
    content.take(npy::MAGIC.len() as u64).read_to_end(&mut start).map_err(|cause| decode::unreadable(name, cause))?;
    let (content, named) = (&mut start.as_slice().chain(content), |error: Error| error.within(name));
    if start == npy::MAGIC {
        npy::read(content).and_then(npy::Array::into_matrix).map_err(named)
    } else if may_be_packed && start.starts_with(archive::GZIP) {
        from_bytes(name, &mut &archive::gunzip(content).map_err(named)?[..], options, false)
    } else if start.starts_with(archive::ZIP) {
        archive::npz(content).map_err(named)
    } else {
        let (file, exact) = (decode::text(name, content)?, options.clone().exact(true));
        Ok(from_text(&file, options)?.written_as(move || from_text(&file, &exact)))
    }
}

fn from_text(file: &Place, options: &Options) -> Result<AnyMatrix> {
    let separators = file.text().bytes().filter(|byte| b",;|&\t\n".contains(byte)).count();
    let words = file.text().split_ascii_whitespace().count();
    decode::check_room("the text", BYTES_OF_A_CELL * separators.max(words))?;
    let (header, exact) = (file.text().trim_start().trim_start_matches('%'), options.is_exact());
    if header.get(..12).is_some_and(|word| word.eq_ignore_ascii_case("MatrixMarket")) {
        return market::read(file, exact);
    }
    let file = &unwrapped(file.clone());
    let mut cells = Cells { file, table: Table::default(), marks: Marks::default(), scale: 0, is_fortran: false };
    let is_single = if let Some(display) = display::read(file, options)? {
        (cells.table.rows, cells.scale) = (display.rows, display.scale);
        display.is_single
    } else if let Some(table) = in_brackets(file)? {
        cells.table = table;
        ["float32", "Float32", "complex64"].iter().any(|kind| file.text().contains(kind))
    } else {
        (cells.table, cells.marks) = delimited::read(file)?;
        cells.is_fortran = cells.has_bare_exponents()?;
        false
    };
    cells.check_exponents()?;
    Ok(from_table(&cells, exact)?.in_single_precision(is_single || cells.has_single_numerals()))
}

/// Returns the matrix in brackets, which may follow comments or be the one matrix in a JSON object.
fn in_brackets(file: &Place) -> Result<Option<Table>> {
    let text = file.text();
    let is_remark = |line: &&str| {
        line.trim().is_empty()
            || ["#", "%", "//", "(*", "import ", "from "].iter().any(|mark| line.trim_start().starts_with(mark))
    };
    let start: usize = text.split_inclusive('\n').take_while(is_remark).map(str::len).sum();
    let end = text.len() - text[start..].split_inclusive('\n').rev().take_while(is_remark).map(str::len).sum::<usize>();
    let body = trimmed(text, start..end);
    if !(text[body.clone()].starts_with('{') && text[body.start + 1..].trim_start().starts_with('"')) {
        return Table::find(file, body);
    }
    let value = |member: Range<usize>| split(text, member, |byte| byte == b':').pop();
    let is_matrix = |value: &Range<usize>| {
        text[value.clone()].strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('['))
    };
    let members =
        split(text, body.start + 1..body.end - usize::from(text[body.clone()].ends_with('}')), |byte| byte == b',');
    match &members.into_iter().filter_map(value).filter(is_matrix).collect::<Vec<_>>()[..] {
        [only] => Table::find(file, only.clone()),
        all => Err(Error::invalid(format!("the JSON object holds {} lists of rows, but must hold one", all.len()))
            .with_help("write the matrix as [[0, 1], [-1, 0]]")
            .at(&file.part(body.start..body.start + 1))),
    }
}

fn from_table(cells: &Cells, exact: bool) -> Result<AnyMatrix> {
    let (rows, n) = (&cells.table.rows, cells.table.rows.len());
    let place =
        |row: &[Range<usize>]| row.first().zip(row.last()).map(|(first, last)| cells.file.part(first.start..last.end));
    if let Some(dots) = rows
        .iter()
        .flatten()
        .find(|cell| matches!(&cells.file.text()[(*cell).clone()], "..." | "…" | "\\dots" | "\\cdots"))
    {
        return Err(Error::invalid("entries are left out here")
            .with_help("save the whole matrix, as with numpy.save")
            .at(&cells.file.part(dots.clone())));
    } else if let Some(i) =
        rows.iter().position(|row| row.len() != n).filter(|_| rows.iter().any(|row| row.len() != rows[0].len()))
    {
        let other = rows.iter().position(|row| row.len() != rows[i].len()).unwrap_or(0);
        let cause =
            format!("row {} has {} entries, but row {} has {}", i + 1, rows[i].len(), other + 1, rows[other].len());
        return Err(Error::invalid(cause)
            .with_help("give every row all its entries, zeros too")
            .at(place(&rows[i]).as_ref()));
    } else if let Some(row) = rows.first().filter(|row| row.len() != n) {
        return Err(not_square(n, row.len())
            .with_help(
                "check for a missing row or column; labels that could be entries must go, or have an empty corner",
            )
            .at(place(row).as_ref()));
    }
    check_dense_size(n)?;
    match cells.values(rows.iter().flatten(), exact)? {
        Values::Real(values) => {
            Ok(AnyMatrix::new(Entries::Real(Storage::Dense(Matrix::from_row_major(n, n, values)?))))
        }
        Values::Complex(values) => Matrix::from_row_major(n, n, values)?.try_into(),
        Values::Exact(values) => {
            Ok(AnyMatrix::new(Entries::Exact(Sparse::of_dense(&Matrix::from_row_major(n, n, values)?, Rat::is_zero))))
        }
        Values::Polynomial(ring, values) => {
            Ok(AnyMatrix::new(Entries::Polynomial(ring, Matrix::from_row_major(n, n, values)?)))
        }
        Values::Symbolic(values) => Matrix::from_row_major(n, n, values)?.try_into(),
    }
}
