//! Polynomials as programs print them, such as `3*x^2*y + (-5)*x - 1`, read with no expression tree in between.

use std::cmp::Reverse;

use crate::budget::MAX_EXPONENT;
use crate::error::Place;
use crate::expr::tree::natural_key;
use crate::poly::{Poly, Polynomial, Polynomials};
use crate::{Expr, syntax};

/// Only a matrix in so few variables can be large enough for its reading to take time.
const MAX_VARIABLES: usize = 4;

type Term = ([u32; MAX_VARIABLES], i64);

/// Returns the ring and the entries, if all are such polynomials. Anything else is left to the parser.
pub(super) fn polynomials<'a>(cells: impl Iterator<Item = &'a str>) -> Option<(Polynomials, Vec<Polynomial>)> {
    let (mut names, mut terms, mut ends) = (Vec::new(), Vec::new(), vec![0]);
    for cell in cells {
        scan(cell, &mut names, &mut terms)?;
        ends.push(terms.len());
    }
    // The parser may take a name for a constant or a function, `e^3` for the exponential, and `x_+` for a name.
    let is_symbol = |name: &&str| {
        !["e", "E", "im"].contains(name)
            && !super::cells::is_missing(name)
            && !name.ends_with('_')
            && syntax::parse_alone(&[], Place::whole("name", name)).is_ok_and(|e| e == Expr::symbol(name))
    };
    // It also knows whether `xy` beside `x` and `y` may be their product.
    let is_compound = |name: &&str| {
        let is_first = |other: &str| name.strip_prefix(other).is_some_and(|rest| rest.starts_with(char::is_alphabetic));
        names.iter().any(|other| is_first(other) || name[1..].contains(other))
    };
    if names.is_empty() || !names.iter().all(is_symbol) || names.iter().any(is_compound) {
        return None;
    }
    let mut order = Vec::from_iter(0..MAX_VARIABLES);
    // The first name is the last variable, which weighs most.
    order[..names.len()].sort_by_key(|&k| Reverse(natural_key(names[k])));
    terms.iter_mut().for_each(|term| term.0 = std::array::from_fn(|k| term.0[order[k]]));
    let entries = ends.windows(2).map(|range| Poly::of_exponents(&mut terms[range[0]..range[1]]).into()).collect();
    Some((Polynomials::new(order[..names.len()].iter().rev().map(|&k| names[k])), entries))
}

/// Returns the longest start of the text whose bytes pass the test, and moves the text past it and any spaces.
fn take<'a>(text: &mut &'a str, test: impl Fn(&u8) -> bool) -> &'a str {
    let (head, tail) = text.split_at(text.bytes().take_while(test).count());
    *text = tail.trim_ascii_start();
    head
}

fn eat(text: &mut &str, mark: &str) -> bool {
    text.strip_prefix(mark).map(|rest| *text = rest.trim_ascii_start()).is_some()
}

fn number(text: &mut &str) -> Option<i64> {
    take(text, u8::is_ascii_digit).parse().ok()
}

/// Adds the terms of a cell, and the names that are new.
fn scan<'a>(mut text: &'a str, names: &mut Vec<&'a str>, terms: &mut Vec<Term>) -> Option<()> {
    let (text, first) = (&mut text, terms.len());
    while !text.is_empty() || terms.len() == first {
        let sign = if eat(text, "-") { -1 } else { (eat(text, "+") || terms.len() == first).then_some(1)? };
        let (mut exponents, mut coefficient): Term = ([0; MAX_VARIABLES], sign);
        loop {
            if eat(text, "(-") {
                coefficient = coefficient.checked_mul(-number(text).filter(|_| eat(text, ")"))?)?;
            } else if text.starts_with(|c: char| c.is_ascii_alphabetic()) {
                let name = take(text, |byte| byte.is_ascii_alphanumeric() || *byte == b'_');
                let k = names.iter().position(|known| *known == name).unwrap_or(names.len());
                names.extend((k == names.len()).then_some(name));
                let power = if eat(text, "^") || eat(text, "**") { number(text)? } else { 1 };
                let total = power.checked_add((*exponents.get(k)?).into()).filter(|total| *total <= MAX_EXPONENT)?;
                exponents[k] = total as u32;
            } else {
                coefficient = coefficient.checked_mul(number(text)?)?;
            }
            if !eat(text, "*") {
                break;
            }
        }
        terms.push((exponents, coefficient));
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ring::Ring;

    #[test]
    fn it_agrees_with_the_parser_or_leaves_the_text_to_it() {
        let pieces =
            ["x", "y1", "pi", "e", "2", "07", "0", "(-3)", "^", "**", "*", "*", "+", " - ", " ", "^2", "1e3", "_"];
        let (mut rng, mut count) = (fastrand::Rng::with_seed(3), 0);
        for _ in 0..30_000 {
            let text = String::from_iter((0..rng.usize(1..7)).map(|_| pieces[rng.usize(..pieces.len())]));
            if let Some((ring, entries)) = polynomials([text.as_str()].into_iter()) {
                let parsed = ring.of_expr(&text.parse().expect(&text)).expect(&text);
                assert!(ring.equal(&parsed, &entries[0]), "{text}");
                count += 1;
            }
        }
        assert!(count > 500);
    }
}
