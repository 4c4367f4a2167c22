//! The grammar of expressions: sums, products written or implied, powers and brackets.

use std::ops::Range;

use super::Scope;
use super::lexer::{Gap, Lexeme, Text, Token, too_deep};
use super::scope::is_unit;
use crate::budget::{self, MAX_DEPTH};
use crate::error::{Error, ErrorKind, Place, Result, Setting, excerpt};
use crate::expr::tree::Kind;
use crate::expr::{Assumptions, Expr};

/// The work of reading one number, name or bracket, in the unit of the budget.
const ATOM_WORK: usize = 100;

pub(super) struct Parser<'a> {
    pub(super) scope: &'a Scope,
    pub(super) text: &'a Text,
    lexemes: Vec<Lexeme>,
    pub(super) at: usize,
    depth: usize,
    /// Whether a `|` would close an absolute value here.
    in_bars: bool,
    /// The indices with their values, the innermost last, and the tokens that sums and products have gone through.
    pub(super) indices: Vec<(String, i64)>,
    pub(super) tokens_read: usize,
    /// How many integrals the text is inside.
    pub(super) open_integrals: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn new(scope: &'a Scope, text: &'a Text, lexemes: Vec<Lexeme>) -> Self {
        Self {
            scope,
            text,
            lexemes,
            at: 0,
            depth: 0,
            in_bars: false,
            indices: Vec::new(),
            tokens_read: 0,
            open_integrals: 0,
        }
    }

    /// Returns the tokens from here on. The last is always `End`.
    pub(super) fn ahead(&self) -> &[Lexeme] {
        &self.lexemes[self.at.min(self.lexemes.len() - 1)..]
    }

    pub(super) fn peek(&self) -> &Token {
        &self.ahead()[0].token
    }

    pub(super) fn eat(&mut self, mark: char) -> bool {
        let found = *self.peek() == Token::Mark(mark);
        self.at += usize::from(found);
        found
    }

    /// Returns the place of the tokens from `start` up to here.
    pub(super) fn since(&self, start: usize) -> Place {
        self.place(start..self.at)
    }

    fn place(&self, tokens: Range<usize>) -> Place {
        let at = |k: usize| &self.lexemes[k.min(self.lexemes.len() - 1)].range;
        self.text.place.part(at(tokens.start).start..at(tokens.end.max(tokens.start + 1) - 1).end)
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Error {
        let place = self.place(self.at..self.at + 1);
        let found = if *self.peek() == Token::End { "the end".into() } else { format!("`{}`", excerpt(place.text())) };
        Error::syntax(format!("expected {wanted}, but found {found}")).at(&place)
    }

    pub(super) fn ambiguous(&self, start: usize, one: &str, other: &str) -> Error {
        let (place, one, other) = (self.since(start), excerpt(one), excerpt(other));
        Error::new(
            ErrorKind::Ambiguous,
            format!("`{}` is ambiguous: it may mean {one} or {other}", excerpt(place.text())),
        )
        .with_help(format!("write {one} or {other}"))
        .at(&place)
    }

    pub(super) fn whole<T>(mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let value = rule(&mut self)?;
        match self.peek() {
            Token::End => Ok(value),
            Token::Close(_) => {
                Err(Error::syntax("this closing bracket has no opening one").at(&self.place(self.at..self.at + 1)))
            }
            Token::Mark(',') => Err(self.unexpected("an operator").with_help("write decimals with a point, as 1.5")),
            _ => Err(self.unexpected("an operator")),
        }
    }

    pub(super) fn equation(&mut self) -> Result<(Expr, Expr)> {
        let left = self.sum()?;
        if self.eat('=') { Ok((left, self.sum()?)) } else { Err(self.unexpected("`=`")) }
    }

    pub(super) fn inequalities(&mut self, known: Assumptions) -> Result<Assumptions> {
        let mut known = self.chain(known)?;
        while self.eat(',') || self.eat('&') {
            known = self.chain(known)?;
        }
        Ok(known)
    }

    /// Adds a chain of inequalities, such as `0 < r < R`.
    pub(super) fn chain(&mut self, mut known: Assumptions) -> Result<Assumptions> {
        let (start, mut left, mut count) = (self.at, self.sum()?, 0);
        while let Some(relation) = "<>≤≥≠".chars().find(|&relation| self.eat(relation)) {
            let (right, strict) = (self.sum()?, "<>".contains(relation));
            known = match relation {
                '>' | '≥' => known.with(left, right.clone(), strict, Some(self.since(start))),
                '<' | '≤' => known.with(right.clone(), left, strict, Some(self.since(start))),
                _ => known,
            };
            (left, count) = (right, count + 1);
        }
        if count == 0 {
            let help = "write one inequality for each name, as \"a > 0\"; to give a value, use [let] or §";
            return Err(self.unexpected("`<` or `>`").with_cure(help, &[Setting::Values]));
        }
        Ok(known)
    }

    pub(super) fn sum(&mut self) -> Result<Expr> {
        let (start, mut terms) = (self.at, vec![self.term()?]);
        while matches!(self.peek(), Token::Mark('+' | '-')) {
            terms.push(self.term()?);
        }
        let sum = Expr::sum(terms);
        sum.check_limits().map_err(|error| error.at(&self.since(start)))?;
        Ok(sum)
    }

    pub(super) fn starts_factor(&self) -> bool {
        match self.peek() {
            Token::Mark(mark) => *mark == '|' && !self.in_bars,
            Token::Close(_) | Token::End => false,
            _ => true,
        }
    }

    fn term(&mut self) -> Result<Expr> {
        let (start, mut factors) = (self.at, vec![self.signed()?]);
        // The position of the last `/`, while the factor after it is the last one read.
        let mut slash = None;
        loop {
            let here = self.at;
            if self.eat('*') {
                factors.push(self.signed()?);
            } else if self.eat('/') {
                let denominator = self.signed()?;
                factors.push(self.raise(&denominator, (-1).into(), here + 1));
                slash = Some(here);
                continue;
            } else if let Some(mark) = ['∧', '⊗'].into_iter().find(|&mark| self.eat(mark)) {
                let pair = [Expr::product(factors.drain(..)), self.scaled_form()?];
                let product =
                    Expr::from(if mark == '∧' { Kind::Wedge(pair) } else { Kind::Tensor(pair) }).at(self.since(start));
                product.check_limits().map_err(|error| error.at(product.place()))?;
                factors.push(product);
            } else if self.starts_factor() {
                factors.push(self.implied_factor(start, slash)?);
            } else {
                let product = Expr::product(factors);
                return Ok(if product.has_differential() && product.place().is_none() {
                    product.at(self.since(start))
                } else {
                    product
                });
            }
            slash = None;
        }
    }

    /// Parses the factors after a wedge up to the first differential, as in `dx ∧ 2 r dy`.
    fn scaled_form(&mut self) -> Result<Expr> {
        let mut factors = vec![self.signed()?];
        while !factors[factors.len() - 1].has_differential() && (self.eat('*') || self.starts_factor()) {
            factors.push(self.signed()?);
        }
        Ok(Expr::product(factors))
    }

    fn implied_factor(&mut self, start: usize, slash: Option<usize>) -> Result<Expr> {
        let (here, before) = (self.at, &self.lexemes[self.at - 1].token);
        if matches!(self.peek(), Token::Number(_)) && self.ahead()[0].gap != Gap::Explicit && !self.text.mathematica {
            return Err(self.unexpected("an operator").with_help("write * for a product, or ^ for a power"));
        }
        let index = self
            .ahead()
            .iter()
            .skip(1)
            .find(|lexeme| !matches!(lexeme.token, Token::Number(_) | Token::Mark('-' | '+')));
        if let (Token::Word(name) | Token::Name(name), Token::Open('['), Gap::None) =
            (before, self.peek(), self.ahead()[0].gap)
            && index.is_some_and(|lexeme| lexeme.token == Token::Close(']'))
            && self.index(name).is_none()
        {
            let (name, index) = (name.clone(), self.atom()?);
            let subscript = index.to_string().replace('-', "minus");
            return Err(self.ambiguous(here - 1, &format!("{name}_{subscript}"), &format!("{name}*({index})")));
        }
        let is_open = |word: &str| match word {
            _ if self.index(word).is_some() => false,
            "im" => !self.scope.is_julias_unit(),
            _ => self.scope.entries || !self.scope.bare.contains(word) && (word == "i" || !self.text.latex),
        };
        if matches!(self.peek(), Token::Word(word) if is_open(word)) && is_unit(&self.lexemes, here) {
            self.at += 1;
            let (number, unit) = (self.place(here - 1..here), self.since(here));
            return Err(self.ambiguous(
                here - 1,
                &format!("{}*I", number.text()),
                &format!("{}*{}", number.text(), unit.text()),
            ));
        }
        let factor = self.power()?;
        match slash {
            // A differential is never meant to be in a denominator.
            Some(slash) if !factor.has_differential() && !self.text.mathematica => {
                let start = start + usize::from(matches!(self.lexemes[start].token, Token::Mark('+' | '-')));
                let [above, below, after] =
                    [start..slash, slash + 1..here, here..self.at].map(|tokens| self.place(tokens).text().to_string());
                Err(self.ambiguous(start, &format!("({above}/{below})*{after}"), &format!("{above}/({below}*{after})")))
            }
            _ => Ok(factor),
        }
    }

    /// Runs a rule one level further in.
    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= MAX_DEPTH {
            return Err(too_deep().at(&self.place(self.at..self.at + 1)));
        }
        self.depth += 1;
        let value = rule(self);
        self.depth -= 1;
        value
    }

    fn signed(&mut self) -> Result<Expr> {
        let mut negative = false;
        while let Some(sign) = ['+', '-'].into_iter().find(|&sign| self.eat(sign)) {
            negative ^= sign == '-';
        }
        let value = self.power()?;
        Ok(if negative { -value } else { value })
    }

    fn power(&mut self) -> Result<Expr> {
        let (start, mut base) = (self.at, self.atom()?);
        if self.eat('!') {
            let name = if self.eat('!') { "factorial2" } else { "factorial" };
            base = Expr::call(name, &[base]).map_err(|error| error.at(&self.since(start)))?;
        }
        self.raised(base, start)
    }

    /// Parses the power, if one follows the base that began at `start`.
    pub(super) fn raised(&mut self, base: Expr, start: usize) -> Result<Expr> {
        if !self.eat('^') {
            return Ok(base);
        }
        let (first, exponent) = (self.at, self.exponent()?);
        let next = &self.ahead()[0];
        let (base_text, is_bare) = (self.place(start..first - 1), self.at == first + 1 && next.gap == Gap::None);
        let over_number = self.ahead().get(1).is_some_and(|below| matches!(below.token, Token::Number(_)));
        let is_one = matches!(self.lexemes[first].token, Token::Number(_)) && exponent == 1.into();
        if is_bare && is_one && over_number && self.eat('/') {
            let below = self.atom()?;
            return Err(self.ambiguous(
                start,
                &format!("{}^(1/{below})", base_text.text()),
                &format!("{}/{below}", base_text.text()),
            ));
        } else if is_bare && base_text.text() == "e" && matches!(self.peek(), Token::Word(_) | Token::Name(_)) {
            let after = self.atom()?;
            return Err(self.ambiguous(start, &format!("exp({exponent}*{after})"), &format!("e^{exponent}*{after}")));
        } else if exponent.has_differential() {
            return Ok(Expr::from(Kind::Wedge([base, exponent])).at(self.since(start)));
        }
        Ok(self.raise(&base, exponent, start))
    }

    pub(super) fn exponent(&mut self) -> Result<Expr> {
        self.nested(Self::signed)
    }

    /// Returns the power, marked with the place from `start` up to here.
    pub(super) fn raise(&self, base: &Expr, exponent: Expr, start: usize) -> Expr {
        let keeps_size = exponent.is_literal_zero() && self.scope.matrices.iter().any(|name| base.has_symbol(name));
        let power = if keeps_size { Kind::Power([base.clone(), exponent]).into() } else { base.pow(exponent) };
        if matches!(power.kind(), Kind::Power(_)) && power != *base { power.at(self.since(start)) } else { power }
    }

    pub(super) fn atom(&mut self) -> Result<Expr> {
        let (start, token) = (self.at, self.peek().clone());
        self.at += 1;
        budget::spend(ATOM_WORK);
        match token {
            Token::Number(q) if self.is_before_unit(start)? => {
                self.at += 1;
                Ok(Expr::number(q) * self.imaginary_unit())
            }
            Token::Number(q) => Ok(Expr::number(q)),
            Token::Differential(name) => Ok(Expr::differential(&name).at(self.since(start))),
            Token::Word(name) | Token::Name(name) => self.named(&name, start),
            Token::Euler if self.eat('^') => Ok(self.exponent()?.exp()),
            Token::Euler => Ok(Expr::from(1).exp()),
            Token::D => self.nested(Self::atom).and_then(|f| self.total_differential(&f, start)),
            Token::Partial(name) => self.nested(|parser| parser.partial(&name, start)),
            Token::Frac => {
                let (above, middle) = (self.tex_argument()?, self.at);
                let below = self.tex_argument()?;
                Ok(above * self.raise(&below, (-1).into(), middle))
            }
            Token::Binom => {
                let arguments = [self.tex_argument()?, self.tex_argument()?];
                Expr::call("binomial", &arguments).map_err(|error| error.at(&self.since(start)))
            }
            Token::Open('‹') | Token::Mark('|') => Ok(self.enclosed(start, Self::sum)?.abs().at(self.since(start))),
            Token::Open(_) => self.enclosed(start, Self::sum),
            _ => {
                self.at = start;
                Err(self.unexpected("a number, a name or a bracket"))
            }
        }
    }

    /// Returns √-1. Among matrices [`Expr::i`] stands for the identity.
    pub(super) fn imaginary_unit(&self) -> Expr {
        if self.scope.matrices.is_empty() { Expr::i() } else { Expr::from(-1).sqrt() }
    }

    /// Returns whether the numeral that was just read is an imaginary one, as Python's `1j` and MATLAB's `1i` are.
    fn is_before_unit(&mut self, start: usize) -> Result<bool> {
        let Token::Word(unit) = self.peek().clone() else { return Ok(false) };
        if unit == "im" || self.text.latex || !is_unit(&self.lexemes, self.at) {
            return Ok(false);
        }
        let numeral = self.since(start);
        let is_whole_operand = start > 0 && matches!(self.lexemes[start - 1].token, Token::Mark('^' | '/'));
        // Nobody writes the factor 1 into a product, and whoever writes `*` elsewhere would write it here.
        let is_one = matches!(numeral.text(), "1" | "1." | "1.0");
        let is_starred = unit == "j" && self.scope.has_stars && !is_whole_operand;
        let is_name = self.scope.bare.contains(&unit) || self.index(&unit).is_some();
        if is_one && is_name {
            self.at += 1;
            return Err(self.ambiguous(start, "I", &unit));
        }
        Ok(!is_name && (is_one || is_starred))
    }

    /// Parses the argument of a command of TeX: a group or one token.
    pub(super) fn tex_argument(&mut self) -> Result<Expr> {
        let (start, is_number) = (self.at, matches!(self.peek(), Token::Number(_)));
        let value = self.nested(Self::atom)?;
        match self.since(start).text() {
            digits if is_number && digits.len() > 1 && digits.starts_with(|c: char| c.is_ascii_digit()) => Err(
                self.ambiguous(start, &format!("{{{digits}}}"), &format!("{{{}}}\\cdot{}", &digits[..1], &digits[1..]))
            ),
            _ => Ok(value),
        }
    }

    /// Parses what follows the opening bracket at `open`, and the matching closing one.
    pub(super) fn enclosed<T>(&mut self, open: usize, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let close = match self.lexemes[open].token {
            Token::Open('(') => Token::Close(')'),
            Token::Open('[') => Token::Close(']'),
            Token::Open('{') => Token::Close('}'),
            Token::Open(_) => Token::Close('›'),
            _ => Token::Mark('|'),
        };
        let outer = std::mem::replace(&mut self.in_bars, close == Token::Mark('|'));
        let value = self.nested(rule)?;
        self.in_bars = outer;
        let wanted = if let Token::Close(c @ (')' | ']' | '}')) = close { c } else { '|' };
        if *self.peek() == Token::End {
            let error = Error::syntax("this bracket is never closed").with_help(format!("add the missing `{wanted}`"));
            return Err(error.at(&self.place(open..open + 1)));
        } else if *self.peek() != close {
            return Err(self.unexpected(&format!("the closing `{wanted}`")));
        }
        self.at += 1;
        Ok(value)
    }

    pub(super) fn total_differential(&self, f: &Expr, start: usize) -> Result<Expr> {
        if f.has_differential() || f.has_matrix() || self.scope.coordinates.is_empty() {
            return Err(Error::syntax("d applies only to a function of the coordinates").at(&self.since(start)));
        }
        let term =
            |x: &String| Ok(f.try_derivative(x).map_err(|error| error.at(&self.since(start)))? * Expr::differential(x));
        self.scope.coordinates.iter().map(term).collect::<Result<Vec<_>>>().map(Expr::sum)
    }
}
