//! Writing expressions, with no more brackets than precedence needs.

use std::fmt::{self, Write};

use super::names;
use crate::expr::tree::{Kind, Unknown};
use crate::expr::{Expr, Function};
use crate::matrix::Matrix;
use crate::ring::rat::Rat;
use crate::ring::{Float, Scaled};

/// A notation for results. Whatever is printed as `Text`, `Sympy` or `Mathematica` parses back to the same value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Plain infix with `*` and `^`.
    #[default]
    Text,
    /// LaTeX, for mathematics mode.
    Latex,
    /// SymPy's syntax, with Greek letters spelt out.
    Sympy,
    /// The Wolfram Language.
    Mathematica,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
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

/// Prints the shortest decimal that reads back the same, and 15 digits beyond the range of `f64`.
impl<T: Float> fmt::Display for Scaled<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Expr::from(*self).fmt(f)
    }
}

impl Matrix<Expr> {
    /// Returns the matrix in a notation, a row on each line.
    pub fn format(&self, format: Format) -> String {
        let (open, between, after_row, close) = match format {
            Format::Text => ("[[", ", ", "],\n [", "]]"),
            Format::Sympy => ("Matrix([[", ", ", "],\n        [", "]])"),
            Format::Mathematica => ("{{", ", ", "},\n {", "}}"),
            Format::Latex => ("\\begin{pmatrix}\n", " & ", " \\\\\n", "\n\\end{pmatrix}"),
        };
        let row = |i| self.row(i).iter().map(|e| e.format(format)).collect::<Vec<_>>().join(between);
        format!("{open}{}{close}", (0..self.rows()).map(row).collect::<Vec<_>>().join(after_row))
    }
}

/// Returns the base and the positive exponent of a factor that belongs below the line.
fn reciprocal(factor: &Expr) -> Option<Expr> {
    let Kind::Power([base, exponent]) = factor.kind() else { return None };
    let exponent = exponent.as_number().filter(|q| q.is_negative())?.abs();
    Some(if exponent.is_one() { base.clone() } else { Kind::Power([base.clone(), Expr::number(exponent)]).into() })
}

struct Printer {
    format: Format,
    out: String,
}

impl Printer {
    /// Writes the first string in text, the second in SymPy, the third in Mathematica, the fourth in LaTeX.
    fn choose(&mut self, spellings: [&str; 4]) {
        self.out += match self.format {
            Format::Text => spellings[0],
            Format::Sympy => spellings[1],
            Format::Mathematica => spellings[2],
            Format::Latex => spellings[3],
        };
    }

    fn put(&mut self, value: impl fmt::Display) {
        let _ = write!(self.out, "{value}");
    }

    fn level(&self, e: &Expr) -> Level {
        match e.kind() {
            Kind::Sum(_) => Level::Sum,
            _ if e.has_minus() => Level::Sum,
            Kind::Number(q) if !q.den.is_one() => Level::Product,
            Kind::Product(_) | Kind::Wedge(_) | Kind::Tensor(_) | Kind::Decimal(_) => Level::Product,
            Kind::Power([_, exponent]) => match exponent.as_number() {
                Some(q) if q.is_negative() => Level::Product,
                Some(q) if *q == Rat::ratio(1, 2) && self.format != Format::Latex => Level::Atom,
                _ => Level::Power,
            },
            Kind::Call(Function::Exp, _) | Kind::Unknown(_) if self.format == Format::Latex => Level::Power,
            _ => Level::Atom,
        }
    }

    fn bracketed(&mut self, e: &Expr) {
        self.choose(["(", "(", "(", "\\left("]);
        self.write(e, Level::Sum);
        self.choose([")", ")", ")", "\\right)"]);
    }

    fn write(&mut self, e: &Expr, needed: Level) {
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
            Kind::Number(_) | Kind::Product(_) => self.product(e.factors()),
            Kind::Power(_) if reciprocal(e).is_some() => self.product(e.factors()),
            Kind::Power([base, exponent]) => self.power(base, exponent),
            Kind::Decimal(x) => self.decimal(x),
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

    fn decimal(&mut self, x: &Scaled<f64>) {
        let (digits, exponent) = x.decimal();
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
        let alone = self.format == Format::Latex && is_fraction && !shows_number && above.clone().count() == 1;
        if is_fraction {
            self.choose(["", "", "", "\\frac{"]);
        }
        if shows_number {
            self.put(number.num.abs());
        }
        self.factors(above, !shows_number, alone);
        if is_fraction {
            let several = below.len() > 1;
            self.choose(if several { ["/(", "/(", "/(", "}{"] } else { ["/", "/", "/", "}{"] });
            self.factors(below.iter(), true, !several && self.format == Format::Latex);
            self.choose(if several { [")", ")", ")", "}"] } else { ["", "", "", "}"] });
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
                Kind::Decimal(x) if first && !self.out.ends_with(['/', '(', '{']) => self.decimal(x),
                _ => self.write(factor, if alone { Level::Sum } else { Level::Power }),
            }
            first = false;
        }
    }

    fn power(&mut self, base: &Expr, exponent: &Expr) {
        if exponent.as_number() == Some(&Rat::ratio(1, 2)) {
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

    fn latex_function(&mut self, function: Function) {
        use Function::*;
        match function {
            Asin | Acos | Atan => self.put(format_args!("\\arc{}", &function.name()[1..])),
            Sech | Csch | Asinh | Acosh | Atanh | Sign => {
                self.put(format_args!("\\operatorname{{{}}}", function.name()))
            }
            _ => self.put(format_args!("\\{}", function.name())),
        }
    }

    fn call(&mut self, function: Function, x: &Expr) {
        let name = function.name();
        match (self.format, function) {
            (Format::Latex, Function::Exp | Function::Abs) => {
                self.out += if function == Function::Exp { "\\mathrm{e}^{" } else { "\\left|" };
                self.write(x, Level::Sum);
                self.out += if function == Function::Exp { "}" } else { "\\right|" };
                return;
            }
            (Format::Latex, _) => self.latex_function(function),
            (Format::Mathematica, _) => {
                self.out += &name
                    .strip_prefix('a')
                    .map_or_else(|| capitalized(name), |rest| format!("Arc{}", capitalized(rest)))
            }
            _ => self.out += name,
        }
        self.arguments(std::slice::from_ref(x), "");
    }

    fn arguments(&mut self, arguments: &[Expr], trailing: &str) {
        self.choose(["(", "(", "[", "\\left("]);
        for (k, argument) in arguments.iter().enumerate() {
            self.out += if k > 0 { ", " } else { "" };
            self.write(argument, Level::Sum);
        }
        self.out += trailing;
        self.choose([")", ")", "]", "\\right)"]);
    }

    fn unknown(&mut self, f: &Unknown<Expr>) {
        let order: u32 = f.orders.iter().sum();
        let primed = f.arguments.len() == 1 && order <= 3 && self.format != Format::Sympy;
        let is_variable = |k: usize| {
            f.arguments[k].as_symbol().is_some_and(|x| f.arguments.iter().filter(|a| a.has_symbol(x)).count() == 1)
        };
        let orders = || f.orders.iter().map(u32::to_string).collect::<Vec<_>>().join(", ");
        let moved = (0..f.arguments.len()).find(|&k| f.orders[k] > 0 && !is_variable(k));
        if order == 0 || primed {
            match self.format {
                Format::Latex if names::MATRIX_FUNCTIONS.contains(&&*f.name) => {
                    self.put(format_args!("\\operatorname{{{}}}", f.name))
                }
                _ => self.name(&f.name),
            }
            self.out += &"'".repeat(order as usize);
            let is_clear = order > 0 || f.arguments.len() > 1 || f.arguments.iter().all(|x| x.as_symbol().is_some());
            let marked = self.format == Format::Text && !is_clear && !names::MATRIX_FUNCTIONS.contains(&&*f.name);
            self.arguments(&f.arguments, if marked { "," } else { "" });
        } else if self.format == Format::Mathematica || self.format == Format::Latex && moved.is_some() {
            self.choose(["", "", &format!("Derivative[{}][", orders()), ""]);
            self.name(&f.name);
            self.choose(["", "", "]", &format!("^{{({})}}", orders())]);
            self.arguments(&f.arguments, "");
        } else if let Some(k) = moved {
            // Only a symbol can be differentiated by, so the argument is put in afterwards.
            let fresh = (1..).map(|n| format!("xi_{n}")).find(|x| !f.arguments.iter().any(|a| a.has_symbol(x)));
            let (mut inner, dummy) = (f.clone(), Expr::symbol(&fresh.unwrap_or_default()));
            let value = std::mem::replace(&mut inner.arguments[k], dummy.clone());
            self.out += "Subs";
            self.arguments(&[inner.into(), dummy, value], "");
        } else {
            let plain = Expr::unknown(&f.name, f.arguments.clone());
            let variables = f.arguments.iter().zip(&f.orders).flat_map(|(x, &order)| vec![x.clone(); order as usize]);
            if self.format == Format::Latex {
                variables.for_each(|x| self.put(format_args!("\\partial_{{{}}} ", x.format(Format::Latex))));
                return self.write(&plain, Level::Power);
            }
            self.choose(["diff", "Derivative", "", ""]);
            self.arguments(&[plain].into_iter().chain(variables).collect::<Vec<_>>(), "");
        }
    }

    fn name(&mut self, name: &str) {
        if self.format == Format::Text {
            return self.out.push_str(name);
        }
        let (stem, subscript) = names::split_subscript(name);
        let greek = names::greek(stem).filter(|greek| *greek == stem);
        match self.format {
            Format::Latex => {
                let letter = |word: &str| {
                    if names::greek(word) == Some(word) { format!("\\{word}") } else { word.replace('_', ",") }
                };
                self.out += &if greek.is_none() && stem.chars().count() > 1 {
                    format!("\\mathit{{{}}}", stem.replace('_', "\\_"))
                } else {
                    letter(stem)
                };
                if !subscript.is_empty() {
                    self.put(format_args!("_{{{}}}", letter(subscript)));
                }
            }
            Format::Mathematica => match (name.split_once('_'), greek) {
                (Some((stem, subscript)), _) => {
                    self.out += "Subscript[";
                    self.name(stem);
                    self.put(format_args!(", \"{subscript}\"]"));
                }
                (_, Some("ell")) => self.put(format_args!("\\[ScriptL]{subscript}")),
                (_, Some(greek)) if greek.starts_with(char::is_uppercase) => {
                    self.put(format_args!("\\[Capital{greek}]{subscript}"))
                }
                (_, Some(greek)) => self.put(format_args!("\\[{}]{subscript}", capitalized(greek))),
                // These letters are taken in Mathematica.
                _ if matches!(name, "C" | "D" | "E" | "K" | "N" | "O") => {
                    self.put(format_args!("\\[FormalCapital{name}]"))
                }
                _ => self.out += name,
            },
            // `lambda` is a keyword in Python, and SymPy drops the b.
            _ => self.out += if name == "lambda" { "lamda" } else { name },
        }
    }
}

fn capitalized(word: &str) -> String {
    word[..1].to_uppercase() + &word[1..]
}
