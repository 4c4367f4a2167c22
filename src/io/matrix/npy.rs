//! NumPy's `.npy` files, in either order and endianness. Integers stay exact.

use std::io::Read;

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use num_complex::Complex64;

use crate::matrix::not_square;
use crate::matrix::sparse::{Sparse, check_dense_size};
use crate::{AnyMatrix, Error, Matrix, Result};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

fn cut_short(cause: std::io::Error) -> Error {
    Error::invalid(format!("the array is damaged or cut short: {cause}")).with_help("save it again with numpy.save")
}

/// Returns the header. Its length and nesting are bounded first, since the parser of Python literals trusts both.
fn header(content: &mut impl Read) -> Result<NpyHeader> {
    let mut bytes = vec![0; 12];
    content.read_exact(&mut bytes).map_err(cut_short)?;
    let end = if bytes[6] == 1 {
        10 + u64::from(u16::from_le_bytes([bytes[8], bytes[9]]))
    } else {
        12 + u64::from(u32::from_le_bytes([bytes[8], bytes[9], bytes[10], bytes[11]]))
    };
    content.take(end.min(4096).saturating_sub(12)).read_to_end(&mut bytes).map_err(cut_short)?;
    let is_long = |run: &[u8]| run.len() > 9;
    if end > 4096
        || bytes[10..].iter().filter(|byte| b"([{".contains(byte)).count() > 3
        || bytes.iter().filter(|&&byte| byte == b',').count() > 6
        || bytes.split(|byte| !byte.is_ascii_digit()).any(is_long)
    {
        return Err(Error::limit("the header is beyond the limit for a matrix of numbers")
            .with_help("save a plain array with two axes"));
    }
    NpyHeader::from_reader(bytes.as_slice()).map_err(cut_short)
}

pub(super) enum Numbers {
    Real(Vec<f64>),
    Complex(Vec<Complex64>),
    Whole(Vec<i64>),
    Unsigned(Vec<u64>),
}

pub(super) struct Array {
    header: NpyHeader,
    pub(super) numbers: Numbers,
    pub(super) is_single: bool,
}

impl Array {
    pub(super) fn into_matrix(self) -> Result<AnyMatrix> {
        let n = match *self.header.shape() {
            [rows, columns] if rows == columns => rows as usize,
            [rows, columns] => return Err(not_square(rows as usize, columns as usize)),
            ref shape => {
                return Err(Error::invalid(format!("the array has the shape {shape:?}, but a matrix has two axes")));
            }
        };
        let by_columns = self.header.order() == Order::Fortran;
        let a: AnyMatrix = match self.numbers {
            Numbers::Real(x) => matrix(n, by_columns, x)?.try_into()?,
            Numbers::Complex(z) => matrix(n, by_columns, z)?.try_into()?,
            Numbers::Whole(k) => matrix(n, by_columns, k)?.try_into()?,
            Numbers::Unsigned(k) => {
                AnyMatrix::from_sparse_integers(n, Sparse::of_dense(&matrix(n, by_columns, k)?, |&k| k == 0).entries)?
            }
        };
        Ok(a.in_single_precision(self.is_single))
    }

    pub(super) fn shape(&self) -> Vec<usize> {
        self.header.shape().iter().map(|&axis| axis as usize).collect()
    }

    /// Returns it with its numbers in the order in which the last axis runs fastest.
    pub(super) fn by_rows(self) -> Self {
        fn turned<T: Copy>(all: Vec<T>, shape: &[usize]) -> Vec<T> {
            let source = |k: usize| shape.iter().rev().fold((k, 0), |(k, at), n| (k / n, at * n + k % n)).1;
            (0..all.len()).map(|k| all[source(k)]).collect()
        }
        let shape = self.shape();
        let numbers = match self.numbers {
            numbers if self.header.order() == Order::C => numbers,
            Numbers::Real(all) => Numbers::Real(turned(all, &shape)),
            Numbers::Complex(all) => Numbers::Complex(turned(all, &shape)),
            Numbers::Whole(all) => Numbers::Whole(turned(all, &shape)),
            Numbers::Unsigned(all) => Numbers::Unsigned(turned(all, &shape)),
        };
        Self { numbers, ..self }
    }

    pub(super) fn into_indices(self) -> Option<Vec<usize>> {
        match self.by_rows().numbers {
            Numbers::Whole(all) => all.into_iter().map(|k| k.try_into().ok()).collect(),
            Numbers::Unsigned(all) => all.into_iter().map(|k| k.try_into().ok()).collect(),
            _ => None,
        }
    }
}

pub(super) fn read(mut content: &mut dyn Read) -> Result<Array> {
    let header = header(&mut content)?;
    let count = header.shape().iter().fold(1_usize, |count, &axis| count.saturating_mul(axis as usize));
    check_dense_size(count.isqrt())?;
    let unsupported = || {
        Error::unsupported(format!("entries of the type {} are not supported", header.dtype().descr()))
            .with_help("convert them with astype(float)")
    };
    let DType::Plain(kind) = header.dtype() else { return Err(unsupported()) };
    let (width, big_endian) = (kind.size_field() as usize, kind.endianness() == Endianness::Big);
    let is_native = big_endian == cfg!(target_endian = "big");
    let letter = kind.type_char();
    let is_single = matches!((letter, width), (TypeChar::Float, 4) | (TypeChar::Complex, 8));
    match (letter, width) {
        (TypeChar::Float, 8) if is_native => {
            return Ok(Array { header, numbers: Numbers::Real(in_place(content, count)?), is_single });
        }
        (TypeChar::Int, 8) if is_native => {
            return Ok(Array { header, numbers: Numbers::Whole(in_place(content, count)?), is_single });
        }
        (TypeChar::Complex, 16) if is_native => {
            return Ok(Array { header, numbers: Numbers::Complex(in_place(content, count)?), is_single });
        }
        (TypeChar::Float, 4 | 8)
        | (TypeChar::Complex, 8 | 16)
        | (TypeChar::Int | TypeChar::Uint | TypeChar::Bool, 1..=8) => {}
        _ => return Err(unsupported()),
    }
    let bytes = in_place::<u8>(content, count * width)?;
    let word = |bytes: &[u8]| {
        let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
    };
    let float = |bytes: &[u8]| {
        if bytes.len() == 4 { f32::from_bits(word(bytes) as u32).into() } else { f64::from_bits(word(bytes)) }
    };
    let (items, unused) = (bytes.chunks_exact(width), 64 - 8 * width.min(8));
    let numbers = match letter {
        TypeChar::Float => Numbers::Real(items.map(float).collect()),
        TypeChar::Complex => {
            Numbers::Complex(items.map(|z| Complex64::new(float(&z[..width / 2]), float(&z[width / 2..]))).collect())
        }
        TypeChar::Int => Numbers::Whole(items.map(|x| (word(x) << unused) as i64 >> unused).collect()),
        _ => Numbers::Unsigned(items.map(word).collect()),
    };
    Ok(Array { header, numbers, is_single })
}

/// Reads straight into the entries. Zeroed memory costs nothing until it is written, so a false size does no harm.
fn in_place<T: bytemuck::Pod>(mut content: impl Read, count: usize) -> Result<Vec<T>> {
    let mut entries = crate::memory::zeroed(count)?;
    let mut chunks = bytemuck::cast_slice_mut::<T, u8>(&mut entries).chunks_mut(4 << 20).peekable();
    while let Some(chunk) = chunks.next() {
        // Another thread takes the page faults of the next chunk meanwhile.
        let read = match chunks.peek_mut() {
            Some(next) => rayon::in_place_scope(|scope| {
                scope.spawn(|_| next.iter_mut().step_by(4096).for_each(|byte| *byte = 1));
                content.read_exact(chunk)
            }),
            None => content.read_exact(chunk),
        };
        read.map_err(cut_short)?;
    }
    Ok(entries)
}

fn matrix<T>(n: usize, by_columns: bool, entries: Vec<T>) -> Result<Matrix<T>> {
    let mut a = Matrix::from_row_major(n, n, entries)?;
    if by_columns {
        a.transpose_in_place();
    }
    Ok(a)
}
