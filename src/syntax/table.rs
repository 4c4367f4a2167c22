//! Finding the entries of a matrix that is written in brackets, in the notation of any of the usual systems.

use std::ops::Range;

use super::Text;
use crate::budget::MAX_DENSE;
use crate::error::{Error, ErrorKind, Place, Result};
use crate::matrix::upper_pairs;

pub(crate) type Rows = Vec<Vec<Range<usize>>>;

/// The entries of a matrix, as ranges of the text. An empty range is a zero that was not written.
#[derive(Default)]
pub(crate) struct Table {
    pub(crate) rows: Rows,
    pub(crate) latex: bool,
    pub(crate) mathematica: bool,
}

const CONSTRUCTORS: [&str; 9] = [
    "Matrix",
    "matrix",
    "ImmutableMatrix",
    "MutableDenseMatrix",
    "ImmutableDenseMatrix",
    "array",
    "MatrixForm",
    "tensor",
    "Array",
];
const DIAGONALS: [&str; 3] = ["diag", "DiagonalMatrix", "diagonal_matrix"];

/// A diagonal of n entries stands for n² of them, so it is limited more tightly than a matrix that is written out.
const MAX_DIAGONAL: usize = MAX_DENSE / 10;

pub(crate) fn trimmed(text: &str, range: Range<usize>) -> Range<usize> {
    let part = &text[range.clone()];
    let start = range.start + part.len() - part.trim_start().len();
    start..start + part.trim().len()
}

/// Splits at the separators that are outside all brackets and quotes.
pub(crate) fn split(text: &str, range: Range<usize>, is_separator: impl Fn(u8) -> bool) -> Vec<Range<usize>> {
    let (mut parts, mut start, mut depth, mut quoted) = (Vec::new(), range.start, 0_usize, false);
    for (k, byte) in range.clone().zip(text[range.clone()].bytes()) {
        match byte {
            b'"' => quoted = !quoted,
            b'(' | b'[' | b'{' if !quoted => depth += 1,
            b')' | b']' | b'}' if !quoted => depth = depth.saturating_sub(1),
            _ if depth == 0 && !quoted && is_separator(byte) => {
                parts.push(trimmed(text, std::mem::replace(&mut start, k + 1)..k))
            }
            _ => {}
        }
    }
    parts.push(trimmed(text, start..range.end));
    parts
}

/// Splits at spaces as MATLAB does: `1 -2` is two entries, and `1 - 2` is one.
pub(crate) fn split_at_spaces(text: &str, range: Range<usize>) -> Vec<Range<usize>> {
    let mut cells: Vec<Range<usize>> = Vec::new();
    for word in split(text, range, |byte| byte.is_ascii_whitespace()).into_iter().filter(|word| !word.is_empty()) {
        let continues =
            matches!(&text[word.clone()], "+" | "-" | "−") || text[word.clone()].starts_with(['*', '/', '^']);
        match cells.last_mut().filter(|last| continues || text[..last.end].ends_with(['+', '-', '−', '*', '/', '^']))
        {
            Some(last) => last.end = word.end,
            None => cells.push(word),
        }
    }
    cells
}

/// Returns the inside of the bracket that opens the range, and what follows it.
fn bracket(text: &str, range: Range<usize>) -> Option<(Range<usize>, Range<usize>)> {
    let mut depth = 0;
    for (k, byte) in range.clone().zip(text[range.clone()].bytes()) {
        depth += i64::from(b"([{".contains(&byte)) - i64::from(b")]}".contains(&byte));
        if depth <= 0 {
            return (k > range.start).then(|| (trimmed(text, range.start + 1..k), trimmed(text, k + 1..range.end)));
        }
    }
    None
}

fn inside(text: &str, range: Range<usize>) -> Option<Range<usize>> {
    bracket(text, range).filter(|(_, after)| after.is_empty()).map(|(inside, _)| inside)
}

/// Returns the range without a leading `A =` and without what ends a statement.
fn statement(text: &str, range: Range<usize>) -> Range<usize> {
    let all = &text[range.clone()];
    let head = &all[..all.find(['(', '[', '{']).unwrap_or(0)];
    let is_name =
        |name: &str| name.trim_end_matches(':').trim().chars().all(|c| c.is_alphanumeric() || "_^²".contains(c));
    let start = head.rfind(['=', ':']).filter(|&k| is_name(&head[..k])).map_or(0, |k| k + 1);
    let body = all
        .trim_end()
        .trim_end_matches("MatrixForm")
        .trim_end_matches(|c: char| c.is_whitespace() || ";:$/".contains(c));
    trimmed(text, range.start + start..range.start + body.len().max(start))
}

impl Table {
    /// Returns the tokens of an entry, which is read in the notation of the whole table.
    pub(crate) fn text(&self, entry: Place) -> Result<Text> {
        let mut text = Text::in_notation(entry, self.latex)?;
        text.mathematica |= self.mathematica;
        Ok(text)
    }
    /// Returns the entries, or `None` if the text is not a matrix in brackets.
    pub(crate) fn find(place: &Place, range: Range<usize>) -> Result<Option<Self>> {
        let text = place.text();
        if let Some(table) = Self::latex(place, range.clone())? {
            return Ok(Some(table));
        }
        let range = statement(text, range);
        let name_length =
            text[range.clone()].find(|c: char| !c.is_ascii_alphabetic() && !"._".contains(c)).unwrap_or(0);
        let name = text[range.start..range.start + name_length].rsplit('.').next().unwrap_or("");
        let call = inside(text, trimmed(text, range.start + name_length..range.end));
        let rows = match call {
            Some(arguments) if DIAGONALS.contains(&name) => Some(diagonal(place, name, arguments)?),
            Some(arguments) if CONSTRUCTORS.contains(&name) => constructor(text, arguments),
            _ if name_length > 0 => return Ok(None),
            Some(all) if text[range.clone()].starts_with('[') => columns(place, all.clone())?
                .or_else(|| listed_rows(text, all.clone()))
                .or_else(|| Some(matlab_rows(text, all))),
            Some(all) if all.is_empty() => Some(Vec::new()),
            Some(all) => listed_rows(text, all)
                .filter(|rows| rows.len() > 1 && rows[0].len() > 1 || !text[range.clone()].starts_with('(')),
            None => listed_rows(text, range.clone()).filter(|_| text[range.clone()].starts_with('[')),
        };
        let mathematica = text[range.clone()].starts_with('{') || text[range.start + name_length..].starts_with("[{");
        Ok(rows.map(|rows| Self { rows: if rows == [vec![]] { Vec::new() } else { rows }, latex: false, mathematica }))
    }

    fn latex(place: &Place, range: Range<usize>) -> Result<Option<Self>> {
        let (text, all) = (place.text(), &place.text()[range.clone()]);
        let environment = |(k, _): (usize, &str)| {
            let name = all[k + "\\begin{".len()..]
                .split('}')
                .next()
                .filter(|name| name.ends_with("matrix") || *name == "array")?;
            Some((k, name))
        };
        let Some((begin, name)) = all.match_indices("\\begin{").take(8).find_map(environment) else { return Ok(None) };
        let closing = format!("\\end{{{name}}}");
        let unclosed = || {
            Error::syntax(format!("the matrix is never closed by {closing}"))
                .at(&place.part(range.start + begin..range.start + begin + 6))
        };
        let start = begin + "\\begin{}".len() + name.len();
        let end = all.get(start..).and_then(|body| body.find(&closing)).ok_or_else(unclosed)? + start;

        // Anything around the matrix but its name and brackets, such as a factor, would change its value.
        let before = all[..begin].rsplit('=').next().unwrap_or("");
        let decoration = [
            "\\left",
            "\\right",
            "\\begin{equation}",
            "\\end{equation}",
            "\\begin{equation*}",
            "\\end{equation*}",
            "\\[",
            "\\]",
        ];
        let around =
            decoration.iter().fold([before, &all[end + closing.len()..]].concat(), |rest, word| rest.replace(word, ""));
        if around.contains(|c: char| !c.is_whitespace() && !"()[]$.,;".contains(c)) {
            let error = Error::syntax(format!("`{}` stands beside the matrix", crate::error::excerpt(around.trim())));
            return Err(error
                .with_help("multiply a factor into the entries, and give one matrix alone")
                .at(&place.part(range)));
        }
        let mut body = trimmed(text, range.start + start..range.start + end);
        if name == "array" {
            body = bracket(text, body.clone()).map_or(body, |(_, after)| after);
        }
        let (mut rows, mut start) = (Vec::new(), body.start);
        for line in text[body].split("\\\\") {
            let mut row = trimmed(text, start..start + line.len());
            if line.starts_with('[') {
                row = bracket(text, row.clone()).map_or(row, |(_, after)| after);
            }
            row.start += if text[row.clone()].starts_with("\\hline") { "\\hline".len() } else { 0 };
            rows.extend((!row.is_empty()).then(|| split(text, row, |byte| byte == b'&')));
            start += line.len() + 2;
        }
        Ok(Some(Self { rows, latex: true, mathematica: false }))
    }
}

/// Returns the entries of one row, separated by commas if it has any, and else by spaces.
fn cells(text: &str, row: Range<usize>) -> Vec<Range<usize>> {
    let mut cells = split(text, row.clone(), |byte| byte == b',');
    if cells.len() > 1 {
        cells.pop_if(|last| Range::is_empty(last));
        // An entry that is left out is no zero, so it keeps the comma after it, which no expression can be.
        return cells
            .into_iter()
            .map(|cell| if cell.is_empty() { cell.start..text.ceil_char_boundary(cell.start + 1) } else { cell })
            .collect();
    }
    split_at_spaces(text, row)
}

/// Returns the rows of `[a, b], [c, d]`, with or without the commas.
fn listed_rows(text: &str, mut rest: Range<usize>) -> Option<Rows> {
    let mut rows = Vec::new();
    while !rest.is_empty() {
        let (row, after) = bracket(text, rest)?;
        let mut entries: Vec<Range<usize>> = Vec::new();
        let spaced = !text[row.clone()].contains(',');
        for cell in cells(text, row) {
            // NumPy pads the real part, as in `1. +2.j`.
            let is_imaginary = |cell: &Range<usize>| text[cell.clone()].ends_with('j');
            match entries.last_mut().filter(|last| {
                spaced && !is_imaginary(last) && is_imaginary(&cell) && text[cell.clone()].starts_with(['+', '-'])
            }) {
                Some(last) => last.end = cell.end,
                None => entries.push(cell),
            }
        }
        rows.push(entries);
        rest = trimmed(text, after.start + usize::from(text[after.clone()].starts_with([',', ';']))..after.end);
    }
    Some(rows)
}

/// Returns the rows of MATLAB's blocks side by side, as in `[[0; -3], [3; 0]]`, or `None` if no block has two rows.
fn columns(place: &Place, all: Range<usize>) -> Result<Option<Rows>> {
    let (text, mut rest, mut blocks) = (place.text(), all.clone(), Vec::new());
    while let Some((block, after)) = bracket(text, rest.clone()) {
        rest = trimmed(text, after.start + usize::from(text[after.clone()].starts_with([',', ';']))..after.end);
        blocks.push(block);
    }
    if !blocks.iter().any(|block| text[block.clone()].trim_end_matches(';').contains(';')) {
        return check_not_julias(place, all, &blocks).map(|()| None);
    }
    let blocks: Vec<Rows> = blocks.into_iter().map(|block| matlab_rows(text, block)).collect();
    let is_one_line = split(text, all.clone(), |byte| b";\n".contains(&byte)).len() == 1;
    if !rest.is_empty() || !is_one_line || blocks.iter().any(|block| block.len() != blocks[0].len()) {
        let error = Error::syntax("blocks with `;` are read only side by side, and with equal numbers of rows");
        return Err(error.with_help("write the whole matrix by rows, as [0, 3; -3, 0]").at(&place.part(all)));
    }
    Ok(Some((0..blocks[0].len()).map(|i| blocks.iter().flat_map(|block| block[i].clone()).collect()).collect()))
}

/// Refuses `[[0, -3] [3, 0]]`, in which Julia sees columns and MATLAB one row, unless rows would give the same.
fn check_not_julias(place: &Place, all: Range<usize>, blocks: &[Range<usize>]) -> Result<()> {
    let text = place.text();
    let lists =
        Vec::from_iter(blocks.iter().map(|block| Vec::from_iter(text[block.clone()].split(',').map(str::trim))));
    let is_spaced = |pair: &[Range<usize>]| !text[pair[0].end..pair[1].start].contains([',', ';', '\n']);
    let differs = |(i, j): (usize, usize)| lists[i].get(j) != lists[j].get(i);
    if lists.len() > 1
        && lists[0].len() > 1
        && blocks.windows(2).all(is_spaced)
        && upper_pairs(lists.len()).any(differs)
    {
        return Err(Error::new(ErrorKind::Ambiguous, "these lists are ambiguous: columns, as in Julia, or rows")
            .with_help("put commas between rows, or write [0 3; -3 0]")
            .at(&place.part(all)));
    }
    Ok(())
}

fn matlab_rows(text: &str, all: Range<usize>) -> Rows {
    split(text, all, |byte| b";\n".contains(&byte))
        .into_iter()
        .filter(|row| !row.is_empty())
        .map(|row| cells(text, row))
        .collect()
}

/// Returns the rows in the arguments of `Matrix(…)`: a list of rows, Maxima's rows themselves, or a shape and a list.
fn constructor(text: &str, arguments: Range<usize>) -> Option<Rows> {
    let arguments = split(text, arguments, |byte| byte == b',');
    let (lists, others): (Vec<_>, Vec<_>) = arguments.into_iter().partition(|a| inside(text, a.clone()).is_some());
    let shape: Vec<usize> = others.iter().filter_map(|a| text[a.clone()].parse().ok()).collect();
    // A ring other than these, such as GF(5), would change the value.
    let is_harmless = |a: &str| {
        a.is_empty()
            || a.parse::<usize>().is_ok()
            || a.starts_with("dtype")
            || a.split_once('=').is_some_and(|(key, _)| ["datatype", "storage", "order"].contains(&key.trim()))
            || ["QQ", "ZZ", "SR", "RR", "RDF", "CC", "CDF"].contains(&a)
    };
    if !others.iter().all(|a| is_harmless(&text[a.clone()])) {
        return None;
    }
    let [only] = &lists[..] else {
        return lists.into_iter().map(|row| inside(text, row).map(|row| cells(text, row))).collect();
    };
    let all = inside(text, only.clone())?;
    listed_rows(text, all.clone()).or_else(|| {
        let flat = cells(text, all);
        let length = flat.len().checked_div(*shape.first().unwrap_or(&1)).filter(|&length| length > 0)?;
        shape.get(1).is_none_or(|&columns| columns == length).then(|| flat.chunks(length).map(<[_]>::to_vec).collect())
    })
}

/// Returns the rows of `diag(a, b)` or `diag([a, b])`. A number after the list moves it that far above the diagonal.
fn diagonal(place: &Place, name: &str, arguments: Range<usize>) -> Result<Rows> {
    let text = place.text();
    let all = split(text, arguments.clone(), |byte| byte == b',');
    let list = inside(text, all[0].clone()).filter(|_| !text[all[0].clone()].starts_with('('));
    let number = |k: &Range<usize>| text[k.clone()].trim_start_matches(['k', '=', ' ']).parse::<i32>().ok();
    // In Maple and Sage a second argument is a size.
    let has_offsets = name == "diag" || text[all[0].clone()].starts_with('{');
    let (entries, offset) = match (list, &all[1..]) {
        (None, _) => (all.clone(), 0),
        (Some(list), []) => (matlab_rows(text, list).concat(), 0),
        (Some(list), [k]) if has_offsets && let Some(k) = number(k) => (matlab_rows(text, list).concat(), k),
        _ => {
            let error = Error::syntax(format!("these arguments of {name} are not read"));
            return Err(error
                .with_help("write diag(a, b, c), or diag([a, b], 1) for the line above")
                .at(&place.part(arguments)));
        }
    };
    let n = entries.len() + offset.unsigned_abs() as usize;
    if n > MAX_DIAGONAL {
        return Err(Error::limit(format!("the diagonal is longer than the limit of {MAX_DIAGONAL} entries"))
            .with_help("use a Matrix Market file"));
    }
    let entry = |i: usize, j: usize| if j as i32 - i as i32 == offset { entries[i.min(j)].clone() } else { 0..0 };
    Ok((0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect())
}
