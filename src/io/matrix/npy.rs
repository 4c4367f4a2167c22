//! NumPy's `.npy` files, in either order and endianness. Integers stay exact.

use std::io::Read;

use num_complex::Complex64;

use crate::error::excerpt;
use crate::io::decode::check_room;
use crate::matrix::not_square;
use crate::matrix::sparse::{Sparse, check_dense_size};
use crate::syntax::table::split;
use crate::{AnyMatrix, Error, Matrix, Result};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// The longest header, in bytes. That of a plain array has about a hundred.
const MAX_HEADER: u32 = 4096;

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the array is damaged or cut short: {cause}")).with_help("save it again with numpy.save")
}

/// What `{'descr': '<f8', 'fortran_order': False, 'shape': (4, 4), }` says.
struct Header {
    description: String,
    by_columns: bool,
    shape: Vec<usize>,
}

impl Header {
    fn read(content: &mut dyn Read) -> Result<Self> {
        let mut start = [0; MAGIC.len() + 2];
        content.read_exact(&mut start).map_err(damaged)?;
        // The first version has two bytes for the length, and the later ones four.
        let mut length = [0; 4];
        content.read_exact(&mut length[..if start[MAGIC.len()] == 1 { 2 } else { 4 }]).map_err(damaged)?;
        let length = u32::from_le_bytes(length);
        if length > MAX_HEADER {
            return Err(Error::limit("the header is beyond the limit for a matrix of numbers")
                .with_help("save a plain array with two axes"));
        }
        let mut bytes = vec![0; length as usize];
        content.read_exact(&mut bytes).map_err(damaged)?;
        Self::parse(&String::from_utf8_lossy(&bytes)).ok_or_else(|| damaged("its header is not NumPy's"))
    }

    fn parse(text: &str) -> Option<Self> {
        let text = text.trim().strip_prefix('{')?.strip_suffix('}')?;
        let members = split(text, 0..text.len(), |byte| byte == b',');
        let value = |key: &str| {
            let mut pairs = members.iter().filter_map(|member| text[member.clone()].split_once(':'));
            let (_, value) = pairs.find(|(name, _)| name.trim_matches(['\'', '"', ' ']) == key)?;
            Some(value.trim_matches(['\'', '"', ' ']))
        };
        let axes = value("shape")?.strip_prefix('(')?.strip_suffix(')')?.split_terminator(',');
        Some(Self {
            description: value("descr")?.into(),
            by_columns: value("fortran_order")?.to_lowercase().parse().ok()?,
            // Python 2 wrote an L behind each number.
            shape: axes.map(|axis| axis.trim_matches([' ', 'L']).parse().ok()).collect::<Option<_>>()?,
        })
    }

    /// Returns the order of bytes, the letter of the type, and the bytes of an entry.
    fn entry_type(&self) -> Option<(char, char, usize)> {
        let mut letters = self.description.chars();
        Some((letters.next().filter(|&order| "<>|".contains(order))?, letters.next()?, letters.as_str().parse().ok()?))
    }
}

pub(super) enum Numbers {
    Real(Vec<f64>),
    Complex(Vec<Complex64>),
    Whole(Vec<i64>),
    Unsigned(Vec<u64>),
}

pub(super) struct Array {
    header: Header,
    pub(super) numbers: Numbers,
    pub(super) is_single: bool,
}

impl Array {
    pub(super) fn into_matrix(self) -> Result<AnyMatrix> {
        let n = match self.header.shape[..] {
            [rows, columns] if rows == columns => rows,
            [rows, columns] => return Err(not_square(rows, columns)),
            ref shape => {
                return Err(Error::invalid(format!("the array has the shape {shape:?}, but a matrix has two axes")));
            }
        };
        let by_columns = self.header.by_columns;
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
        self.header.shape.clone()
    }

    /// Returns it with its numbers in the order in which the last axis runs fastest.
    pub(super) fn by_rows(self) -> Self {
        fn turned<T: Copy>(all: Vec<T>, shape: &[usize]) -> Vec<T> {
            let source = |k: usize| shape.iter().rev().fold((k, 0), |(k, at), n| (k / n, at * n + k % n)).1;
            (0..all.len()).map(|k| all[source(k)]).collect()
        }
        let shape = self.shape();
        let numbers = match self.numbers {
            numbers if !self.header.by_columns => numbers,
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

pub(super) fn read(content: &mut dyn Read) -> Result<Array> {
    let header = Header::read(content)?;
    let count = header.shape.iter().fold(1_usize, |count, &axis| count.saturating_mul(axis));
    check_dense_size(count.isqrt())?;
    let unsupported = || {
        Error::unsupported(format!("entries of the type {} are not supported", excerpt(&header.description)))
            .with_help("convert them with astype(float)")
    };
    let (order, letter, width) = header.entry_type().ok_or_else(unsupported)?;
    let big_endian = order == '>';
    let is_native = big_endian == cfg!(target_endian = "big");
    let is_single = matches!((letter, width), ('f', 4) | ('c', 8));
    match (letter, width) {
        ('f', 8) if is_native => {
            return Ok(Array { header, numbers: Numbers::Real(in_place(content, count)?), is_single });
        }
        ('i', 8) if is_native => {
            return Ok(Array { header, numbers: Numbers::Whole(in_place(content, count)?), is_single });
        }
        ('c', 16) if is_native => {
            return Ok(Array { header, numbers: Numbers::Complex(in_place(content, count)?), is_single });
        }
        ('f', 4 | 8) | ('c', 8 | 16) | ('i' | 'u' | 'b', 1..=8) => {}
        _ => return Err(unsupported()),
    }
    let widened = if letter == 'c' { size_of::<Complex64>() } else { size_of::<f64>() };
    check_room("the array", count * (width + widened))?;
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
        'f' => Numbers::Real(items.map(float).collect()),
        'c' => {
            Numbers::Complex(items.map(|z| Complex64::new(float(&z[..width / 2]), float(&z[width / 2..]))).collect())
        }
        'i' => Numbers::Whole(items.map(|x| (word(x) << unused) as i64 >> unused).collect()),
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
        read.map_err(damaged)?;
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
