//! Packed matrices: gzip around any format, and NumPy's `.npz` with one array or a matrix of `scipy.sparse`.

use std::io::Read;

use flate2::read::{DeflateDecoder, MultiGzDecoder};
use rawzip::{CompressionMethod, ZipArchive};

use super::npy::{self, Array, Numbers};
use crate::error::excerpt;
use crate::matrix::not_square;
use crate::{AnyMatrix, Error, Result, budget};

pub(super) const GZIP: &[u8] = b"\x1f\x8b";
pub(super) const ZIP: &[u8] = b"PK\x03\x04";

/// The most bytes that an archive may unpack to.
const MAX_UNPACKED: usize = 1 << 30;

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the archive is damaged or cut short: {cause}")).with_help("pack the file again")
}

fn bounded(content: &mut dyn Read, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    while content.take(1 << 24).read_to_end(&mut bytes).map_err(damaged)? > 0 {
        budget::checkpoint();
        if bytes.len() > limit {
            return Err(
                Error::limit("the archive unpacks to more than the limit of 1 GiB").with_help("unpack it first")
            );
        }
    }
    Ok(bytes)
}

pub(super) fn gunzip(content: &mut dyn Read) -> Result<Vec<u8>> {
    bounded(&mut MultiGzDecoder::new(content), MAX_UNPACKED)
}

/// Returns the names and contents of the files.
fn members(content: &mut dyn Read) -> Result<Vec<(String, Vec<u8>)>> {
    let archive = ZipArchive::from_slice(bounded(content, MAX_UNPACKED)?).map_err(damaged)?;
    let (mut entries, mut members, mut room) = (archive.entries(), Vec::new(), MAX_UNPACKED);
    while let Some(entry) = entries.next_entry().map_err(damaged)? {
        let name = String::from_utf8_lossy(entry.file_path().as_bytes()).into_owned();
        let Some(name) = name.strip_suffix(".npy") else {
            let error = Error::invalid(format!("the archive holds {}, which is no array of NumPy", excerpt(name)));
            return Err(error.with_help("save a spreadsheet as CSV, and unpack any other archive first"));
        };
        let packed = archive.get_entry(entry.wayfinder()).map_err(damaged)?;
        let bytes = match entry.compression_method() {
            CompressionMethod::DEFLATE => {
                bounded(&mut packed.verifying_reader(DeflateDecoder::new(packed.data())), room)
            }
            _ => bounded(&mut packed.verifying_reader(packed.data()), room),
        }?;
        room -= bytes.len();
        members.push((name.into(), bytes));
    }
    Ok(members)
}

pub(super) fn npz(content: &mut dyn Read) -> Result<AnyMatrix> {
    match &members(content)?[..] {
        [(_, only)] => npy::read(&mut &only[..])?.into_matrix(),
        all if all.iter().any(|member| member.0 == "format") => sparse(all),
        all => {
            let names = excerpt(Vec::from_iter(all.iter().map(|member| &*member.0)).join(", "));
            Err(Error::invalid(format!("the archive holds {} arrays ({names}), but must hold one", all.len()))
                .with_help("save the matrix alone"))
        }
    }
}

/// The row and the column of a stored number, or `None` if it only pads a diagonal.
type Position = Option<(usize, usize)>;

/// Returns the outer and the inner index of each entry, given where the entries of each outer one start.
fn compressed<'a>(starts: &'a [usize], inner: &'a [usize]) -> Result<impl Iterator<Item = (usize, usize)> + 'a> {
    if !starts.is_sorted() || (starts.first(), starts.last()) != (Some(&0), Some(&inner.len())) {
        return Err(damaged("`indptr` does not fit `indices`"));
    }
    Ok(starts.windows(2).enumerate().flat_map(|(i, ends)| inner[ends[0]..ends[1]].iter().map(move |&j| (i, j))))
}

fn placed<T>(positions: &[Position], values: Vec<T>) -> Result<Vec<(usize, usize, T)>> {
    match positions.len() == values.len() {
        true => Ok(positions.iter().zip(values).filter_map(|(at, x)| at.map(|(i, j)| (i, j, x))).collect()),
        false => Err(damaged("`data` does not fit the indices")),
    }
}

/// Reads what `scipy.sparse.save_npz` writes.
fn sparse(members: &[(String, Vec<u8>)]) -> Result<AnyMatrix> {
    let bytes = |name: &str| {
        members
            .iter()
            .find(|member| member.0 == name)
            .map(|member| &member.1[..])
            .ok_or_else(|| damaged(format!("`{name}` is missing")))
    };
    let indices = |name: &str| {
        npy::read(&mut bytes(name)?)?.into_indices().ok_or_else(|| damaged(format!("`{name}` holds no indices")))
    };
    let size = match indices("shape")?[..] {
        [rows, columns] if rows == columns => rows,
        [rows, columns] => return Err(not_square(rows, columns)),
        _ => return Err(damaged("the shape has not two axes")),
    };
    let (data, format) = (npy::read(&mut bytes("data")?)?.by_rows(), bytes("format")?);
    let (shape, Array { numbers, is_single, .. }) = (data.shape(), data);
    // The name is stored in bytes or in UTF-32.
    let format = Vec::from_iter(format.iter().copied().filter(|&byte| byte != 0));
    let positions: Vec<Position> = match (&format[format.len().saturating_sub(3)..], &shape[..]) {
        (b"coo", _) if bytes("row").is_ok() => indices("row")?.into_iter().zip(indices("col")?).map(Some).collect(),
        (b"coo", _) => {
            indices("coords").map(|all| all.iter().copied().zip(all[all.len() / 2..].to_vec()).map(Some).collect())?
        }
        (b"csr", _) => compressed(&indices("indptr")?, &indices("indices")?)?.map(Some).collect(),
        (b"csc", _) => compressed(&indices("indptr")?, &indices("indices")?)?.map(|(j, i)| Some((i, j))).collect(),
        (b"bsr", &[count, rows, columns]) if count == indices("indices")?.len() => {
            let block = |(i, j): (usize, usize)| {
                (0..rows * columns)
                    .map(move |k| Some((i * rows + k / columns, j.saturating_mul(columns).saturating_add(k % columns))))
            };
            compressed(&indices("indptr")?, &indices("indices")?)?.flat_map(block).collect()
        }
        (b"dia", &[count, length]) => {
            let Numbers::Whole(offsets) = npy::read(&mut bytes("offsets")?)?.numbers else {
                return Err(damaged("`offsets` holds no integers"));
            };
            let at = |j: usize, offset: i64| usize::try_from((j as i64).checked_sub(offset)?).ok().map(|i| (i, j));
            let line = |offset: i64| (0..length).map(move |j| at(j, offset).filter(|&(i, j)| i.max(j) < size));
            offsets.into_iter().take(count).flat_map(line).collect()
        }
        _ => return Err(Error::unsupported("this sparse format is not supported").with_help("convert it with tocsr()")),
    };
    let a = match numbers {
        Numbers::Real(x) => AnyMatrix::from_sparse(size, placed(&positions, x)?),
        Numbers::Complex(z) => AnyMatrix::from_sparse(size, placed(&positions, z)?),
        Numbers::Whole(k) => AnyMatrix::from_sparse_integers(size, placed(&positions, k)?),
        Numbers::Unsigned(k) => AnyMatrix::from_sparse_integers(size, placed(&positions, k)?),
    };
    Ok(a?.in_single_precision(is_single))
}
