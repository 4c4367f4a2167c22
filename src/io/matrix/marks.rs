//! The decimal mark and the separator of thousands in a table, and what else a spreadsheet makes of a number.

use std::borrow::Cow;
use std::ops::Range;

use super::cells::{literal, unquoted};
use crate::error::{Place, excerpt};
use crate::syntax::table::Rows;
use crate::{Error, ErrorKind, Result};

const SIGNS: [char; 3] = ['+', '-', '−'];

/// The separators of thousands, each with a decimal mark that goes with it.
const GROUPINGS: [(char, char); 6] = [(',', '.'), ('.', ','), (' ', ','), (' ', '.'), ('\'', '.'), ('’', '.')];

/// How the numbers of a table are written.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    has_decimal_comma: bool,
    thousands: Option<char>,
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Returns whether the text is a number such as `1,300.5`, with at least one separator of thousands.
fn is_grouped(text: &str, (separator, decimal): (char, char)) -> bool {
    let unsigned = text.trim_start_matches(SIGNS);
    let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, "0"));
    let Some((head, groups)) = whole.split_once(separator) else { return false };
    is_digits(head)
        && head.len() <= 3
        && !head.starts_with('0')
        && groups.split(separator).all(|group| group.len() == 3 && is_digits(group))
        && is_digits(fraction)
}

/// Returns whether the text is `1,234` or `1.234`, whose one mark may be either.
fn is_undecided(text: &str) -> bool {
    text.matches([',', '.']).count() == 1 && GROUPINGS[..2].iter().any(|&marks| is_grouped(text, marks))
}

/// Returns the separator of thousands, if this number can have no other.
fn separator_shown_by(text: &str) -> Option<char> {
    let is_plain = !text.contains([',', ' ', '\'', '’']) && text.find('.') == text.rfind('.');
    if is_plain || is_undecided(text) {
        return None;
    }
    GROUPINGS.into_iter().find(|&marks| is_grouped(text, marks)).map(|(separator, _)| separator)
}

fn ambiguous(cause: String, help: &str, place: Place) -> Error {
    Error::new(ErrorKind::Ambiguous, cause).with_help(help).at(&place)
}

/// The cells of a table, each with its text.
fn contents<'a>(file: &'a Place, rows: &'a Rows) -> impl Iterator<Item = (&'a Range<usize>, &'a str)> + Clone {
    rows.iter().flatten().map(|cell| (cell, &file.text()[unquoted(file.text(), cell.clone())]))
}

impl Marks {
    /// Returns the marks that all cells agree on. A mark that may as well be the other kind is refused.
    pub(super) fn of(file: &Place, rows: &Rows, separator: u8) -> Result<Self> {
        let cells = contents(file, rows);
        let thousands = cells.clone().find_map(|(_, text)| separator_shown_by(text));
        let with_decimal = |mark: char| {
            cells.clone().filter(move |(_, text)| {
                text.contains(mark) && {
                    let bare = Self { has_decimal_comma: false, thousands }.plain(text);
                    bare.contains(mark) && !bare.starts_with('(') && literal(&bare.replace(',', ".")).is_some()
                }
            })
        };
        let comma = with_decimal(',').next();
        let all_undecided = |mark: char| with_decimal(mark).all(|(_, text)| is_undecided(text));
        let doubtful = match (comma, thousands) {
            (Some(_), Some(',')) => comma,
            (_, Some('.')) => with_decimal('.').next(),
            (Some(_), _) => with_decimal('.').next().or(comma.filter(|_| thousands.is_none() && all_undecided(','))),
            (None, None) if separator == b';' => with_decimal('.').next().filter(|_| all_undecided('.')),
            (None, _) => None,
        };
        let Some((cell, text)) = doubtful else { return Ok(Self { has_decimal_comma: comma.is_some(), thousands }) };
        let written = excerpt(text);
        let (decimal, whole) = (written.replace(',', "."), written.replace([',', '.'], ""));
        Err(ambiguous(
            format!("`{written}` is ambiguous here: it may mean {decimal} or {whole}"),
            "write all numbers with a decimal point and without separators of thousands, between commas",
            file.part(cell.clone()),
        ))
    }

    /// Returns a number with a decimal point and no separator of thousands, and any other text as it is.
    pub(super) fn plain(self, text: &str) -> Cow<'_, str> {
        let has_groups =
            |separator: &char| GROUPINGS.into_iter().any(|marks| marks.0 == *separator && is_grouped(text, marks));
        let bare = match self.thousands.filter(has_groups) {
            Some(separator) => Cow::Owned(text.replace(separator, "")),
            None => Cow::Borrowed(text),
        };
        if self.has_decimal_comma && !bare.starts_with('(') && literal(&bare.replace(',', ".")).is_some() {
            return bare.replace(',', ".").into();
        }
        bare
    }
}

/// Returns the inside of `(1,300.5)` or `($2.25)`, as an accountant writes a negative amount.
fn amount(text: &str) -> Option<&str> {
    let inside = text.trim_start_matches(['$', ' ']).strip_prefix('(')?.strip_suffix(')')?.trim_matches(['$', ' ']);
    let is_plain = inside.chars().all(|c| c.is_ascii_digit() || ",.".contains(c));
    let is_spaced = GROUPINGS[2..].iter().any(|&marks| is_grouped(inside, marks));
    (is_plain && inside.matches('.').count() < 2 || is_spaced).then_some(inside)
}

/// Returns whether the text is a date such as `2026-01-02`, `1/2/2026` or `2-Jan`, which would read as arithmetic.
fn is_date(text: &str) -> bool {
    const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let Some(mark) = ['-', '/'].into_iter().find(|&mark| text.trim_start_matches('-').contains(mark)) else {
        return false;
    };
    let is_part = |part: &str| is_digits(part) && part.len() <= 4 || MONTHS.contains(&part);
    let mut parts = text.split(mark);
    parts.clone().all(is_part) && (parts.clone().count() == 3 || parts.any(|part| MONTHS.contains(&part)))
}

/// Refuses the cells that mean one thing in a spreadsheet and another in a formula.
pub(super) fn check_formats(file: &Place, rows: &Rows) -> Result<()> {
    let mut cells = contents(file, rows);
    // Fortran and C++ write every complex number as a pair, and no spreadsheet has only negative amounts.
    let is_pair = |text: &str| text.starts_with('(') && text.contains(',') && literal(text).is_some();
    let is_sure_pair = |text: &str| is_pair(text) && !amount(text).is_some_and(|x| is_grouped(x, GROUPINGS[0]));
    let has_pairs = cells.clone().all(|(_, text)| is_pair(text) || text == "0")
        && cells.clone().any(|(_, text)| is_sure_pair(text));
    if let Some((cell, text)) = cells.clone().find(|(_, text)| !has_pairs && amount(text).is_some()) {
        let other = if text.contains(',') { "a complex number" } else { "a positive one in brackets" };
        return Err(ambiguous(
            format!("`{}` is ambiguous: it may mean a negative amount, or {other}", excerpt(text)),
            "write a negative number as -2.25, and a complex one as 1+2j",
            file.part(cell.clone()),
        ));
    }
    match cells.find(|(_, text)| is_date(text)) {
        Some((cell, text)) => Err(ambiguous(
            format!("`{text}` is ambiguous: it may mean a date, or arithmetic"),
            "a spreadsheet turns 1/2 into a date unless the cell is text; write the number as a decimal",
            file.part(cell.clone()),
        )),
        None => Ok(()),
    }
}
