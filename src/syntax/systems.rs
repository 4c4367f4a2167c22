//! The functions that SymPy, Mathematica, Maple and others write: derivatives, integrals, conjugates and the like.

use super::calls::MAX_ORDER;
use super::lexer::{Gap, Token};
use super::names;
use super::parser::Parser;
use super::scope::plain_arguments;
use crate::error::{Error, ErrorKind, Result, Setting, excerpt};
use crate::expr::Expr;
use crate::expr::library::lacking;
use crate::expr::matrices::{self, stray_matrix};
use crate::expr::tree::{Kind, Unknown};

impl Parser<'_> {
    /// Parses the bracket after a name, if that is a function of another system.
    pub(super) fn system_function(&mut self, name: &str, start: usize) -> Result<Option<Expr>> {
        let square = *self.peek() == Token::Open('[');
        // \[CapitalGamma] and \[FormalCapitalD] are letters, whatever their plain spellings mean.
        let is_letter = !self.since(start).text().contains(name) || self.since(start).text().starts_with("\\[");
        let is_factor = self.scope.bare.contains(name) && !plain_arguments(self.ahead()) && !self.has_comma();
        let known = match name {
            "Gamma" | "gamma" if self.is_eulers_gamma(name, start) => true,
            "Gamma" | "gamma" if is_letter || !self.is_foreign(name, square) => false,
            "Gamma" => return Err(lacking("the incomplete Gamma").at(&self.since(start))),
            _ if is_letter => false,
            "sum" | "Sum" | "product" | "prod" | "Product" if !is_factor => {
                return self.over_range(name.eq_ignore_ascii_case("sum"), start).map(Some);
            }
            "sum" | "Sum" | "product" | "prod" | "Product" => false,
            "Piecewise" | "piecewise" => return self.piecewise(start).map(Some),
            "D" => square && self.has_comma(),
            "Dt" | "Power" => square,
            "eye" => self.scope.has_matrices,
            "re" | "Re" | "im" | "Im" if is_factor => false,
            _ if Expr::can_call(name) => !is_factor,
            _ if names::SYSTEM_FUNCTIONS
                .split_whitespace()
                .chain(names::MATRIX_FUNCTIONS)
                .any(|known| known == name) =>
            {
                true
            }
            _ if names::bessel(name).is_some() => true,
            _ if self.is_foreign(name, square) && !is_factor => return Err(lacking(name).at(&self.since(start))),
            _ => false,
        };
        if !known {
            return Ok(None);
        } else if matches!(name.to_lowercase().as_str(), "int" | "integrate" | "integral") {
            return self.integral(name, start).map(Some);
        }
        let arguments = if matches!(name, "wedge" | "Wedge") { self.list()?.0 } else { self.scalar_list(start)? };
        let value = match self.by_convention(name, &arguments, start).map_err(|error| error.at(&self.since(start)))? {
            Some(value) => value,
            None => self.system_call(name, &arguments, square, start)?,
        };
        value.check_limits().map_err(|error| error.at(&self.since(start)))?;
        Ok(Some(value))
    }

    /// Returns whether Γ or γ before a bracket is Euler's function. Metrics use both letters for functions of their own.
    fn is_eulers_gamma(&self, name: &str, start: usize) -> bool {
        let (scope, written) = (self.scope, self.since(start));
        let is_letter = written.text().starts_with("\\[") || name == "gamma" && written.text() != name;
        let is_plain = (scope.has_eulers_gamma || !scope.called.contains(name)) && self.ahead()[0].gap == Gap::None;
        let is_expected =
            scope.entries || !scope.matrices.is_empty() || name == "Gamma" && scope.coordinates.is_empty();
        let has_mark = name == "Gamma" && *self.peek() == Token::Open('[');
        !is_letter
            && !self.has_comma()
            && !scope.bare.contains(name)
            && !scope.parameters.contains(name)
            && (has_mark || is_expected || is_plain && name == "Gamma")
    }

    /// Returns the refusal of a call that may be Euler's function or the user's.
    pub(super) fn either_gamma(&self, name: &str, start: usize) -> Error {
        let help = format!("write GAMMA(x) for Euler's function, or declare \"{name}(x)\" with §");
        self.ambiguous(start, "Euler's Γ", "a function of your own").with_cure(help, &[Setting::Parameters])
    }

    fn system_call(&mut self, name: &str, arguments: &[Expr], square: bool, start: usize) -> Result<Expr> {
        let call = |name: &str| Expr::unknown(name, arguments.to_vec()).at(self.since(start));
        Ok(match (name, arguments) {
            ("Rational", [a, b]) => a * self.raise(b, (-1).into(), start),
            ("Rational" | "Integer" | "Float" | "Length", [a]) => a.clone(),
            ("Power" | "pow" | "Pow" | "MatrixPower", [a, b]) => self.raise(a, b.clone(), start),
            ("LegendreP", [_, _, _]) if !square => {
                return Err(self.ambiguous(
                    start,
                    "assoc_legendre(l, m, x)",
                    "Maple's function, which has another phase",
                ));
            }
            ("Gamma", [x])
                if !square
                    && !self.scope.has_eulers_gamma
                    && self.scope.coordinates.iter().any(|name| x.has_symbol(name)) =>
            {
                return Err(self.either_gamma(name, start));
            }
            // Maple writes a name with an index so.
            ("Gamma", [k])
                if square
                    && !self.text.mathematica
                    && self.since(start).text() == format!("Gamma[{k}]")
                    && k.as_number().is_some_and(|k| k.den.is_one()) =>
            {
                return Err(self.ambiguous(start, &format!("GAMMA({k})"), &format!("Gamma_{k}")));
            }
            ("kron" | "KroneckerProduct" | "kronecker_product", [first, rest @ ..])
                if !self.scope.matrices.is_empty() =>
            {
                rest.iter()
                    .fold(first.clone(), |product, a| Expr::unknown("kron", [product, a.clone()]))
                    .at(self.since(start))
            }
            _ if Expr::can_call(name) => {
                match Expr::call(name, arguments).map_err(|error| error.at(&self.since(start)))? {
                    value if value.has_matrix() && !self.scope.has_matrices => {
                        return Err(stray_matrix().at(&self.since(start)));
                    }
                    value => value.at(self.since(start)),
                }
            }
            ("Add", terms) => Expr::sum(terms.to_vec()),
            ("conj" | "conjugate" | "Conjugate", [a]) => self.conjugate(a, start)?,
            ("re" | "Re", [a]) => (a + self.conjugate(a, start)?) / 2,
            ("im" | "Im", [a]) => (self.conjugate(a, start)? - a) * Expr::i() / 2,
            ("Dt" | "del", [f]) => self.total_differential(f, start)?,
            ("wedge" | "Wedge", [first, rest @ ..]) => {
                rest.iter().fold(first.clone(), |product, form| Kind::Wedge([product, form.clone()]).into())
            }
            ("Derivative", orders) if square => self.mathematica_derivative(orders, start)?,
            ("Derivative" | "diff" | "Diff" | "D", [f, variables @ ..]) if !variables.is_empty() => {
                self.derivative(f, variables, start)?
            }
            ("Subs" | "ReplaceAll", [f, x, value]) if let Some(x) = x.as_symbol() => {
                self.scope.forget(x);
                f.substitute(x, value)
            }
            (_, [_, _]) if let Some(name) = names::bessel(name) => call(name),
            ("IdentityMatrix" | "eye", [n]) if self.scope.has_matrices => {
                Expr::of_matrix(&matrices::identity(self.order(n, start)? as usize))?
            }
            ("Dot" | "Mul", factors) => Expr::product(factors.to_vec()),
            ("IdentityMatrix", [_]) if !self.scope.matrices.is_empty() => Expr::symbol("Id"),
            _ if let Some((_, ours)) = names::OF_MATRICES.iter().find(|pair| pair.0 == name) => call(ours),
            _ if names::MATRIX_FUNCTIONS.contains(&name) => call(name),
            _ => {
                return Err(
                    Error::syntax(format!("these are not the arguments that {name} takes")).at(&self.since(start))
                );
            }
        })
    }

    /// Returns the conjugate. That of a real name is refused, since whoever writes it takes the name for complex.
    fn conjugate(&self, e: &Expr, start: usize) -> Result<Expr> {
        let conjugate = e.conjugate();
        if e.symbols().is_empty() || conjugate != *e && !self.scope.entries {
            return Ok(conjugate);
        }
        let cause = format!("every symbol is real here, so the conjugate of {} is not supported", excerpt(e));
        let help = "write a complex value as x + I*y, or give its conjugate a name of its own";
        Err(Error::unsupported(cause).with_help(help).at(&self.since(start)))
    }

    /// Returns what `\bar` makes of a coordinate or a complex abbreviation. Over any other name it is part of the name.
    pub(super) fn barred(&self, name: &str, start: usize) -> Option<Result<Expr>> {
        if self.scope.is_coordinate(name) {
            let cause = format!("`\\bar {name}` is ambiguous: the conjugate of a real coordinate, or a new parameter");
            let help = format!("write {name}_bar for a parameter, or x - I*y for a conjugate");
            return Some(Err(Error::new(ErrorKind::Ambiguous, cause).with_help(help).at(&self.since(start))));
        }
        let body = &self.scope.definitions.get(name)?.as_ref()?.body;
        Some(body.conjugate()).filter(|conjugate| conjugate != body).map(Ok)
    }

    fn order(&self, e: &Expr, start: usize) -> Result<u32> {
        let order = e.as_number().and_then(|q| q.integer()).filter(|k| (0..=MAX_ORDER).contains(k));
        let cause = format!("the order of a derivative is from 0 to the limit of {MAX_ORDER}, not {e}");
        order.map(|k| k as u32).ok_or_else(|| Error::syntax(cause).at(&self.since(start)))
    }

    /// Differentiates by a list such as `x, y, 2`.
    pub(super) fn derivative(&self, f: &Expr, variables: &[Expr], start: usize) -> Result<Expr> {
        if f.has_matrix() {
            return Err(stray_matrix().at(&self.since(start)));
        }
        let mut result = f.clone();
        for (k, variable) in variables.iter().enumerate() {
            let Some(name) = variable.as_symbol() else {
                let follows_symbol = k > 0 && variables[k - 1].as_symbol().is_some();
                if follows_symbol {
                    continue;
                }
                return Err(
                    Error::syntax(format!("a derivative is by a symbol, not by {variable}")).at(&self.since(start))
                );
            };
            let times = variables
                .get(k + 1)
                .filter(|next| next.as_symbol().is_none())
                .map_or(Ok(1), |e| self.order(e, start))?;
            for _ in 0..times {
                if result.size() > 100_000 || result.check_limits().is_err() {
                    return Err(
                        Error::limit("the derivative outgrows the limit of 100000 parts").at(&self.since(start))
                    );
                }
                result = result.try_derivative(name).map_err(|error| error.at(&self.since(start)))?;
            }
        }
        Ok(result)
    }

    /// Parses the rest of `Derivative[1, 0][f][u, v]`.
    fn mathematica_derivative(&mut self, orders: &[Expr], start: usize) -> Result<Expr> {
        let next: Vec<Token> = self.ahead().iter().take(3).map(|lexeme| lexeme.token.clone()).collect();
        let [Token::Open('['), Token::Word(name) | Token::Name(name), Token::Close(']')] = &next[..] else {
            return Err(self.unexpected("the name of a function in square brackets"));
        };
        self.at += 3;
        self.derivative_by_slots(name, orders, start)
    }

    /// Parses the arguments of a function that is differentiated so often by each.
    pub(super) fn derivative_by_slots(&mut self, name: &str, orders: &[Expr], start: usize) -> Result<Expr> {
        let orders = orders.iter().map(|order| self.order(order, start)).collect::<Result<Vec<_>>>()?;
        let arguments = self.scalar_list(start)?;
        if arguments.len() != orders.len() {
            return Err(Error::syntax("the derivative needs one order for each argument").at(&self.since(start)));
        } else if names::is_callable(name) && names::bessel(name).is_none() {
            let error = Error::unsupported(format!("this way to differentiate {name} is not supported"));
            return Err(error.with_help(format!("write diff({name}(x), x)")).at(&self.since(start)));
        }
        let f = Unknown { orders, ..Unknown::new(names::bessel(name).unwrap_or(name), arguments) };
        Ok(self.scope.resolved(&f.into()))
    }

    /// Parses what follows `\partial_x`: a power of it, and the function or bracket that it acts on.
    pub(super) fn partial(&mut self, variable: &str, start: usize) -> Result<Expr> {
        let order = if self.eat('^') { self.atom()? } else { 1.into() };
        let f = self.atom()?;
        let x = self.scope.declared(variable).unwrap_or_else(|| variable.into());
        if !f.has_symbol(&x) || f.has_differential() || *self.peek() == Token::Mark('^') {
            let cause = format!("it is ambiguous what the derivative by {x} acts on");
            let help =
                format!("write the arguments of a function, as in \\partial_{{{x}}} f({x}), and brackets for a power");
            return Err(Error::new(ErrorKind::Ambiguous, cause).with_help(help).at(&self.since(start)));
        }
        self.derivative(&f, &[Expr::symbol(&x), order], start)
    }
}
