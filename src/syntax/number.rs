//! Numerals.

use num_bigint::BigInt;

use crate::budget::{MAX_BITS, MAX_EXPONENT};
use crate::error::{Error, Result};
use crate::ring::int::Int;
use crate::ring::rat::Rat;

/// The parts of an unsigned numeral such as `12.5e-3`.
#[derive(Clone, Copy)]
pub(crate) struct Numeral<'a> {
    pub(crate) whole: &'a str,
    pub(crate) fraction: Option<&'a str>,
    pub(crate) exponent: Option<&'a str>,
    /// The number of bytes that it takes up.
    pub(crate) length: usize,
}

fn digits(text: &str) -> &str {
    &text[..text.bytes().take_while(u8::is_ascii_digit).count()]
}

impl<'a> Numeral<'a> {
    /// Reads the numeral at the start of the text. Fortran's `1.5D+00` counts where `fortran` is set.
    pub(crate) fn scan(text: &'a str, fortran: bool) -> Option<Self> {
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
        let markers: &[&str] = if fortran { &["e", "E", "*^", "D", "d"] } else { &["e", "E", "*^"] };
        let exponent = markers.iter().find_map(|marker| {
            let signed = text[length..].strip_prefix(marker)?;
            let unsigned = signed.strip_prefix(['+', '-', '−']).unwrap_or(signed);
            let end = signed.len() - unsigned.len() + digits(unsigned).len();
            (!digits(unsigned).is_empty()).then(|| (marker.len() + end, &signed[..end]))
        });
        Some(Self { whole, fraction, exponent: exponent.map(|e| e.1), length: length + exponent.map_or(0, |e| e.0) })
    }

    pub(crate) fn is_integer(&self) -> bool {
        self.fraction.is_none() && self.exponent.is_none()
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.whole.bytes().chain(self.fraction.unwrap_or("").bytes()).all(|digit| digit == b'0')
    }

    pub(crate) fn exact(&self) -> Result<Rat> {
        if let (true, Ok(small)) = (self.is_integer(), self.whole.parse::<i64>()) {
            return Ok(small.into());
        }
        let (fraction, max_digits) = (self.fraction.unwrap_or(""), MAX_BITS as usize * 3 / 10);
        if self.whole.len() + fraction.len() > max_digits {
            return Err(Error::limit(format!("the number is longer than the limit of {max_digits} digits")));
        }
        let exponent = self.exponent.map_or(Some(0), |e| e.replace('−', "-").parse::<i64>().ok());
        let exponent = exponent.filter(|e| e.unsigned_abs() <= MAX_EXPONENT as u64);
        let exponent =
            exponent.ok_or_else(|| Error::limit(format!("the power of ten is beyond the limit of {MAX_EXPONENT}")))?;
        let all = Int::from(BigInt::parse_bytes([self.whole, fraction].concat().as_bytes(), 10).unwrap_or_default());
        let shift = exponent - fraction.len() as i64;
        let power = Int::Small(10).pow(shift.unsigned_abs() as u32);
        Ok(if shift < 0 { Rat::new(all, power) } else { (&all * &power).into() })
    }

    /// Returns the nearest float.
    pub(crate) fn rounded(&self) -> f64 {
        let exponent = self.exponent.unwrap_or("0").replace('−', "-");
        format!("0{}.{}e{exponent}", self.whole, self.fraction.unwrap_or("")).parse().unwrap_or(f64::NAN)
    }
}
