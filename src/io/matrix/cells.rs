//! The entries of a matrix in a text, and the ring that they have in common.

use std::borrow::Cow;
use std::ops::Range;

use num_complex::Complex64;

use super::marks::Marks;
use crate::error::{Place, excerpt};
use crate::io::decode::check_room;
use crate::poly::{Polynomial, Polynomials};
use crate::ring::rat::Rat;
use crate::syntax::Scope;
use crate::syntax::number::Numeral;
use crate::syntax::table::Table;
use crate::{Error, ErrorKind, Expr, Result, Setting, budget};

/// The memory for a fraction in the dense matrix and in the sparse one, each in a vector that doubles as it grows.
const BYTES_OF_A_FRACTION: usize = 160;
/// The memory for a token and its node in an expression. A text has at most one token for each byte.
const BYTES_OF_A_TOKEN: usize = 256;

pub(super) struct Cells<'a> {
    pub(super) file: &'a Place,
    pub(super) table: Table,
    pub(super) marks: Marks,
    /// The power of ten that multiplies every entry.
    pub(super) scale: i32,
    /// Whether `0.1-100` is a number with an exponent.
    pub(super) is_fortran: bool,
}

pub(super) enum Values {
    Real(Vec<f64>),
    Complex(Vec<Complex64>),
    Exact(Vec<Rat>),
    Polynomial(Polynomials, Vec<Polynomial>),
    Symbolic(Vec<Expr>),
}

/// A signed numeral.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    negative: bool,
    numeral: Numeral<'a>,
}

impl<'a> Part<'a> {
    /// Returns the part at the start, and the rest of the text.
    pub(super) fn scan(text: &'a str) -> Option<(Self, &'a str)> {
        let unsigned = text.strip_prefix(['+', '-', '−']).map_or(text, str::trim_start);
        let numeral = Numeral::scan(unsigned, true)?;
        Some((Self { negative: text.starts_with(['-', '−']), numeral }, &unsigned[numeral.length..]))
    }

    pub(super) fn exact(&self) -> Result<Rat> {
        self.numeral.exact().map(|q| if self.negative { -&q } else { q })
    }

    pub(super) fn rounded(&self) -> Result<f64> {
        match self.numeral.rounded() {
            x if x.is_finite() && (x != 0.0 || self.numeral.is_zero()) => Ok(if self.negative { -x } else { x }),
            _ => Err(Error::invalid("this number is beyond the finite range of floats")
                .with_cure("§ reads it as a fraction", &[Setting::Exact])),
        }
    }
}

/// Returns the real and the imaginary part of `1.5`, `2j`, `(1+2j)`, `1 - 2.5*I` or Fortran's `(1.0,2.0)`.
pub(super) fn literal(text: &str) -> Option<[Option<Part<'_>>; 2]> {
    let inside = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let text = inside.map_or(text, str::trim);
    let is_unit = |rest: &str| {
        matches!(rest, "j" | "J" | "i" | "im") || rest.trim_start().trim_start_matches('*').trim_start() == "I"
    };
    match Part::scan(text)? {
        (re, "") => Some([Some(re), None]),
        (im, rest) if is_unit(rest) => Some([None, Some(im)]),
        (re, rest) => {
            let rest = rest.trim_start();
            let (im, unit) =
                Part::scan(rest.strip_prefix([',']).or(rest.strip_prefix('+')).map_or(rest, str::trim_start))?;
            let is_pair = rest.starts_with(',') && unit.is_empty() && inside.is_some();
            (is_pair || rest.starts_with(['+', '-', '−']) && is_unit(unit)).then_some([Some(re), Some(im)])
        }
    }
}

/// What programs write for a value that is missing or not finite, in small letters.
const MISSING: &str = "nan na n/a <na> nat null none nothing missing inf infinity indeterminate undefined true false";

pub(super) fn is_missing(text: &str) -> bool {
    let word = text.trim_matches(['+', '-', '(', ')']).to_lowercase();
    let is_complex_nan = word.ends_with('j') && (word.contains("nan") || word.contains("inf"));
    is_complex_nan || word.starts_with('#') || MISSING.split(' ').any(|known| known == word)
}

/// Returns a cell without its quotes.
pub(super) fn unquoted(text: &str, cell: Range<usize>) -> Range<usize> {
    match text[cell.clone()].as_bytes() {
        [b'"', _, .., b'"'] | [b'\'', _, .., b'\''] => {
            crate::syntax::table::trimmed(text, cell.start + 1..cell.end - 1)
        }
        _ => cell,
    }
}

/// Returns where the exponent starts in `0.1234-100`: Fortran leaves out the E if the exponent has three digits.
fn bare_exponent(text: &str) -> Option<usize> {
    let (part, rest) = Part::scan(text)?;
    let is_mantissa =
        part.numeral.whole.len() <= 1 && part.numeral.fraction.is_some() && part.numeral.exponent.is_none();
    (is_mantissa && matches!(rest.as_bytes(), [b'+' | b'-', b'1'..=b'9', b'0'..=b'9', b'0'..=b'9']))
        .then(|| text.len() - 4)
}

impl Cells<'_> {
    fn written(&self) -> impl Iterator<Item = (&Range<usize>, &str)> {
        self.table.rows.iter().flatten().map(|cell| (cell, &self.file.text()[cell.clone()]))
    }

    /// Returns whether Fortran's bare exponents occur. Beside anything but numbers they may be differences.
    pub(super) fn has_bare_exponents(&self) -> Result<bool> {
        let Some((cell, text)) = self.written().find(|cell| bare_exponent(cell.1).is_some()) else { return Ok(false) };
        if self.written().all(|(_, text)| bare_exponent(text).is_some() || literal(text).is_some()) {
            return Ok(true);
        }
        let cause = format!("`{}` is ambiguous: a sum, or a number with Fortran's exponent", excerpt(text));
        Err(Error::new(ErrorKind::Ambiguous, cause)
            .with_help("write an exponent with E, and a sum with spaces around its sign")
            .at(&self.file.part(cell.clone())))
    }

    /// Refuses `1.5b-3`, unless it stands in Maxima's `matrix`, where a product would have its `*`.
    pub(super) fn check_exponents(&self) -> Result<()> {
        let is_doubtful = |text: &str| {
            text.contains(['b', 'q', 'Q']) && Part::scan(text).is_some_and(|pair| pair.0.numeral.may_be_sum())
        };
        match self.written().find(|cell| is_doubtful(cell.1)).filter(|_| !self.file.text().contains("matrix(")) {
            Some((cell, text)) => {
                let cause = format!("`{}` is ambiguous: a number with an exponent, or a sum", excerpt(text));
                let error =
                    Error::new(ErrorKind::Ambiguous, cause).with_help("write an exponent with e, and a product with *");
                Err(error.at(&self.file.part(cell.clone())))
            }
            None => Ok(()),
        }
    }

    pub(super) fn has_single_numerals(&self) -> bool {
        self.written().any(|(_, text)| {
            text.contains('f') && Part::scan(text).is_some_and(|(part, _)| part.numeral.marker == Some('f'))
        })
    }

    /// Returns a number with the common factor in it. Anything else gets that factor in front.
    fn scaled(&self, text: &str) -> String {
        let show = |part: Option<Part>| match part {
            Some(Part { negative, numeral }) => {
                let (sign, fraction) = (if negative { '-' } else { '+' }, numeral.fraction.unwrap_or("0"));
                format!("{sign}{}.{fraction}e{}", numeral.whole, self.scale)
            }
            None => "+0".into(),
        };
        match literal(text).filter(|_| !text.contains(|c: char| c.is_alphabetic() && c != 'i')) {
            Some([re, None]) => show(re),
            Some([re, im]) => format!("{}{}j", show(re), show(im)),
            None => format!("1e{}*({text})", self.scale),
        }
    }

    fn content(&self, cell: &Range<usize>) -> Cow<'_, str> {
        let (written, inner) =
            (&self.file.text()[cell.clone()], &self.file.text()[unquoted(self.file.text(), cell.clone())]);
        match inner {
            _ if cell.is_empty() => "0".into(),
            _ if self.scale != 0 => self.scaled(inner).into(),
            _ if self.is_fortran
                && let Some(k) = bare_exponent(inner) =>
            {
                format!("{}E{}", &inner[..k], &inner[k..]).into()
            }
            _ if written.starts_with('"') && ["\\\\", "\\u", "\\/"].iter().any(|escape| inner.contains(escape)) => {
                serde_json::from_str::<String>(written).map_or(inner.into(), Cow::Owned)
            }
            _ => self.marks.plain(inner),
        }
    }

    /// Returns floats if there are decimals and nothing but numerals, unless `exact` holds.
    pub(super) fn values<'c>(
        &self,
        cells: impl Iterator<Item = &'c Range<usize>> + Clone,
        exact: bool,
    ) -> Result<Values> {
        let (mut numerals, mut decimal, mut complex) = (true, false, false);
        for cell in cells.clone() {
            let Some([re, im]) =
                literal(&self.content(cell)).map(|parts| parts.map(|part| part.map(|part| part.numeral.is_integer())))
            else {
                numerals = false;
                break;
            };
            (decimal, complex) = (decimal || re == Some(false) || im == Some(false), complex || im.is_some());
        }
        let at = |cell: &Range<usize>, error: Error| error.at(&self.file.part(cell.clone()));
        if numerals && decimal && !exact {
            let rounded = |cell: &Range<usize>| {
                budget::checkpoint();
                let [re, im] = literal(&self.content(cell))
                    .unwrap_or_default()
                    .map(|part| part.map_or(Ok(0.0), |part| part.rounded().map_err(|error| at(cell, error))));
                Ok(Complex64::new(re?, im?))
            };
            return if complex {
                cells.map(rounded).collect::<Result<_>>().map(Values::Complex)
            } else {
                cells.map(|cell| Ok(rounded(cell)?.re)).collect::<Result<_>>().map(Values::Real)
            };
        }
        check_room("the entries", BYTES_OF_A_FRACTION * cells.clone().count())?;
        let fractions =
            cells.clone().map(|cell| fraction(&self.content(cell)).map(|q| q.map_err(|error| at(cell, error))));
        if let Some(values) = fractions.collect::<Option<Result<Vec<_>>>>() {
            return values.map(Values::Exact);
        }
        check_room("the entries", BYTES_OF_A_TOKEN * self.file.text().len())?;
        let is_as_written = self.scale == 0 && !self.table.latex;
        let texts = cells.clone().map(|cell| &self.file.text()[unquoted(self.file.text(), cell.clone())]);
        if let Some((ring, entries)) = is_as_written.then(|| super::plain::polynomials(texts)).flatten() {
            return Ok(Values::Polynomial(ring, entries));
        }
        self.expressions(cells, numerals).map(Values::Symbolic)
    }

    /// Beside symbols, `2i` may be a product, so only real numerals pass by the parser then.
    fn expressions<'c>(&self, cells: impl Iterator<Item = &'c Range<usize>>, numerals: bool) -> Result<Vec<Expr>> {
        let (mut scope, mut entries) = (Scope::new(&[]), Vec::new());
        scope.entries = true;
        for cell in cells {
            budget::checkpoint();
            let (content, place) = (self.content(cell), || self.file.part(unquoted(self.file.text(), cell.clone())));
            if is_missing(&content) {
                return Err(Error::invalid(format!("the entry {} is not a finite number", excerpt(&content)))
                    .with_help("give every entry a finite value")
                    .at(&place()));
            }
            entries.push(match literal(&content).filter(|parts| numerals || parts[1].is_none()) {
                Some(parts) => {
                    let [re, im] = parts.map(|part| {
                        part.map_or(Ok(Rat::ZERO), |part| part.exact())
                            .map(Expr::number)
                            .map_err(|error| error.at(&place()))
                    });
                    Ok(re? + im? * Expr::i())
                }
                None if let Cow::Owned(decoded) = &content => {
                    Err(self.table.text(Place::whole("an entry", decoded))?)
                }
                None => Err(self.table.text(place())?),
            });
        }
        entries.iter().filter_map(|entry| entry.as_ref().err()).for_each(|text| scope.survey(text));
        scope.check_names()?;
        entries.into_iter().map(|entry| entry.or_else(|text| scope.expression(&text))).collect()
    }
}

/// Returns the value of a real numeral, or of a quotient of two.
fn fraction(text: &str) -> Option<Result<Rat>> {
    let (above, rest) = Part::scan(text)?;
    if rest.is_empty() {
        return Some(above.exact());
    }
    let (below, _) = Part::scan(rest.strip_prefix("//").or(rest.strip_prefix('/'))?)
        .filter(|(below, rest)| rest.is_empty() && !below.numeral.is_zero())?;
    Some(above.exact().and_then(|above| Ok(&above / &below.exact()?)))
}
