//! Titles, notes, and the labels of rows and columns around a matrix.
//!
//! A row or column is dropped only if it cannot be data: the matrix would not be square with it.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{literal, unquoted};
use crate::error::Place;
use crate::syntax::names;
use crate::syntax::table::Rows;
use crate::{Error, ErrorKind, Result};

struct Sheet<'a>(&'a str);

impl<'a> Sheet<'a> {
    fn content(&self, cell: &Range<usize>) -> &'a str {
        &self.0[unquoted(self.0, cell.clone())]
    }

    fn is_number(&self, cell: &Range<usize>) -> bool {
        literal(&self.content(cell).replace([',', '/'], ".")).is_some()
    }

    fn is_name(&self, cell: &Range<usize>) -> bool {
        let text = self.content(cell);
        text.starts_with(|c: char| c.is_alphabetic() || "[_\u{fffd}".contains(c))
            && !text.contains(['+', '*', '/', '^'])
            && !names::is_reserved(text)
    }

    /// Returns whether the cells count from 0 or 1, or are distinct names that no entry uses.
    fn are_labels<'c>(
        &self,
        cells: impl Iterator<Item = &'c Range<usize>> + Clone,
        body: impl Iterator<Item = &'c Range<usize>>,
    ) -> bool {
        let counts_from =
            |first: usize| cells.clone().zip(first..).all(|(cell, k)| self.content(cell) == k.to_string());
        if cells.clone().nth(1).is_some() && (counts_from(0) || counts_from(1)) {
            return true;
        }
        let mut labels = FxHashSet::default();
        let mut words = body.flat_map(|cell| self.content(cell).split(|c: char| !c.is_alphanumeric() && c != '_'));
        cells.clone().all(|cell| self.is_name(cell) && labels.insert(self.content(cell)))
            && !words.any(|word| labels.contains(word))
    }

    /// Returns whether the first row and column are labels. If not, the corner is an entry that was left blank.
    fn frame_an_empty_corner(&self, rows: &[Vec<Range<usize>>]) -> bool {
        let (header, mut column) = (&rows[0][1..], rows[1..].iter().map(|row| self.content(&row[0])));
        let is_same = |(a, b): (&str, &str)| a == b || a.parse::<f64>().is_ok_and(|a| b.parse() == Ok(a));
        let distinct: FxHashSet<&str> = header.iter().map(|cell| self.content(cell)).collect();
        distinct.len() == header.len() && header.iter().map(|cell| self.content(cell)).zip(column.clone()).all(is_same)
            || !column.any(|label| label.starts_with(['-', '−']))
                && self.are_labels(header.iter(), rows[1..].iter().flat_map(|row| &row[1..]))
    }
}

pub(super) fn strip(file: &Place, mut rows: Rows) -> Result<Rows> {
    let (sheet, mut counts) = (Sheet(file.text()), FxHashMap::<usize, usize>::default());
    rows.iter()
        .filter(|row| row.iter().any(|cell| sheet.is_number(cell)) || row.len() > 1)
        .for_each(|row| *counts.entry(row.len()).or_default() += 1);
    let Some((_, width)) = counts.into_iter().map(|(width, count)| (count, width)).max() else { return Ok(rows) };
    let is_prose = |row: &Vec<Range<usize>>| row.len() != width && row.first().is_some_and(|cell| sheet.is_name(cell));
    let is_size = |row: &Vec<Range<usize>>| {
        row.len() < width.min(3) && row.iter().all(|cell| sheet.content(cell) == width.to_string())
    };
    let is_short_header = |row: &Vec<Range<usize>>| row.len() + 1 == width && sheet.are_labels(row.iter(), [].iter());
    let start = rows.iter().take_while(|row| is_prose(row) || is_size(row) || is_short_header(row)).count();
    let end =
        rows.len() - rows[start..].iter().rev().take_while(|row| is_prose(row) && row.len() + 1 < width.max(3)).count();
    let body = &rows[start..end];
    if body.is_empty() || body.iter().any(|row| row.len() != width) {
        return Ok(rows);
    }
    let (header, column) = (&body[0], body.iter().map(|row| &row[0]));
    let inner = || body[1..].iter().flat_map(|row| &row[1..]);
    let (top, left) = match body.len() as i64 - width as i64 {
        1 if sheet.are_labels(header.iter(), body[1..].iter().flatten()) => (1, 0),
        -1 if sheet.are_labels(column.clone(), body.iter().flat_map(|row| &row[1..])) => (0, 1),
        0 if width > 1 && header[0].is_empty() && sheet.frame_an_empty_corner(body) => (1, 1),
        0 if width > 2
            && !sheet.is_number(&header[0])
            && sheet.are_labels(header[1..].iter(), inner())
            && sheet.are_labels(column.clone().skip(1), inner()) =>
        {
            let corner = sheet.content(&header[0]);
            let is_word = corner.chars().filter(|c| c.is_alphabetic()).count() > 1
                && !names::is_greek(corner)
                && !corner.contains(['+', '*', '^']);
            if !is_word && header.iter().zip(column).all(|(a, b)| sheet.content(a) == sheet.content(b)) {
                let error = Error::new(
                    ErrorKind::Ambiguous,
                    "the first row and column are ambiguous: they may be labels, or entries",
                );
                return Err(error
                    .with_help("leave the corner empty for labels, or write the rows in brackets for entries")
                    .at(&file.part(header[0].clone())));
            }
            (usize::from(is_word), usize::from(is_word))
        }
        0 => (0, 0),
        _ => return Ok(rows),
    };
    rows.truncate(end);
    rows.drain(..start + top);
    rows.iter_mut().for_each(|row| drop(row.drain(..left)));
    Ok(rows)
}
