//! Matrix Market files, in every layout, field and symmetry. They stay sparse.

use std::ops::Range;

use num_complex::Complex64;

use super::cells::Part;
use crate::any::{Entries, Storage};
use crate::budget::MAX_SPARSE;
use crate::error::{Place, excerpt, suggest};
use crate::matrix::not_square;
use crate::matrix::sparse::Sparse;
use crate::precise::Entry;
use crate::ring::rat::Rat;
use crate::{AnyMatrix, Error, Result, budget};

const LAYOUTS: [&str; 2] = ["coordinate", "array"];
const FIELDS: [&str; 6] = ["real", "double", "complex", "integer", "unsigned-integer", "pattern"];
const SYMMETRIES: [&str; 4] = ["general", "symmetric", "skew-symmetric", "hermitian"];

struct Market<'a> {
    file: &'a Place,
    field: &'static str,
    symmetry: &'static str,
    size: usize,
    /// The row, the column, and the words of the value.
    entries: Vec<(usize, usize, Range<usize>)>,
}

pub(super) fn read(file: &Place, exact: bool) -> Result<AnyMatrix> {
    let market = Market::new(file)?;
    let rounded = |[re, im]: [Option<Part>; 2]| {
        Ok(Complex64::new(re.map_or(Ok(1.0), |x| x.rounded())?, im.map_or(Ok(0.0), |x| x.rounded())?))
    };
    let fraction = |part: Option<Part>| part.map_or(Ok(Rat::ONE), |x| x.exact());
    Ok(AnyMatrix::new(match market.field {
        "real" | "double" if !exact => {
            Entries::Real(Storage::Sparse(market.values(|parts| Ok(rounded(parts)?.re), |x| -x, |x| *x)?))
        }
        "complex" if !exact => Entries::Complex(Storage::Sparse(market.values(rounded, |z| -z, Complex64::conj)?)),
        "complex" => {
            let value = |[re, im]: [Option<Part>; 2]| Ok(Entry::of_fractions([fraction(re)?, fraction(im)?]));
            Entries::Gaussian(market.values(value, Entry::negated, Entry::conjugated)?)
        }
        _ => Entries::Exact(market.values(|[re, _]| fraction(re), |q| -q, Rat::clone)?),
    }))
}

impl<'a> Market<'a> {
    fn new(file: &'a Place) -> Result<Self> {
        let text = file.text();
        let range = |part: &str| {
            part.as_ptr().addr() - text.as_ptr().addr()..part.as_ptr().addr() - text.as_ptr().addr() + part.len()
        };
        let refuse = |line: &str, cause: String| Error::invalid(cause).at(&file.part(range(line)));
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        let banner = lines.next().unwrap_or(text);
        let choose = |k: usize, known: &[&'static str]| {
            let word = banner.split_whitespace().nth(k).unwrap_or("").to_lowercase();
            let error = || {
                refuse(banner, format!("word {} of the header is `{}`", k + 1, excerpt(&word)))
                    .with_help(suggest(&word, known.iter().copied()))
            };
            known.iter().copied().find(|name| *name == word).ok_or_else(error)
        };
        let (_, is_array, field, symmetry) =
            (choose(1, &["matrix"])?, choose(2, &LAYOUTS)? == "array", choose(3, &FIELDS)?, choose(4, &SYMMETRIES)?);
        let mut lines = lines.filter(|line| !line.starts_with('%'));
        let line = lines.next().ok_or_else(|| refuse(banner, "the line with the size is missing".into()))?;
        let (size, columns, declared) =
            match line.split_whitespace().map(str::parse).collect::<Result<Vec<usize>, _>>().as_deref() {
                Ok(&[rows, ..]) if rows > MAX_SPARSE => {
                    return Err(Error::limit(format!("the size {rows} is beyond the limit of {MAX_SPARSE} rows"))
                        .at(&file.part(range(line))));
                }
                Ok(&[n, columns]) if is_array && symmetry == "general" => (n, columns, n * n),
                Ok(&[n, columns]) if is_array => {
                    (n, columns, n * (n + 1) / 2 - if symmetry == "skew-symmetric" { n } else { 0 })
                }
                Ok(&[n, columns, count]) if !is_array => (n, columns, count),
                _ => {
                    return Err(refuse(
                        line,
                        format!(
                            "this line must hold the numbers of rows{}",
                            if is_array { " and columns" } else { ", columns and entries" }
                        ),
                    ));
                }
            };
        if size != columns {
            return Err(not_square(size, columns).at(&file.part(range(line))));
        }
        // Some writers list the zero diagonal of a skew array too.
        let is_strict = symmetry == "skew-symmetric" && !(is_array && lines.clone().count() == declared + size);
        let declared = declared + if is_array && symmetry == "skew-symmetric" && !is_strict { size } else { 0 };
        let first_row = |j: usize| if symmetry == "general" { 0 } else { j + usize::from(is_strict) };
        let (mut positions, mut entries) =
            ((0..size).flat_map(|j| (first_row(j)..size).map(move |i| (i, j))), Vec::new());
        for line in lines {
            let mut rest = line;
            let mut index = || {
                let (word, after) = rest.split_at(rest.find(char::is_whitespace).unwrap_or(rest.len()));
                rest = after.trim_start();
                word.parse::<usize>().ok().filter(|k| (1..=size).contains(k)).map(|k| k - 1)
            };
            let at = if is_array { positions.next() } else { index().zip(index()) };
            let (i, j) =
                at.ok_or_else(|| refuse(line, format!("this line is no entry of a matrix with the rows 1 to {size}")))?;
            entries.push((i, j, range(rest)));
        }
        if entries.len() != declared {
            return Err(refuse(
                line,
                format!("the header announces {declared} entries, but the file has {} lines of them", entries.len()),
            ));
        }
        let mut taken: Vec<_> = entries
            .iter()
            .map(|(i, j, words)| (if symmetry == "general" { (*i, *j) } else { (*i.max(j), *i.min(j)) }, words.start))
            .collect();
        taken.sort_unstable();
        if let Some([_, ((i, j), start)]) = taken.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let error = Error::invalid(format!("entry ({}, {}) is given twice", i + 1, j + 1));
            return Err(error
                .with_help("list each entry once, and one triangle alone unless the header says general")
                .at(&file.part(*start..start + 1)));
        }
        Ok(Self { file, field, symmetry, size, entries })
    }

    fn values<T>(
        &self,
        value: impl Fn([Option<Part>; 2]) -> Result<T>,
        negated: impl Fn(&T) -> T,
        conjugated: impl Fn(&T) -> T,
    ) -> Result<Sparse<T>>
    where
        T: Clone,
    {
        let (count, mut entries) =
            (usize::from(self.field != "pattern") + usize::from(self.field == "complex"), Vec::new());
        for (i, j, range) in &self.entries {
            budget::checkpoint();
            let written = &self.file.text()[range.clone()];
            let mut words = written
                .split_whitespace()
                .map(|word| Part::scan(word).filter(|(_, rest)| rest.is_empty()).map(|(part, _)| part));
            let (parts, extra) =
                ([words.next().flatten(), words.next().flatten()], written.split_whitespace().count() != count);
            let x = match extra || parts[..count].iter().any(Option::is_none) {
                true => Err(Error::invalid(format!(
                    "`{}` is not a finite value of the field {}",
                    excerpt(written),
                    self.field
                ))),
                false => value(parts),
            };
            let x = x.map_err(|error| error.at(&self.file.part(range.clone())))?;
            match self.symmetry {
                _ if i == j => {}
                "symmetric" => entries.push((*j, *i, x.clone())),
                "skew-symmetric" => entries.push((*j, *i, negated(&x))),
                "hermitian" => entries.push((*j, *i, conjugated(&x))),
                _ => {}
            }
            entries.push((*i, *j, x));
        }
        Ok(Sparse { size: self.size, entries })
    }
}
