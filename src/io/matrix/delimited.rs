//! Rows of entries between commas, semicolons, tabs, bars or spaces.

use std::ops::Range;

use super::labels;
use super::marks::{self, Marks};
use crate::error::Place;
use crate::syntax::table::{Rows, Table, split, split_at_spaces};
use crate::{Error, Result, budget};

/// These are cells, although they start like comments.
const SPREADSHEET_ERRORS: [&str; 6] = ["#N/A", "#DIV/", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];

/// Returns the entries, and how their numbers are written.
///
/// Each separator that occurs is tried in turn, and the first that gives a square wins.
pub(super) fn read(file: &Place) -> Result<(Table, Marks)> {
    let (text, lines) = (file.text(), lines(file.text()));
    if lines.is_empty() {
        return Err(Error::invalid("the file holds no matrix").with_help("write the matrix without rows as []"));
    }
    let occurs = |separator: &u8| {
        2 * lines.iter().filter(|line| text.as_bytes()[(*line).clone()].contains(separator)).count() > lines.len()
    };
    let mut first = None;
    for separator in b";\t,|".iter().copied().filter(occurs).chain([b' ']) {
        let cells = |line: &Range<usize>| {
            budget::checkpoint();
            let mut cells = match separator {
                b' ' => split_at_spaces(text, line.clone()),
                _ => split(text, line.clone(), |byte| byte == separator),
            };
            cells.shrink_to_fit();
            cells
        };
        let rows = labels::strip(file, without_margins(text, lines.iter().map(cells).collect()))?;
        let is_cut_well = |cell: &Range<usize>| !text[cell.clone()].ends_with([',', ';']);
        if !rows.is_empty()
            && rows.iter().all(|row| row.len() == rows.len() && row.iter().all(is_cut_well))
            && (rows.len() > 1 || first.is_none())
        {
            first = Some((rows, separator));
            break;
        } else if first.as_ref().is_none_or(|(rows, _): &(Rows, u8)| rows.iter().all(|row| row.len() == 1)) {
            first = Some((rows, separator));
        }
    }
    let (rows, separator) = first.unwrap_or_default();
    if rows.is_empty() {
        return Err(Error::invalid("the file holds no row of entries"));
    } else if rows.iter().all(|row| row.len() == rows.len())
        && let Some(cell) = rows.iter().flatten().find(|cell| cell.is_empty())
    {
        return Err(Error::invalid("an entry of this row is empty")
            .with_help("write 0 for zero")
            .at(&file.part(cell.start..cell.start + 1)));
    }
    marks::check_formats(file, &rows)?;
    let marks = Marks::of(file, &rows, separator)?;
    Ok((Table { rows, latex: false, mathematica: false }, marks))
}

/// Returns the lines that hold something, without comments.
fn lines(text: &str) -> Vec<Range<usize>> {
    let (mut start, mut lines) = (0, Vec::new());
    for line in text.split('\n') {
        let content =
            &line[..[" # ", "\t# ", " % "].iter().filter_map(|mark| line.find(mark)).min().unwrap_or(line.len())];
        let shown = content.trim_start().trim_start_matches('"');
        let is_remark = ["#", "% ", "%%", "//", "!", "sep="].iter().any(|mark| shown.starts_with(mark))
            && !SPREADSHEET_ERRORS.iter().any(|error| shown.starts_with(error));
        if !is_remark && shown.contains(|c: char| !c.is_whitespace() && !",;|\"-:=+%".contains(c)) {
            lines.push(start..start + content.trim_end_matches([' ', ',', ';']).len());
        }
        start += line.len() + 1;
    }
    lines
}

/// Drops the empty cells at the end of each row, and the columns that are empty throughout.
fn without_margins(text: &str, mut rows: Rows) -> Rows {
    for row in &mut rows {
        row.iter_mut().filter(|cell| &text[(*cell).clone()] == "\"\"").for_each(|cell| cell.end = cell.start);
        while row.pop_if(|cell| Range::is_empty(cell)).is_some() {}
    }
    let mut is_used = vec![false; rows.iter().map(Vec::len).max().unwrap_or(0)];
    rows.iter().for_each(|row| row.iter().zip(&mut is_used).for_each(|(cell, used)| *used |= !cell.is_empty()));
    for row in &mut rows {
        let mut used = is_used.iter();
        row.retain(|_| used.next() == Some(&true));
    }
    rows
}
