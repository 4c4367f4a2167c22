//! What a name stands for: a constant, a symbol, an abbreviation, or a function with its arguments.

use super::lexer::{Gap, Token};
use super::names;
use super::parser::Parser;
use super::scope::{Definition, integer_power, is_exponential, plain_arguments, slot_orders};
use super::survey::is_shifted_argument;
use crate::error::{Error, ErrorKind, Place, Result, Setting};
use crate::expr::tree::Unknown;
use crate::expr::{Expr, Function};

/// The highest order of a derivative that can be written.
pub(super) const MAX_ORDER: i64 = 32;

/// Names that are functions so often that `f(r - t)` is not taken for a product, even if `f` also stands alone.
const FUNCTION_LETTERS: [&str; 5] = ["f", "g", "h", "F", "H"];

impl Parser<'_> {
    pub(super) fn before_bracket(&self) -> bool {
        matches!(self.peek(), Token::Open('(' | '['))
    }

    /// Parses a name, whose token at `start` has been read, with whatever belongs to it.
    pub(super) fn named(&mut self, name: &str, start: usize) -> Result<Expr> {
        if let Some(value) = self.indexed(name, start)? {
            return Ok(value);
        } else if let Some(Some(definition)) = self.scope.definitions.get(name) {
            return self.abbreviation(name, definition, start);
        } else if self.scope.is_coordinate(name) {
            return self.symbol_or_unknown(name, start);
        } else if let Some(function) = names::function(name, self.before_bracket()) {
            return self.known_function(name, function, start, &1.into());
        } else if let Some(base) =
            name.strip_prefix("log_").filter(|base| base.len() < 3 || self.before_bracket() || self.text.latex)
        {
            let base = super::parse_alone(&[], Place::whole("base", base)).map(|e| self.scope.resolved(&e))?;
            return self.known_function(
                name,
                Function::Log,
                start,
                &if base == Expr::symbol("e") { 1.into() } else { base.log() },
            );
        }
        match name {
            "pi" | "Pi" => Ok(Expr::pi()),
            "I" if self.since(start).text().trim_end_matches('}').ends_with('I') => Ok(Expr::i()),
            "I" => Ok(self.imaginary_unit()),
            "im" if self.scope.is_julias_unit() && !self.before_bracket() => Ok(self.imaginary_unit()),
            "minf" => Ok(-Expr::infinity()),
            _ if names::is_undefined(name) => {
                Err(Error::invalid(format!("{name} is not a finite number")).at(&self.since(start)))
            }
            _ if names::is_infinity(name) => Ok(Expr::infinity()),
            "\\sqrt" | "sqrt" | "Sqrt" => {
                let index = if name == "\\sqrt" && *self.peek() == Token::Open('[') { self.atom()? } else { 2.into() };
                let radicand = match name {
                    "\\sqrt" => self.tex_argument().and_then(|x| self.check_scalar(&x, start).map(|()| x))?,
                    _ => self.argument(name, start)?,
                };
                Ok(self.raise(&radicand, 1 / index, start))
            }
            _ if is_exponential(name, self.ahead()) => {
                self.at += 1;
                let exponent = self.exponent()?;
                if self.scope.bare.contains(name) {
                    return Err(self.ambiguous(start, &format!("exp({exponent})"), &format!("({name})^({exponent})")));
                }
                Ok(exponent.exp().at(self.since(start)))
            }
            _ => match self.before_bracket().then(|| self.system_function(name, start)).transpose()?.flatten() {
                Some(value) => Ok(value),
                None => self.symbol_or_unknown(name, start),
            },
        }
    }

    /// Parses a bracketed list, and says whether it ends in a comma. A list inside it, as in `(x, 2)`, is flattened.
    pub(super) fn list(&mut self) -> Result<(Vec<Expr>, bool)> {
        if !self.before_bracket() && *self.peek() != Token::Open('{') {
            return Err(self.unexpected("a bracket"));
        }
        self.at += 1;
        self.enclosed(self.at - 1, |parser| {
            let mut items = Vec::new();
            loop {
                let next: Vec<&Token> = parser.ahead().iter().take(3).map(|lexeme| &lexeme.token).collect();
                match next[..] {
                    [Token::Open(_), Token::Word(_) | Token::Name(_), Token::Mark(',')] => {
                        items.extend(parser.list()?.0)
                    }
                    _ => items.push(parser.sum()?),
                }
                let comma = parser.eat(',');
                if !comma || matches!(parser.peek(), Token::Close(_)) {
                    return Ok((items, comma));
                }
            }
        })
    }

    pub(super) fn scalar_list(&mut self, start: usize) -> Result<Vec<Expr>> {
        let (items, _) = self.list()?;
        items.iter().try_for_each(|item| self.check_scalar(item, start))?;
        Ok(items)
    }

    fn check_scalar(&self, argument: &Expr, start: usize) -> Result<()> {
        match argument.has_differential() {
            true => Err(Error::syntax("a differential stands inside a function")
                .with_help("check the brackets")
                .at(&self.since(start))),
            false => Ok(()),
        }
    }

    /// Parses a known function, which is then divided by the logarithm of its base.
    fn known_function(&mut self, name: &str, function: Function, start: usize, divisor: &Expr) -> Result<Expr> {
        let mut power = Expr::from(1);
        if self.eat('^') {
            let negative = self.eat('-');
            power = self.nested(Self::atom).map(|power| if negative { -power } else { power })?;
        }
        let value = if function == Function::Log && self.before_bracket() {
            match &self.scalar_list(start)?[..] {
                [x] => x.log(),
                [base, x] if name == "Log" => x.log() / base.log(),
                [x, base] => x.log() / base.log(),
                _ => return Err(Error::syntax("log takes one argument, or two with a base").at(&self.since(start))),
            }
        } else if function == Function::Atan && self.before_bracket() && self.has_comma() {
            let (is_square, mut point) = (*self.peek() == Token::Open('['), self.scalar_list(start)?);
            // Mathematica has x first.
            point.rotate_left(usize::from(is_square));
            Expr::call("atan2", &point).map_err(|error| error.at(&self.since(start)))?
        } else {
            self.argument(name, start)?.apply(function)
        } / divisor;
        if power == (-1).into() {
            return Err(self.ambiguous(start, &format!("a{value}"), &format!("1/{value}")));
        }
        Ok(self.raise(&value.at(self.since(start)), power, start))
    }

    /// Parses the argument of a known function: a bracket, or as little as `2θ` in `sin 2θ`.
    fn argument(&mut self, function: &str, start: usize) -> Result<Expr> {
        if matches!(self.peek(), Token::Open(_) | Token::Mark('|')) {
            let argument = self.atom()?;
            return self.check_scalar(&argument, start).map(|()| argument);
        }
        let mut factors = Vec::new();
        while factors.is_empty()
            || !names::is_root(function)
                && self.before_symbol()
                && factors.iter().all(|factor: &Expr| factor.symbols().is_empty())
        {
            // A bracket after the name is the next factor, as in `sin θ (dx + dy)`.
            factors.push(match self.peek().clone() {
                Token::Word(name) | Token::Name(name) if self.scope.is_coordinate(&name) => {
                    self.at += 1;
                    Expr::symbol(&name)
                }
                _ => self.nested(Self::atom)?,
            });
        }
        let x = Expr::product(factors);
        self.check_scalar(&x, start)?;
        let over_number = *self.peek() == Token::Mark('/') && matches!(self.ahead()[1].token, Token::Number(_));
        let operator = if over_number {
            '/'
        } else if *self.peek() == Token::Mark('^') {
            '^'
        } else {
            '*'
        };
        if operator == '*' && !self.before_symbol() {
            return Ok(x);
        }
        self.eat(operator);
        let y = self.nested(Self::atom)?;
        Err(self.ambiguous(start, &format!("{function}({x}){operator}{y}"), &format!("{function}({x}{operator}{y})")))
    }

    /// Returns whether a scalar name follows that could be part of an argument without brackets.
    fn before_symbol(&self) -> bool {
        let (Token::Word(name) | Token::Name(name)) = self.peek() else { return false };
        self.ahead()[0].gap != Gap::Explicit
            && !self.scope.is_form(name)
            && names::function(name, true).is_none()
            && !name.ends_with("sqrt")
    }

    fn abbreviation(&mut self, name: &str, definition: &Definition, start: usize) -> Result<Expr> {
        let Definition { parameters, squared, body } = definition;
        let primes = std::iter::from_fn(|| self.eat('\'').then_some(())).count();
        if *squared && primes == 0 {
            return match self.eat('^') && self.nested(Self::atom)? == 2.into() {
                true => Ok(body.clone()),
                false => Err(Error::syntax(format!("only the square of {name} is defined")).at(&self.since(start))),
            };
        } else if primes > 0 && parameters.len() != 1 {
            return Err(Error::syntax(format!(
                "a prime needs a function of one variable, such as \"{name}(r)\" = … in [let]"
            ))
            .at(&self.since(start)));
        } else if parameters.is_empty()
            && plain_arguments(self.ahead())
            && !matches!(&self.ahead()[1].token, Token::Name(inner) if self.scope.is_form(inner))
        {
            let inside = self.list()?.0.iter().map(Expr::to_string).collect::<Vec<_>>().join(", ");
            let error = self.ambiguous(start, name, &format!("{name}*({inside})"));
            return Err(error.with_help(format!(
                "write {name} alone or {name}*({inside}), or define \"{name}({inside})\" in [let]"
            )));
        }
        let body = match parameters.first().filter(|_| primes > 0) {
            Some(x) => self.derivative(body, &[Expr::symbol(x), (primes as i64).into()], start)?,
            None => body.clone(),
        };
        let power = if parameters.is_empty() { 1.into() } else { self.power_before_arguments()? };
        let is_applied = self.before_bracket() && (self.ahead()[0].gap == Gap::None || plain_arguments(self.ahead()));
        if parameters.is_empty() || !is_applied {
            return Ok(body);
        }
        let (arguments, _) = self.list()?;
        if let [form] = &arguments[..]
            && form.has_differential()
        {
            return Ok(body.pow(power) * self.raised(form.clone(), start)?);
        } else if arguments.len() != parameters.len() {
            return Err(Error::syntax(format!("{name} takes {} arguments", parameters.len())).at(&self.since(start)));
        }
        let value = body.bound(parameters, &arguments);
        value.check_limits().map_err(|error| error.at(&self.since(start)))?;
        Ok(self.raise(&value, power, start))
    }

    /// Parses the `^2` of `a^2(t)`.
    fn power_before_arguments(&mut self) -> Result<Expr> {
        if !integer_power(self.ahead()).is_some_and(|length| plain_arguments(&self.ahead()[length..])) {
            return Ok(1.into());
        }
        self.at += 1;
        self.exponent()
    }

    fn symbol_or_unknown(&mut self, name: &str, start: usize) -> Result<Expr> {
        let scope = self.scope;
        let is_number = scope.is_coordinate(name) || scope.bare.contains(name) || scope.is_form(name);
        let primes = std::iter::from_fn(|| self.eat('\'').then_some(1)).sum::<u32>();
        if let Some((orders, length)) = slot_orders(self.ahead()).filter(|_| !is_number && primes == 0) {
            self.at += length;
            return self.derivative_by_slots(name, &orders, start);
        }
        let (power, is_applied) = (self.power_before_arguments()?, self.eat('∘'));
        if !self.before_bracket() {
            return if primes == 0 {
                self.symbol(name, start)
            } else {
                Err(self.unexpected("the argument of the derivative, as in a'(t)"))
            };
        }
        let (open, plain, spaced) = (self.at, plain_arguments(self.ahead()), self.ahead()[0].gap != Gap::None);
        if plain
            && !spaced
            && primes == 0
            && let Some(indexed) = self.maples_index(name, start)
        {
            return indexed;
        }
        let is_function = scope.called.contains(name) && !is_number;
        let is_product = if spaced { !is_function } else { is_number && !FUNCTION_LETTERS.contains(&name) };
        if !plain && primes == 0 && is_product && !self.has_comma() {
            return self.symbol(name, start);
        }
        let is_like_eulers = !scope.parameters.contains(name)
            && (name == "gamma" && is_shifted_argument(self.ahead()) || name == "Gamma" && scope.has_eulers_gamma);
        let (arguments, marked) = self.list()?;
        if let [form] = &arguments[..]
            && form.has_differential()
            && primes == 0
        {
            let factor = self.symbol(name, start)?.pow(power);
            return Ok(factor * self.raised(form.clone(), open)?);
        }
        arguments.iter().try_for_each(|argument| self.check_scalar(argument, start))?;
        let inside = || arguments.iter().map(Expr::to_string).collect::<Vec<_>>().join(", ");
        let square = self.text.mathematica && self.since(open).text().starts_with('[');
        if is_number && (plain || marked || primes > 0 || arguments.len() > 1) {
            let cause = format!(
                "{name} is used both as a function and as a number, so `{}` is ambiguous",
                self.since(start).text()
            );
            let help = format!("write {name}({0}) everywhere for a function, or {name}*({0}) for a product", inside());
            return Err(Error::new(ErrorKind::Ambiguous, cause).with_help(help).at(&self.since(start)));
        } else if !(is_function || is_applied || marked || square || arguments.len() > 1) {
            self.check_letter(name, &arguments, start)?;
            let error = self.ambiguous(start, "a product", "a function");
            return Err(error
                .with_help(format!("write {name}*({0}) for the product, or {name}({0},) for the function", inside())));
        } else if primes > 0 && (arguments.len() > 1 || i64::from(primes) > MAX_ORDER) {
            return Err(Error::syntax("a prime needs a function of one variable")
                .with_help("write diff(f(x, y), x)")
                .at(&self.since(start)));
        }
        if is_like_eulers && !marked {
            return Err(self.either_gamma(name, start));
        } else if !marked {
            self.check_letter(name, &arguments, start)?;
        }
        let f = Expr::from(Unknown { orders: vec![primes; arguments.len()], ..Unknown::new(name, arguments) });
        Ok(self.raise(&f, power, start))
    }

    /// Parses the rest of `k[x]` if the texts are not Mathematica's, in which that is a function of x.
    fn maples_index(&mut self, name: &str, start: usize) -> Option<Result<Expr>> {
        let (scope, tokens) = (self.scope, [0, 1, 2].map(|k| self.ahead()[k].token.clone()));
        let [Token::Open('['), Token::Word(x) | Token::Name(x), Token::Close(']')] = tokens else { return None };
        if scope.has_square_calls || !(scope.has_round_calls || scope.entries) {
            return None;
        }
        self.at += 3;
        Some(match scope.is_coordinate(&x) {
            true => Err(self.ambiguous(start, &format!("{name}({x})"), &format!("{name}_{x}"))),
            false => self.symbol(&format!("{name}_{x}"), start),
        })
    }

    /// Returns whether the bracket that follows has a comma on its own level.
    pub(super) fn has_comma(&self) -> bool {
        self.before_comma().is_some()
    }

    /// Returns the number of tokens up to that comma.
    pub(super) fn before_comma(&self) -> Option<usize> {
        let mut depth = 0;
        let inside = self.ahead().iter().take_while(|lexeme| {
            depth +=
                i32::from(matches!(lexeme.token, Token::Open(_))) - i32::from(matches!(lexeme.token, Token::Close(_)));
            depth > 0 && (depth > 1 || lexeme.token != Token::Mark(','))
        });
        Some(inside.count()).filter(|&k| self.ahead().get(k).is_some_and(|stop| stop.token == Token::Mark(',')))
    }

    fn symbol(&self, name: &str, start: usize) -> Result<Expr> {
        let is_barred = self.since(start).text().starts_with("\\bar") && !self.scope.is_coordinate(name);
        if let Some(conjugate) =
            name.strip_suffix("_bar").filter(|_| is_barred).and_then(|stem| self.barred(stem, start))
        {
            return conjugate;
        } else if let Some(f) = self.scope.differentiated(name) {
            return self.total_differential(f, start);
        }
        let letter = name.strip_prefix('d').map(|rest| (rest, names::split_subscript(rest).0));
        let stray = letter.filter(|(_, stem)| {
            stem.len() == 1 && stem.starts_with(char::is_alphabetic) || names::greek(stem).is_some()
        });
        match stray {
            Some((x, _))
                if !self.scope.coordinates.is_empty()
                    && !self.scope.is_coordinate(name)
                    && !self.scope.parameters.contains(name) =>
            {
                let cause = format!(
                    "{name} is a stray differential: {x} is not among the coordinates {}",
                    self.scope.coordinates.join(", ")
                );
                let help =
                    format!("add {x} to `coordinates`, define {name} in [let], or declare it as a parameter with §");
                Err(Error::invalid(cause).with_cure(help, &[Setting::Parameters]).at(&self.since(start)))
            }
            _ => {
                self.scope.symbols.borrow_mut().insert(name.into());
                Ok(Expr::symbol(name))
            }
        }
    }
}
