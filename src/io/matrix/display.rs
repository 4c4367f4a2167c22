//! Matrices as Julia, MATLAB, Maple and Macaulay2 display them, with what those write around the entries.

use std::ops::Range;

use crate::error::Place;
use crate::syntax::number::Numeral;
use crate::syntax::table::{Rows, split, split_at_spaces, trimmed};
use crate::{Error, ErrorKind, Options, Result, Setting};

pub(super) struct Display {
    pub(super) rows: Rows,
    /// The power of ten that multiplies every entry.
    pub(super) scale: i32,
    pub(super) is_single: bool,
}

/// Returns `None` for a text that has the marks of none of these systems.
pub(super) fn read(file: &Place, options: &Options) -> Result<Option<Display>> {
    let (text, mut start, mut lines) = (file.text(), 0, Vec::new());
    for line in text.split_inclusive('\n') {
        let is_prompt = ["julia>", ">>", "#", "% "].iter().any(|prompt| line.starts_with(prompt));
        lines.extend(Some(trimmed(text, start..start + line.len())).filter(|line| !line.is_empty() && !is_prompt));
        start += line.len();
    }
    let plain = |rows| Display { rows, scale: 0, is_single: false };
    if let Some(display) = julia(file, &lines)? {
        return Ok(Some(display));
    }
    if let Some(rows) = macaulay2(text, &lines) {
        check_modulus(file, options)?;
        return unambiguous(file, rows).map(plain).map(Some);
    }
    Ok(matlab(file, &lines)?.or_else(|| maple(text, &lines).map(plain)))
}

/// Reads what follows a line such as `4×4 Matrix{Float64}:`.
fn julia(file: &Place, lines: &[Range<usize>]) -> Result<Option<Display>> {
    let (text, [heading, lines @ ..]) = (file.text(), lines) else { return Ok(None) };
    let Some((shape, kind)) = text[heading.clone()].strip_suffix(':').and_then(|all| all.split_once(' ')) else {
        return Ok(None);
    };
    let Some(Ok(count)) = shape.split_once('×').map(|(rows, _)| rows.parse::<usize>()) else { return Ok(None) };
    let cell = |cell: Range<usize>| if &text[cell.clone()] == "⋅" { 0..0 } else { cell };
    let rows: Rows =
        lines.iter().map(|line| split_at_spaces(text, line.clone()).into_iter().map(cell).collect()).collect();
    if rows.len() != count || text.contains(['⋮', '⋱', '…']) {
        let error = Error::invalid(format!("the display leaves out entries of the {shape} matrix"));
        return Err(error.with_help("save the whole matrix, as with writedlm").at(&file.part(heading.clone())));
    }
    Ok(Some(Display { rows, scale: 0, is_single: kind.contains("Float32") || kind.contains("ComplexF32") }))
}

/// Reads what follows `A =`: a common factor such as `1.0e+03 *`, and blocks under `Columns 1 through 7`.
fn matlab(file: &Place, lines: &[Range<usize>]) -> Result<Option<Display>> {
    let text = file.text();
    let is_name = |name: &str| name.trim().chars().all(|c| c.is_alphanumeric() || c == '_');
    let mut lines = lines.iter().peekable();
    let is_named = lines.next_if(|line| text[(*line).clone()].strip_suffix('=').is_some_and(is_name)).is_some();
    let kind = lines.next_if(|line| is_named && text[(*line).clone()].ends_with(" matrix"));
    let factor = lines.next_if(|line| text[(*line).clone()].strip_suffix('*').is_some_and(is_factor));
    let is_marked = is_named
        || factor.is_some()
        || lines.peek().is_some_and(|line| text[(*line).clone()].starts_with("Columns 1 through"));
    if !is_marked || text.contains(['[', '{', ',', '|', '\\']) {
        return Ok(None);
    }
    let power = |line: &Range<usize>| {
        let numeral = Numeral::scan(&text[line.clone()], false)?;
        let is_one = numeral.whole == "1" && numeral.fraction.unwrap_or("").bytes().all(|digit| digit == b'0');
        numeral.exponent?.parse::<i32>().ok().filter(|power| is_one && power.unsigned_abs() < 400)
    };
    let refusal = |line: &Range<usize>| {
        let error = Error::invalid("the common factor is no power of ten").with_help("multiply it into the entries");
        error.at(&file.part(line.clone()))
    };
    let scale = factor.map_or(Ok(0), |line| power(line).ok_or_else(|| refusal(line)))?;
    let (mut rows, mut i): (Rows, _) = (Vec::new(), 0);
    for line in lines {
        if text[line.clone()].starts_with("Column") {
            i = 0;
            continue;
        }
        rows.resize(rows.len().max(i + 1), Vec::new());
        rows[i].extend(split_at_spaces(text, line.clone()));
        i += 1;
    }
    let is_single = kind.is_some_and(|line| text[line.clone()].contains("single"));
    Ok((!rows.is_empty()).then_some(Display { rows, scale, is_single }))
}

fn is_factor(text: &str) -> bool {
    Numeral::scan(text, false).is_some_and(|numeral| text[numeral.length..].trim().is_empty())
}

/// Refuses what Macaulay2 displays alike for different entries: `x2` for x² and for x2, and `xy` for x y and for xy.
fn unambiguous(file: &Place, rows: Rows) -> Result<Rows> {
    let is_doubtful = |word: &str| {
        let name = word.trim_start_matches(|c: char| c.is_ascii_digit());
        let is_plain =
            |(stem, index): (&str, &str)| stem.len() == 1 && (index.len() == 1 || index.parse::<u32>().is_ok());
        name.len() > 1
            && !name.ends_with('_')
            && !name.split_once('_').is_some_and(is_plain)
            && word.parse::<f64>().is_err()
    };
    let words = |cell: &Range<usize>| file.text()[cell.clone()].split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    match rows.iter().flatten().find(|cell| words(cell).any(is_doubtful)) {
        Some(cell) => Err(Error::new(ErrorKind::Ambiguous, "this entry is ambiguous: a name, or a product of powers")
            .with_help("print the matrix with toString in Macaulay2")
            .at(&file.part(cell.clone()))),
        None => Ok(rows),
    }
}

/// Refuses a matrix whose type, such as `Matrix (ZZ/5)`, has a modulus that was not given. It may stand below a line.
fn check_modulus(file: &Place, options: &Options) -> Result<()> {
    let text = file.text();
    let Some(start) = text.find(": Matrix") else { return Ok(()) };
    let below =
        text[start..].split_once("(--").and_then(|pair| pair.1.split_once('\n')).or(text[start..].split_once("ZZ/"));
    let digits = below.and_then(|pair| pair.1.split(|c: char| !c.is_ascii_digit()).find(|word| !word.is_empty()));
    match digits.filter(|digits| options.modulus.as_ref().is_none_or(|modulus| modulus.to_string() != *digits)) {
        Some(p) => Err(Error::invalid(format!("the entries are residues, with the modulus {p}"))
            .with_cure("give that modulus with §", &[Setting::Modulus])
            .at(&file.part(start + 2..start + 8))),
        None => Ok(()),
    }
}

/// Reads rows between bars after `o3 =`, or a text that is nothing but such rows.
fn macaulay2(text: &str, lines: &[Range<usize>]) -> Option<Rows> {
    let is_label = |label: &str| label.strip_prefix('o').is_some_and(|number| number.trim().parse::<u32>().is_ok());
    let is_row =
        |line: &Range<usize>| text[line.clone()].matches('|').count() == 2 && text[line.clone()].ends_with('|');
    let first = lines.iter().position(|line| text[line.clone()].split_once('=').is_some_and(|pair| is_label(pair.0)));
    let first = first.or((lines.len() > 1 && lines.iter().all(is_row) && !text.contains(',')).then_some(0))?;
    let row = |line: &Range<usize>| {
        let inner = text[line.clone()].strip_suffix('|')?.find('|')?;
        Some(split_at_spaces(text, line.start + inner + 1..line.end - 1))
    };
    Some(lines[first..].iter().map_while(row).collect::<Rows>()).filter(|rows| !rows.is_empty())
}

/// Reads rows in a frame of brackets, with an empty line of the frame between them.
fn maple(text: &str, lines: &[Range<usize>]) -> Option<Rows> {
    let inner = |line: &Range<usize>| {
        let (head, _) = text[line.clone()].strip_suffix(']')?.split_once('[')?;
        (head.is_empty() || head.trim_end().ends_with(":="))
            .then(|| trimmed(text, line.start + head.len() + 1..line.end - 1))
    };
    let framed: Vec<Range<usize>> = lines.iter().map(inner).collect::<Option<_>>()?;
    let alternates = framed.iter().enumerate().all(|(k, row)| row.is_empty() == (k % 2 == 1));
    // Columns stand several spaces apart, and the factors of a product only one.
    let cells = |row: &Range<usize>| {
        let mut cells: Vec<Range<usize>> = Vec::new();
        for word in split(text, row.clone(), |byte| byte == b' ').into_iter().filter(|word| !word.is_empty()) {
            match cells.last_mut().filter(|last| last.end + 1 == word.start) {
                Some(last) => last.end = word.end,
                None => cells.push(word),
            }
        }
        cells
    };
    (alternates && framed.len() > 2).then(|| framed.iter().step_by(2).map(cells).collect())
}
