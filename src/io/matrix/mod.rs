//! Matrix files. The content tells the format; the name of the file does not matter.

mod cells;
mod delimited;
mod labels;
mod market;
mod npy;

use std::io::Read;
use std::ops::Range;
use std::path::Path;

use self::cells::{Cells, Values};
use super::decode;
use crate::any::{Entries, Storage};
use crate::error::Place;
use crate::matrix::not_square;
use crate::matrix::sparse::{Sparse, check_dense_size};
use crate::ring::rat::Rat;
use crate::syntax::table::{Table, split, trimmed};
use crate::{AnyMatrix, Error, Matrix, Options, Result, budget};

impl AnyMatrix {
    /// Returns the matrix in a file: delimited text, brackets of any usual system, JSON, Matrix Market or `.npy`.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        Self::read(&path.as_ref().display().to_string(), decode::open(path.as_ref())?, options)
    }

    /// Returns the matrix in the content of a file. Errors call it `name`.
    pub fn read(name: &str, mut content: impl Read, options: &Options) -> Result<Self> {
        budget::guard(|| {
            budget::stage("reading");
            let mut start = Vec::new();
            content
                .by_ref()
                .take(npy::MAGIC.len() as u64)
                .read_to_end(&mut start)
                .map_err(|cause| decode::unreadable(name, cause))?;
            let content = start.as_slice().chain(content);
            if start == npy::MAGIC {
                return npy::read(content).map_err(|error| error.within(name));
            }
            let file = decode::text(name, content)?;
            let header = file.text().trim_start().trim_start_matches('%');
            if header.get(..12).is_some_and(|word| word.eq_ignore_ascii_case("MatrixMarket")) {
                return market::read(&file, options.is_exact());
            }
            let (table, decimal_comma) = match in_brackets(&file)? {
                Some(table) => (table, false),
                None => delimited::read(&file)?,
            };
            from_table(&Cells { file: &file, table: &table, decimal_comma }, options.is_exact())
        })
    }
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
            .with_help("check for a missing row, and remove labels that are not plain names")
            .at(place(row).as_ref()));
    }
    check_dense_size(n)?;
    match cells.values(rows.iter().flatten(), exact)? {
        Values::Real(values) => Ok(AnyMatrix(Entries::Real(Storage::Dense(Matrix::from_row_major(n, n, values)?)))),
        Values::Complex(values) => Matrix::from_row_major(n, n, values)?.try_into(),
        Values::Exact(values) => {
            Ok(AnyMatrix(Entries::Exact(Sparse::of_dense(&Matrix::from_row_major(n, n, values)?, Rat::is_zero))))
        }
        Values::Symbolic(values) => Matrix::from_row_major(n, n, values)?.try_into(),
    }
}
