//! Writing expressions, with no more brackets than precedence needs.

use std::fmt::{self, Write};

use crate::expr::special::{Family, Product};
use crate::expr::tree::Kind;
use crate::expr::{Expr, Function};
use crate::matrix::Matrix;
use crate::ring::rat::Rat;

/// A notation for results. Whatever is printed parses back to the same value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Plain infix with `*` and `^`.
    #[default]
    Text,
    /// LaTeX, for mathematics mode.
    Latex,
    /// SymPy's syntax as `sympify` reads it, with Greek letters spelt out.
    Sympy,
    /// The Wolfram Language.
    Mathematica,
    /// SymPy's syntax as Python itself runs it: `Rational(3, 2)` stays exact, and `wedge(dx, dy)` is no XOR.
    Python,
}

/// The most parts that LaTeX gets in one group, within which no line can break.
const MAX_GROUP: usize = 60;
/// The most operands that Python gets in one chain of operators.
const MAX_CHAIN: usize = 100;
/// The most columns of amsmath's matrices.
const MAX_COLUMNS: usize = 10;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Sum,
    Product,
    Power,
    Atom,
}

impl Expr {
    /// Returns the expression in a notation. `Display` gives [`Format::Text`].
    pub fn format(&self, format: Format) -> String {
        let mut printer = Printer { format, out: String::new() };
        printer.write(self, Level::Sum);
        printer.out
    }

    /// Returns whether the expression is written with a leading minus.
    pub(crate) fn has_minus(&self) -> bool {
        match self.factors()[0].kind() {
            Kind::Number(q) => q.is_negative(),
            Kind::Decimal(x) => x.mantissa() < 0.0,
            Kind::Digits(x) => x.is_negative(),
            _ => false,
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.format(Format::Text))
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Format {
    /// Returns a matrix in this notation, a row on each line.
    pub fn matrix(self, a: &Matrix<Expr>) -> String {
        let array = format!("\\left(\\begin{{array}}{{{}}}\n", "c".repeat(a.columns()));
        let (open, between, after_row, close) = match self {
            Self::Text => ("[[", ", ", "],\n [", "]]"),
            Self::Sympy | Self::Python => ("Matrix([[", ", ", "],\n        [", "]])"),
            Self::Mathematica => ("{{", ", ", "},\n {", "}}"),
            Self::Latex if a.columns() > MAX_COLUMNS => (&*array, " & ", " \\\\\n", "\n\\end{array}\\right)"),
            Self::Latex => ("\\begin{pmatrix}\n", " & ", " \\\\\n", "\n\\end{pmatrix}"),
        };
        let row = |i| a.row(i).iter().map(|e| e.format(self)).collect::<Vec<_>>().join(between);
        format!("{open}{}{close}", (0..a.rows()).map(row).collect::<Vec<_>>().join(after_row))
    }
}

/// Returns the base and the positive exponent of a factor that belongs below the line.
fn reciprocal(factor: &Expr) -> Option<Expr> {
    let Kind::Power([base, exponent]) = factor.kind() else { return None };
    let exponent = exponent.as_number().filter(|q| q.is_negative())?.abs();
    Some(if exponent.is_one() { base.clone() } else { Kind::Power([base.clone(), Expr::number(exponent)]).into() })
}

fn wedge_factors(e: &Expr) -> Vec<Expr> {
    if let Kind::Wedge(pair) = e.kind() { pair.iter().flat_map(wedge_factors).collect() } else { vec![e.clone()] }
}

pub(super) struct Printer {
    pub(super) format: Format,
    pub(super) out: String,
}

impl Printer {
    /// Writes the first string in text, the second in SymPy, the third in Mathematica, the fourth in LaTeX.
    pub(super) fn choose(&mut self, spellings: [&str; 4]) {
        self.out += match self.format {
            Format::Text => spellings[0],
            Format::Sympy | Format::Python => spellings[1],
            Format::Mathematica => spellings[2],
            Format::Latex => spellings[3],
        };
    }

    pub(super) fn put(&mut self, value: impl fmt::Display) {
        let _ = write!(self.out, "{value}");
    }

    fn level(&self, e: &Expr) -> Level {
        match e.kind() {
            Kind::Sum(_) => Level::Sum,
            _ if e.has_minus() => Level::Sum,
            Kind::Number(q) if !q.den.is_one() && self.format != Format::Python => Level::Product,
            Kind::Product(_) | Kind::Wedge(_) | Kind::Tensor(_) | Kind::Decimal(_) | Kind::Digits(_) => Level::Product,
            Kind::Power([_, exponent]) => match exponent.as_number() {
                Some(q) if q.is_negative() => Level::Product,
                Some(q) if *q == Rat::ratio(1, 2) && self.format != Format::Latex => Level::Atom,
                _ => Level::Power,
            },
            Kind::Unknown(f) if f.family == Family::Product(Product::OverRange) && self.format == Format::Latex => {
                Level::Sum
            }
            Kind::Unknown(f)
                if f.family == Family::Product(Product::Factorial)
                    && !matches!(self.format, Format::Sympy | Format::Python) =>
            {
                Level::Power
            }
            Kind::Call(Function::Exp, _) | Kind::Unknown(_) if self.format == Format::Latex => Level::Power,
            _ => Level::Atom,
        }
    }

    fn bracketed(&mut self, e: &Expr) {
        self.choose(["(", "(", "(", if e.size() > MAX_GROUP { "\\bigl(" } else { "\\left(" }]);
        self.write(e, Level::Sum);
        self.choose([")", ")", ")", if e.size() > MAX_GROUP { "\\bigr)" } else { "\\right)" }]);
    }

    pub(super) fn write(&mut self, e: &Expr, needed: Level) {
        if self.level(e) < needed {
            return self.bracketed(e);
        } else if e.has_minus() {
            self.out.push('-');
        }
        self.unsigned(e);
    }

    /// Writes the expression without its leading minus.
    fn unsigned(&mut self, e: &Expr) {
        match e.kind() {
            Kind::Wedge(_) if self.format == Format::Python => {
                self.out += "wedge";
                self.arguments(&wedge_factors(e), "");
            }
            // Python's compiler recurses once for each operator in a chain.
            Kind::Sum(terms) if self.format == Format::Python && terms.len() > MAX_CHAIN => {
                self.out += "Add";
                self.arguments(terms, "");
            }
            Kind::Product(factors) if self.format == Format::Python && factors.len() > MAX_CHAIN => {
                self.out += "Mul";
                self.arguments((if e.has_minus() { -e } else { e.clone() }).factors(), "");
            }
            Kind::Number(q) if self.format == Format::Python && !q.den.is_one() => {
                self.put(format_args!("Rational({}, {})", q.num.abs(), q.den))
            }
            Kind::Number(_) | Kind::Product(_) => self.product(e.factors()),
            Kind::Power(_) if reciprocal(e).is_some() => self.product(e.factors()),
            Kind::Power([base, exponent]) => self.power(base, exponent),
            Kind::Decimal(x) => self.decimal(x.decimal()),
            Kind::Digits(x) => {
                // Python would round a bare numeral to a double.
                let is_quoted = self.format == Format::Python;
                self.out += if is_quoted { "Float('" } else { "" };
                self.decimal(x.text());
                self.out += if is_quoted { "')" } else { "" };
            }
            Kind::Pi => self.choose(["pi", "pi", "Pi", "\\pi"]),
            Kind::ImaginaryUnit => self.choose(["I", "I", "I", "\\mathrm{i}"]),
            Kind::Infinity => self.choose(["inf", "oo", "Infinity", "\\infty"]),
            Kind::Symbol(name) => self.name(name),
            Kind::Differential(name) => {
                self.choose(["d", "d", "Dt[", "\\mathrm{d}"]);
                self.name(name);
                self.choose(["", "", "]", ""]);
            }
            Kind::Sum(terms) => {
                self.write(&terms[0], Level::Sum);
                for term in &terms[1..] {
                    self.out += if term.has_minus() { " - " } else { " + " };
                    self.unsigned(term);
                }
            }
            Kind::Call(function, x) => self.call(*function, x),
            Kind::Unknown(f) => self.unknown(f),
            Kind::Wedge([a, b]) | Kind::Tensor([a, b]) => {
                let wedge = matches!(e.kind(), Kind::Wedge(_));
                self.write(a, Level::Product);
                self.choose(if wedge {
                    ["∧", "^", " \\[Wedge] ", " \\wedge "]
                } else {
                    ["⊗", "⊗", " \\[CircleTimes] ", " \\otimes "]
                });
                self.write(b, Level::Power);
            }
        }
    }

    fn decimal(&mut self, (digits, exponent): (String, Option<i64>)) {
        self.out += digits.trim_start_matches('-');
        if let Some(exponent) = exponent {
            self.choose(["e", "e", if digits.contains('.') { "*^" } else { ".*^" }, " \\times 10^{"]);
            self.put(exponent);
            self.choose(["", "", "", "}"]);
        }
    }

    fn product(&mut self, factors: &[Expr]) {
        let (number, factors) = match factors[0].as_number() {
            Some(q) => (q, &factors[1..]),
            None => (&Rat::ONE, factors),
        };
        let mut below: Vec<Expr> = factors.iter().filter_map(reciprocal).collect();
        if !number.den.is_one() {
            below.insert(0, Expr::number(number.den.clone()));
        }
        let is_fraction = !below.is_empty();
        let above = factors.iter().filter(|factor| !is_fraction || reciprocal(factor).is_none());
        let shows_number = number.num.bits() != 1 || above.clone().next().is_none();
        let is_stacked =
            self.format == Format::Latex && is_fraction && factors.iter().map(Expr::size).sum::<usize>() <= MAX_GROUP;
        let alone = is_stacked && !shows_number && above.clone().count() == 1;
        if is_stacked {
            self.out += "\\frac{";
        }
        if shows_number {
            self.put(number.num.abs());
        }
        self.factors(above, !shows_number, alone);
        if is_fraction {
            let several = below.len() > 1;
            let (open, close) = match (is_stacked, several, self.format) {
                (true, ..) => ("}{", "}"),
                (_, true, Format::Latex) => (" / \\bigl(", "\\bigr)"),
                (_, true, _) => ("/(", ")"),
                _ => ("/", ""),
            };
            self.out += open;
            self.factors(below.iter(), true, is_stacked && !several);
            self.out += close;
        }
    }

    /// Writes factors. One that is `alone` in the braces of a fraction needs no brackets.
    fn factors<'a>(&mut self, factors: impl Iterator<Item = &'a Expr>, mut first: bool, alone: bool) {
        for factor in factors {
            let starts_with_digit = || {
                matches!(factor.kind(), Kind::Power([base, _]) if base.as_number().is_some())
                    || factor.as_number().is_some()
            };
            match (first, self.format) {
                (true, _) => {}
                (_, Format::Latex) => self.out += if starts_with_digit() { " \\cdot " } else { " " },
                _ => self.out.push('*'),
            }
            match factor.kind() {
                Kind::Symbol(name) => self.name(name),
                Kind::Decimal(_) | Kind::Digits(_) if first && !self.out.ends_with(['/', '(', '{']) => {
                    self.unsigned(factor)
                }
                _ => self.write(factor, if alone { Level::Sum } else { Level::Power }),
            }
            first = false;
        }
    }

    fn power(&mut self, base: &Expr, exponent: &Expr) {
        if exponent.as_number() == Some(&Rat::ratio(1, 2)) && (self.format != Format::Latex || base.size() <= MAX_GROUP)
        {
            self.choose(["sqrt(", "sqrt(", "Sqrt[", "\\sqrt{"]);
            self.write(base, Level::Sum);
            return self.choose([")", ")", "]", "}"]);
        }
        let whole = exponent.as_number().is_some_and(|q| q.den.is_one());
        match (self.format, base.kind()) {
            (Format::Latex, Kind::Call(function, x)) if whole && !matches!(function, Function::Exp | Function::Abs) => {
                self.latex_function(*function);
                self.put(format_args!("^{{{exponent}}}"));
                return self.bracketed(x);
            }
            // A bare e to a symbolic power would be read back as the exponential.
            (_, Kind::Symbol(name)) if !whole && matches!(&**name, "e" | "E") => self.bracketed(base),
            // Python takes a negative power of an int in floats.
            (Format::Python, Kind::Number(q)) if q.den.is_one() => self.put(format_args!("Integer({q})")),
            _ => self.write(base, Level::Atom),
        }
        self.choose(["^", "**", "^", "^{"]);
        match (self.format, exponent.as_number()) {
            (Format::Latex, Some(q)) => self.put(q),
            (Format::Latex, None) => self.write(exponent, Level::Sum),

            _ => self.write(exponent, Level::Atom),
        }
        self.choose(["", "", "", "}"]);
    }
}
