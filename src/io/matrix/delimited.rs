//! Rows of entries between commas, semicolons, tabs, bars or spaces.

use std::ops::Range;

use super::cells::{literal, unquoted};
use super::labels;
use crate::error::{Place, excerpt};
use crate::syntax::table::{Rows, Table, split, split_at_spaces, trimmed};
use crate::{Error, ErrorKind, Result};

/// These are cells, although they start like comments.
const SPREADSHEET_ERRORS: [&str; 6] = ["#N/A", "#DIV/", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];

/// Returns the entries, and whether their decimal mark is the comma.
///
/// Each separator that occurs is tried in turn, and the first that gives a square wins.
pub(super) fn read(file: &Place) -> Result<(Table, bool)> {
    let (text, lines) = (file.text(), lines(file.text()));
    if lines.is_empty() {
        return Err(Error::invalid("the file holds no matrix").with_help("write the matrix without rows as []"));
    }
    let occurs = |separator: &u8| {
        2 * lines.iter().filter(|line| text.as_bytes()[(*line).clone()].contains(separator)).count() > lines.len()
    };
    let mut first = None;
    for separator in b";\t,|".iter().copied().filter(occurs).chain([b' ']) {
        let cells = |line: &Range<usize>| match separator {
            b' ' => split_at_spaces(text, line.clone()),
            _ => split(text, line.clone(), |byte| byte == separator),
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
    } else if let Some(cell) = rows.iter().flatten().find(|cell| cell.is_empty()) {
        return Err(Error::invalid("an entry of this row is empty")
            .with_help("write 0 for zero")
            .at(&file.part(cell.start..cell.start + 1)));
    }
    let decimal_comma = has_decimal_comma(file, &rows, separator)?;
    Ok((Table { rows, latex: false, mathematica: false }, decimal_comma))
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

/// Refuses a mark that may as well separate thousands.
fn has_decimal_comma(file: &Place, rows: &Rows, separator: u8) -> Result<bool> {
    let text = file.text();
    let content = |cell: &Range<usize>| &text[trimmed(text, unquoted(text, cell.clone()))];
    let marked = |mark: char| {
        rows.iter().flatten().filter(move |cell| {
            content(cell).contains(mark)
                && !content(cell).starts_with('(')
                && literal(&content(cell).replace(',', ".")).is_some()
        })
    };
    let is_grouped = |cell: &Range<usize>| {
        let (head, tail) = content(cell).trim_start_matches(['+', '-', '−']).split_once([',', '.']).unwrap_or_default();
        (1..=3).contains(&head.len())
            && !head.starts_with('0')
            && tail.len() == 3
            && tail.bytes().all(|byte| byte.is_ascii_digit())
    };
    let comma = marked(',').next();
    let doubtful = match comma {
        Some(cell) => marked('.').next().or(marked(',').all(is_grouped).then_some(cell)),
        None if separator == b';' => marked('.').next().filter(|_| marked('.').all(is_grouped)),
        None => None,
    };
    let Some(cell) = doubtful else { return Ok(comma.is_some()) };
    let written = excerpt(content(cell));
    let (decimal, whole) = (written.replace(',', "."), written.replace([',', '.'], ""));
    let error =
        Error::new(ErrorKind::Ambiguous, format!("`{written}` is ambiguous here: it may mean {decimal} or {whole}"));
    Err(error
        .with_help("write all numbers with a decimal point and without separators of thousands, between commas")
        .at(&file.part(cell.clone())))
}
