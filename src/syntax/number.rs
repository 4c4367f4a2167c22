//! Numerals.

use num_bigint::BigInt;

use crate::budget::{MAX_BITS, MAX_EXPONENT};
use crate::error::{Error, ErrorKind, Result, excerpt};
use crate::ring::int::Int;
use crate::ring::rat::Rat;

/// The parts of an unsigned numeral such as `12.5e-3`.
#[derive(Clone, Copy)]
pub(crate) struct Numeral<'a> {
    pub(crate) whole: &'a str,
    pub(crate) fraction: Option<&'a str>,
    pub(crate) exponent: Option<&'a str>,
    radix: u32,
    /// The letter before the exponent. Julia's `f` marks single precision.
    pub(crate) marker: Option<char>,
    /// The number of bytes that it takes up.
    pub(crate) length: usize,
}

/// Returns the leading digits, with the underscores that stand between two of them.
fn digits_in(text: &str, radix: u32) -> &str {
    let is_digit = |k: usize| text.as_bytes().get(k).is_some_and(|&byte| char::from(byte).is_digit(radix));
    let is_inner = |k: usize| k > 0 && text.as_bytes()[k] == b'_' && is_digit(k + 1);
    &text[..(0..text.len()).take_while(|&k| is_digit(k) || is_inner(k)).count()]
}

/// Fortran's kinds, as in `1.5_8`, are no digits.
fn digits(text: &str) -> &str {
    let all = digits_in(text, 10);
    ["_4", "_8", "_10", "_16"].iter().find_map(|kind| all.strip_suffix(kind)).unwrap_or(all)
}

impl<'a> Numeral<'a> {
    /// Reads the numeral at the start of the text. Fortran's `1.5D+00`, Julia's `1.5f0` and the like count only `in_table`.
    pub(crate) fn scan(text: &'a str, in_table: bool) -> Option<Self> {
        for (prefix, radix) in [("0x", 16), ("0X", 16), ("0o", 8), ("0b", 2)] {
            if let Some(whole) =
                text.strip_prefix(prefix).map(|rest| digits_in(rest, radix)).filter(|all| !all.is_empty())
            {
                return Some(Self {
                    whole,
                    fraction: None,
                    exponent: None,
                    radix,
                    marker: None,
                    length: 2 + whole.len(),
                });
            }
        }
        let whole = digits(text);
        let fraction = text[whole.len()..].strip_prefix('.').map(digits);
        if whole.is_empty() && fraction.is_none_or(str::is_empty) {
            return None;
        }
        let mut length = whole.len() + fraction.map_or(0, |fraction| fraction.len() + 1);
        // Mathematica marks a number's precision, as in 1.5`20.
        if let Some(mark) = text[length..].strip_prefix('`') {
            length += 1 + mark.bytes().take_while(|b| b.is_ascii_digit() || b"`.".contains(b)).count();
        }
        // Maxima's b and Fortran's Q are usual names of parameters, so they need a point before them.
        let count = if !in_table {
            3
        } else if fraction.is_some() {
            9
        } else {
            6
        };
        let exponent = ["e", "E", "*^", "D", "d", "f", "b", "Q", "q"][..count].iter().find_map(|marker| {
            let signed = text[length..].strip_prefix(marker)?;
            let unsigned = signed.strip_prefix(['+', '-', '−']).unwrap_or(signed);
            let end = signed.len() - unsigned.len() + digits(unsigned).len();
            (!digits(unsigned).is_empty()).then(|| (marker.len() + end, &signed[..end]))
        });
        let marker = exponent.and(text[length..].chars().next());
        length += exponent.map_or(0, |e| e.0);
        Some(Self { whole, fraction, exponent: exponent.map(|e| e.1), radix: 10, marker, length })
    }

    /// Reads the numeral at the start of an expression. What goes on as the numeral of another language is refused.
    pub(super) fn in_expression(text: &'a str) -> Result<Option<Self>> {
        let (Some(short), Some(long)) = (Self::scan(text, false), Self::scan(text, true)) else { return Ok(None) };
        let (number, rest) = text.split_at(short.length);
        let cause = if short.fraction.is_some() && long.length > short.length {
            format!("`{}` is ambiguous: a number with an exponent, or a product", excerpt(&text[..long.length]))
        } else if rest.starts_with('_')
            || short.radix != 10 && rest.starts_with(|c: char| c.is_alphanumeric() || c == '.')
        {
            format!("the number {} has a suffix that is not known", excerpt(number))
        } else {
            return Ok(Some(short));
        };
        Err(Error::new(ErrorKind::Ambiguous, cause).with_help("write a number as 1.5e3, and a product with *"))
    }

    /// Returns whether it reads as well as a sum with a symbol, as `0.5q+1` does, since no program pads the exponent.
    pub(crate) fn may_be_sum(&self) -> bool {
        let is_short = |exponent: &str| matches!(exponent.as_bytes(), [b'+' | b'-', b'1'..=b'9', ..]);
        matches!(self.marker, Some('b' | 'q' | 'Q')) && self.exponent.is_some_and(is_short)
    }

    pub(crate) fn is_integer(&self) -> bool {
        self.fraction.is_none() && self.exponent.is_none()
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.whole.bytes().chain(self.fraction.unwrap_or("").bytes()).all(|digit| b"0_".contains(&digit))
    }

    pub(crate) fn exact(&self) -> Result<Rat> {
        if let (true, Ok(small)) = (self.is_integer(), i64::from_str_radix(self.whole, self.radix)) {
            return Ok(small.into());
        }
        let (fraction, max_digits) = (&self.fraction.unwrap_or("").replace('_', "")[..], MAX_BITS as usize * 3 / 10);
        if self.whole.len() + fraction.len() > max_digits {
            return Err(Error::limit(format!("the number is longer than the limit of {max_digits} digits")));
        }
        let exponent = self.exponent.map_or(Some(0), |e| e.replace('−', "-").parse::<i64>().ok());
        let exponent = exponent.filter(|e| e.unsigned_abs() <= MAX_EXPONENT as u64);
        let exponent =
            exponent.ok_or_else(|| Error::limit(format!("the power of ten is beyond the limit of {MAX_EXPONENT}")))?;
        let all =
            Int::from(BigInt::parse_bytes([self.whole, fraction].concat().as_bytes(), self.radix).unwrap_or_default());
        let shift = exponent - fraction.len() as i64;
        let power = Int::Small(10).pow(shift.unsigned_abs() as u32);
        Ok(if shift < 0 { Rat::new(all, power) } else { (&all * &power).into() })
    }

    /// Returns the nearest float.
    pub(crate) fn rounded(&self) -> f64 {
        if self.radix != 10 {
            return self.exact().map_or(f64::NAN, |q| q.to_f64());
        }
        let text = format!("0{}.{}e{}", self.whole, self.fraction.unwrap_or(""), self.exponent.unwrap_or("0"));
        text.parse().or_else(|_| text.replace('−', "-").replace('_', "").parse()).unwrap_or(f64::NAN)
    }
}
