//! Titles, notes, and the labels of rows and columns around a matrix.
//!
//! A line is dropped only if it cannot be one of entries. Where it can be either, the table is refused.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{is_missing, literal, unquoted};
use crate::error::Place;
use crate::syntax::names;
use crate::syntax::table::Rows;
use crate::{Error, ErrorKind, Result};

/// The corners that mark labels as surely as an empty one does.
const CAPTIONS: [&str; 9] = ["name", "label", "id", "index", "row", "node", "site", "state", "unnamed: 0"];

/// From so many letters on, a name is taken for a word of a language. Symbols such as `Ixx` have fewer.
const WORD_LENGTH: usize = 4;

type Row = Vec<Range<usize>>;

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || "[_\u{fffd}".contains(c))
        && !text.contains(['+', '*', '/', '^'])
        && !names::is_reserved(text)
}

fn is_word(text: &str) -> bool {
    let letters = text.split(|c: char| !c.is_alphabetic()).next().unwrap_or("");
    letters.chars().count() >= WORD_LENGTH && !names::is_greek(letters) && !names::is_callable(letters)
}

/// Returns whether the cell holds no symbol. One that is no valid number is refused later, under its true cause.
fn is_constant(text: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    literal(text).is_some()
        || is_missing(text)
        || words.all(names::is_reserved)
        || literal(&text.replace(',', ".")).is_some()
}

fn counts_from(first: usize, line: &[&str]) -> bool {
    line.len() > 1 && line.iter().zip(first..).all(|(text, k)| text.parse() == Ok(k as f64))
}

fn are_distinct(line: &[&str]) -> bool {
    FxHashSet::from_iter(line).len() == line.len()
}

/// Returns whether the cells are all names, or count from 0 or 1.
fn look_like_labels(line: &[&str]) -> bool {
    line.iter().all(|text| is_name(text)) || counts_from(0, line) || counts_from(1, line)
}

/// A rectangle of cells.
#[derive(Clone)]
struct Block<'a> {
    text: &'a str,
    rows: &'a [Row],
    columns: Range<usize>,
}

impl<'a> Block<'a> {
    fn content(&self, cell: &Range<usize>) -> &'a str {
        &self.text[unquoted(self.text, cell.clone())]
    }

    fn cells(&self) -> impl Iterator<Item = &'a str> {
        self.rows.iter().flat_map(|row| &row[self.columns.clone()]).map(|cell| self.content(cell))
    }

    fn first_row(&self) -> Vec<&'a str> {
        self.rows[0][self.columns.clone()].iter().map(|cell| self.content(cell)).collect()
    }

    fn column(&self, j: usize) -> Vec<&'a str> {
        self.rows.iter().map(|row| self.content(&row[j])).collect()
    }

    fn without_first_row(&self) -> Self {
        Self { rows: &self.rows[1..], ..self.clone() }
    }

    /// Returns the block without its first or its last column.
    fn without_column(&self, j: usize) -> Self {
        let Range { start, end } = self.columns;
        Self { columns: if j == start { start + 1..end } else { start..end - 1 }, ..self.clone() }
    }

    fn uses_any(&self, line: &[&str]) -> bool {
        let names = FxHashSet::from_iter(line.iter().copied().filter(|text| is_name(text)));
        let mut words = self.cells().flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
        words.any(|word| names.contains(word))
    }

    /// Returns whether a line beside this block differs from it in kind, so that it cannot be one of its rows or columns.
    fn is_labelled_by(&self, line: &[&str]) -> bool {
        if counts_from(0, line) {
            let is_decimal = |text: &str| text.contains(['.', ',']);
            return !line.iter().any(|text| is_decimal(text)) && self.cells().all(is_decimal);
        }
        line.iter().all(|text| is_name(text))
            && are_distinct(line)
            && (self.cells().all(is_constant) || line.iter().all(|text| is_word(text)) && !self.uses_any(line))
    }

    /// Returns whether this square has labels in its first row and column, which its corner must show.
    fn is_framed(&self) -> bool {
        let corner = self.content(&self.rows[0][0]).to_lowercase();
        let header = self.without_column(0).first_row();
        let column = self.without_first_row().column(0);
        let is_same = |(a, b): (&&str, &&str)| a == b || a.parse::<f64>().is_ok_and(|a| b.parse() == Ok(a));
        (corner.is_empty() || CAPTIONS.contains(&corner.as_str()))
            && are_distinct(&header)
            && (header.iter().zip(&column).all(is_same) || look_like_labels(&header) && look_like_labels(&column))
    }

    /// Returns whether this square reads as well as a smaller one, with labels in the first row and in column j.
    fn may_be_framed(&self, j: usize) -> bool {
        let corner = self.content(&self.rows[0][j]);
        let header = self.without_column(j).first_row();
        let column = self.without_first_row().column(j);
        let inner = self.without_first_row().without_column(j);
        header.len() > 1
            && is_name(corner)
            && look_like_labels(&header)
            && look_like_labels(&column)
            && (inner.cells().all(is_constant) || is_word(corner) && !inner.uses_any(&header))
    }
}

/// Returns the number of cells that most rows have. A line of one word does not count, since it may be a title.
fn usual_width(text: &str, rows: &Rows) -> Option<usize> {
    let mut counts = FxHashMap::<usize, usize>::default();
    for row in rows.iter().filter(|row| row.len() > 1 || row.iter().any(|cell| is_constant(&text[cell.clone()]))) {
        *counts.entry(row.len()).or_default() += 1;
    }
    counts.into_iter().max_by_key(|&(width, count)| (count, width)).map(|(width, _)| width)
}

/// Returns the rows without the titles above them and the notes below them.
fn without_prose(text: &str, mut rows: Rows, width: usize) -> Rows {
    let contents = |row: &Row| Vec::from_iter(row.iter().map(|cell| &text[unquoted(text, cell.clone())]));
    let is_prose = |row: &Row| {
        let cells = contents(row);
        cells.first().is_some_and(|first| is_name(first)) && (cells.len() == 1 || cells.into_iter().any(is_word))
    };
    let is_size = |row: &Row| row.len() < 3 && contents(row).iter().all(|cell| cell.parse() == Ok(width));
    while rows.pop_if(|row| row.len() + 1 < width.max(3) && row.len() != width && is_prose(row)).is_some() {}

    let mut start = rows.iter().take_while(|row| row.len() != width).count();
    // R, and pandas on a screen, leave the corner out.
    if start > 0
        && rows[start - 1].len() + 1 == width
        && rows.len() - start + 1 == width
        && look_like_labels(&contents(&rows[start - 1]))
    {
        start -= 1;
        let corner = rows[start][0].start;
        rows[start].insert(0, corner..corner);
    }
    let titles = rows[..start].iter().take_while(|row| is_prose(row) || is_size(row)).count();
    rows.drain(..titles);
    rows
}

/// Returns the entries alone. Rows that make no square are returned as they are.
pub(super) fn strip(file: &Place, rows: Rows) -> Result<Rows> {
    let text = file.text();
    let Some(width) = usual_width(text, &rows) else { return Ok(rows) };
    let mut rows = without_prose(text, rows, width);
    if rows.is_empty() || rows.iter().any(|row| row.len() != width) {
        return Ok(rows);
    }
    let table = Block { text, rows: &rows, columns: 0..width };
    let is_square = rows.len() == width;
    let is_framed = is_square && width > 1 && table.is_framed();
    if is_framed {
        check_no_totals(file, &table)?;
    } else if is_square && let Some(j) = [0, width - 1].into_iter().find(|&j| table.may_be_framed(j)) {
        let side = if j == 0 { "first" } else { "last" };
        let cause = format!("the first row and the {side} column are ambiguous: they may be labels, or entries");
        return Err(Error::new(ErrorKind::Ambiguous, cause)
            .with_help("put labels first and leave their corner empty, or write the rows in brackets for entries")
            .at(&file.part(rows[0][j].clone())));
    }
    let has_header = rows.len() == width + 1 && table.without_first_row().is_labelled_by(&table.first_row());
    let has_row_labels = rows.len() + 1 == width && table.without_column(0).is_labelled_by(&table.column(0));
    if is_framed || has_header {
        rows.remove(0);
    }
    if is_framed || has_row_labels {
        for row in &mut rows {
            row.remove(0);
        }
    }
    Ok(rows)
}

/// Refuses the sums that a spreadsheet puts below and beside a labelled table, since they leave it square.
fn check_no_totals(file: &Place, table: &Block) -> Result<()> {
    let last = &table.rows[table.rows.len() - 1][0];
    if ["total", "totals", "grand total", "sum"].contains(&table.content(last).to_lowercase().as_str()) {
        let cause = "the last row and column are ambiguous: they may be sums, or entries";
        return Err(Error::new(ErrorKind::Ambiguous, cause)
            .with_help("remove them, or give them another label")
            .at(&file.part(last.clone())));
    }
    Ok(())
}
