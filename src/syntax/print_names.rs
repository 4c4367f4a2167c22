//! Writing names and functions as each system spells them.

use super::names;
use super::print::{Format, Level, Printer};
use crate::expr::special::{Family, Product, Rule};
use crate::expr::tree::Unknown;
use crate::expr::{Expr, Function};

/// The words that cannot name a variable in Python.
const KEYWORDS: &str = "False None True and as assert async await break class continue def del elif else except finally \
    for from global if import in is nonlocal not or pass raise return try while with yield";

impl Printer {
    pub(super) fn latex_function(&mut self, function: Function) {
        use Function::*;
        match function {
            Asin | Acos | Atan => self.put(format_args!("\\arc{}", &function.name()[1..])),
            Sech | Csch | Asinh | Acosh | Atanh | Sign | Erf | LambertW => {
                self.put(format_args!("\\operatorname{{{}}}", function.name()))
            }
            _ => self.put(format_args!("\\{}", function.name())),
        }
    }

    pub(super) fn call(&mut self, function: Function, x: &Expr) {
        let name = function.name();
        match (self.format, function) {
            (Format::Latex, Function::Exp | Function::Abs) => {
                self.out += if function == Function::Exp { "\\mathrm{e}^{" } else { "\\left|" };
                self.write(x, Level::Sum);
                self.out += if function == Function::Exp { "}" } else { "\\right|" };
                return;
            }
            (Format::Latex, _) => self.latex_function(function),
            (Format::Mathematica, Function::LambertW) => self.out += "ProductLog",
            (Format::Mathematica, _) => {
                self.out += &name
                    .strip_prefix('a')
                    .map_or_else(|| capitalized(name), |rest| format!("Arc{}", capitalized(rest)))
            }
            _ => self.out += name,
        }
        self.arguments(std::slice::from_ref(x), "");
    }

    pub(super) fn arguments(&mut self, arguments: &[Expr], trailing: &str) {
        self.choose(["(", "(", "[", "\\left("]);
        for (k, argument) in arguments.iter().enumerate() {
            self.out += if k > 0 { ", " } else { "" };
            self.write(argument, Level::Sum);
        }
        self.out += trailing;
        self.choose([")", ")", "]", "\\right)"]);
    }

    pub(super) fn unknown(&mut self, f: &Unknown<Expr>) {
        if let Some(rule) = f.integrand() {
            return self.antiderivative(f, rule);
        } else if let Family::Product(kind) = f.family {
            return self.of_symbolic_length(kind, f);
        }
        if let (Family::Conjugate, [z], Format::Latex | Format::Mathematica) = (f.family, &f.arguments[..], self.format)
        {
            self.choose(["", "", "Conjugate[", "\\bar{"]);
            self.write(z, Level::Sum);
            return self.choose(["", "", "]", "}"]);
        }
        let order: u32 = f.orders.iter().sum();
        if f.family == Family::Angle && order == 0 && self.format == Format::Mathematica {
            self.out += "ArcTan";
            return self.arguments(&[f.arguments[1].clone(), f.arguments[0].clone()], "");
        }
        let primed = f.arguments.len() == 1 && order <= 3 && !matches!(self.format, Format::Sympy | Format::Python);
        let is_variable = |k: usize| {
            f.arguments[k].as_symbol().is_some_and(|x| f.arguments.iter().filter(|a| a.has_symbol(x)).count() == 1)
        };
        let orders = || f.orders.iter().map(u32::to_string).collect::<Vec<_>>().join(", ");
        let moved = (0..f.arguments.len()).find(|&k| f.orders[k] > 0 && !is_variable(k));
        if order == 0 || primed {
            self.function_name(f);
            self.out += &"'".repeat(order as usize);
            // Without a mark, f(2*x) could be read as a product.
            let is_clear = order > 0 || f.arguments.len() > 1 || f.arguments.iter().all(|x| x.as_symbol().is_some());
            let is_marked = !is_clear && f.is_users() && !names::is_callable(&f.name);
            self.choose(["", "", "", if is_marked { "\\mathopen{}" } else { "" }]);
            let has_comma = is_marked && !matches!(self.format, Format::Latex | Format::Mathematica);
            self.arguments(&f.arguments, if has_comma { "," } else { "" });
        } else if self.format == Format::Mathematica || self.format == Format::Latex && moved.is_some() {
            self.choose(["", "", &format!("Derivative[{}][", orders()), ""]);
            self.function_name(f);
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

    fn of_symbolic_length(&mut self, kind: Product, f: &Unknown<Expr>) {
        let format = self.format;
        let parts = Vec::from_iter(f.arguments.iter().map(|x| x.format(format)));
        match (kind, format, &parts[..]) {
            (Product::OverRange, Format::Sympy | Format::Python, [factor, range @ ..]) => {
                self.put(format_args!("Product({factor}, ({}))", range.join(", ")))
            }
            (Product::OverRange, Format::Mathematica, [factor, range @ ..]) => {
                self.put(format_args!("Product[{factor}, {{{}}}]", range.join(", ")))
            }
            (Product::OverRange, Format::Latex, [_, k, low, high]) => {
                self.put(format_args!("\\prod_{{{k} = {low}}}^{{{high}}} "));
                self.write(&f.arguments[0], Level::Product);
            }
            (Product::Factorial, Format::Text | Format::Latex | Format::Mathematica, _) => {
                self.write(&f.arguments[0], Level::Atom);
                self.out += "!";
            }
            (Product::Rising | Product::QRising, Format::Latex, [first @ .., length]) => {
                self.put(format_args!("\\left({}\\right)_{{{length}}}", first.join("; ")))
            }
            _ => {
                match kind {
                    Product::Rising => self.choose(["pochhammer", &f.name, "Pochhammer", ""]),
                    Product::QRising => self.choose([&f.name, &f.name, "QPochhammer", ""]),
                    Product::OverRange => self.out += "product",
                    Product::Factorial => self.out += &f.name,
                }
                self.arguments(&f.arguments, "");
            }
        }
    }

    fn function_name(&mut self, f: &Unknown<Expr>) {
        match self.format {
            _ if f.family == Family::Gamma => self.choose(["Gamma", "gamma", "Gamma", "\\Gamma"]),
            _ if f.family == Family::Delta => self.choose(["DiracDelta", "DiracDelta", "DiracDelta", "\\delta"]),
            Format::Latex if names::is_callable(&f.name) => self.put(format_args!("\\operatorname{{{}}}", f.name)),
            Format::Mathematica if let Family::Bessel(kind) = f.family => self.put(format_args!("Bessel{kind:?}")),
            Format::Mathematica if f.family == Family::Polygamma => self.out += "PolyGamma",
            _ => self.name(&f.name),
        }
    }

    /// Writes the integral of the integrand in its own symbols, with the derivatives and then the values around it.
    fn antiderivative(&mut self, f: &Unknown<Expr>, rule: &Rule) {
        let [integral, derivative] = match self.format {
            Format::Mathematica => ["Integrate", "D"],
            Format::Sympy | Format::Python => ["Integral", "Derivative"],
            _ => ["int", "diff"],
        };
        let is_moved = |k: &usize| f.arguments[*k].as_symbol() != Some(&rule.parameters[*k]);
        let moved: Vec<usize> = (0..f.arguments.len()).filter(is_moved).collect();
        let symbol =
            |k: usize| Expr::symbol(&if is_moved(&k) { format!("xi_{k}") } else { rule.parameters[k].to_string() });
        let symbols: Vec<Expr> = (0..f.arguments.len()).map(symbol).collect();
        let mut calls = vec![(integral, vec![symbols[0].clone()])];
        let variables: Vec<Expr> =
            symbols.iter().zip(&f.orders).flat_map(|(x, &order)| vec![x.clone(); order as usize]).collect();
        calls.extend((!variables.is_empty()).then_some((derivative, variables)));
        calls.extend(moved.iter().map(|&k| ("Subs", vec![symbols[k].clone(), f.arguments[k].clone()])));
        for (name, _) in calls.iter().rev() {
            let replacement = if *name == "Subs" { "ReplaceAll" } else { name };
            self.choose([name, name, replacement, &format!("\\operatorname{{{name}}}")]);
            self.choose(["(", "(", "[", "\\left("]);
        }
        self.write(&rule.value.bound(&rule.parameters, &symbols), Level::Sum);
        for (name, arguments) in calls {
            for (k, argument) in arguments.iter().enumerate() {
                self.out += if (name, k, self.format) == ("Subs", 1, Format::Mathematica) { " -> " } else { ", " };
                self.write(argument, Level::Sum);
            }
            self.choose([")", ")", "]", "\\right)"]);
        }
    }

    pub(super) fn name(&mut self, name: &str) {
        // A name in braces has been written in LaTeX already.
        if self.format == Format::Text || name.starts_with('{') {
            return self.out.push_str(name);
        }
        let (stem, subscript) = names::split_subscript(name);
        let greek = names::greek(stem).filter(|greek| *greek == stem);
        match self.format {
            Format::Latex => {
                let letter = |word: &str| match word {
                    "Π" => "\\Pi".into(),
                    _ if names::greek(word) == Some(word) => format!("\\{word}"),
                    _ => word.to_string(),
                };
                self.out += &if greek.is_none() && stem.chars().count() > 1 {
                    format!("\\mathit{{{}}}", stem.replace('_', "\\_"))
                } else {
                    letter(stem)
                };
                if !subscript.is_empty() {
                    self.put(format_args!("_{{{}}}", Vec::from_iter(subscript.split('_').map(letter)).join(",")));
                }
            }
            Format::Mathematica => match (name.split_once('_'), greek) {
                (Some((stem, subscript)), _) => {
                    self.out += "Subscript[";
                    match stem {
                        "" => self.out += "\"\"",
                        _ => self.name(stem),
                    }
                    self.put(format_args!(", \"{subscript}\"]"));
                }
                (_, Some("hbar")) => self.put(format_args!("\\[HBar]{subscript}")),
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
            Format::Python if KEYWORDS.split_whitespace().any(|word| word == name) => self.put(format_args!("{name}_")),
            // `lambda` is a keyword in Python, and SymPy drops the b.
            _ => self.out += if name == "lambda" { "lamda" } else { name },
        }
    }
}

fn capitalized(word: &str) -> String {
    word[..1].to_uppercase() + &word[1..]
}
