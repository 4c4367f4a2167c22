//! What the names in a set of texts mean, and how runs of letters split into names.

use std::cell::RefCell;
use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::expr::special::Family;
use crate::expr::tree::Kind;

use super::lexer::{Gap, Lexeme, Text, Token};
use super::names;
use super::parser::Parser;
use super::products::Usage;
use super::survey::is_operand;
use crate::error::{Place, Result};
use crate::expr::{Assumptions, Expr};

/// Words beyond this length are names, and are never split.
pub(super) const MAX_WORD: usize = 40;

/// An abbreviation.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    /// The arguments of `f(r) = …`.
    pub(crate) parameters: Vec<String>,
    /// Whether the body is the square of the name, as in `dOmega^2 = …`.
    pub(crate) squared: bool,
    pub(crate) body: Expr,
}

/// The context that all the expressions of one file share.
#[derive(Debug, Default)]
pub(crate) struct Scope {
    pub(super) coordinates: Vec<String>,
    /// The abbreviations. One that is announced but not yet parsed has no definition.
    pub(crate) definitions: FxHashMap<String, Option<Definition>>,
    /// The names that were declared, and so are never split or taken for products.
    pub(super) parameters: FxHashSet<String>,
    /// The other words of several letters, and the first name in LaTeX whose long subscript has no braces.
    pub(super) words: IndexMap<String, Usage>,
    pub(super) long_subscript: Option<Place>,
    /// Names that stand alone somewhere, and names that are applied to plain symbols somewhere.
    pub(super) bare: FxHashSet<String>,
    pub(super) called: FxHashSet<String>,
    /// Whether these are the entries of a matrix, where `2i` may be meant as a complex number.
    pub(crate) entries: bool,
    /// Whether the expressions may hold matrices, as those of a bundle do.
    pub(crate) has_matrices: bool,
    /// The names of the generic matrices in a conjecture.
    pub(crate) matrices: Vec<String>,
    /// Whether any text is Mathematica's, and whether any calls a function as Mathematica does not.
    pub(super) has_square_calls: bool,
    pub(super) has_round_calls: bool,
    /// Whether any text has a `*`, a `Gamma(x + 1)`, or a `d(log(r))`.
    pub(super) has_stars: bool,
    pub(super) has_eulers_gamma: bool,
    pub(super) has_d_of_expression: bool,
    /// The symbols that have been read, even if they have dropped out since.
    pub(super) symbols: RefCell<BTreeSet<String>>,
}

impl Scope {
    pub(crate) fn new(coordinates: &[String]) -> Self {
        Self { coordinates: coordinates.to_vec(), ..Self::default() }
    }

    /// Returns the symbols that have been read.
    pub(crate) fn symbols(&self) -> Vec<String> {
        self.symbols.borrow().iter().cloned().collect()
    }

    /// Takes a name off that list, since it was a bound variable.
    pub(crate) fn forget(&self, name: &str) {
        self.symbols.borrow_mut().remove(name);
    }

    /// Returns an expression that was not parsed here, with the values of the abbreviations that it holds.
    pub(crate) fn resolved(&self, e: &Expr) -> Expr {
        e.rewrite(&|part| match part.kind() {
            Kind::Symbol(name) => {
                Some(self.definitions.get(&**name)?.as_ref().filter(|d| d.parameters.is_empty())?.body.clone())
            }
            Kind::Unknown(f) => {
                if let (Family::Conjugate, [z]) = (f.family, &f.arguments[..]) {
                    return Some(self.resolved(z).conjugate());
                } else if let Some(rule) = f.integrand() {
                    let arguments = Vec::from_iter(f.arguments.iter().map(|x| self.resolved(x)));
                    let slots = rule
                        .parameters
                        .iter()
                        .zip(&f.orders)
                        .flat_map(|(x, &order)| std::iter::repeat_n(x, order as usize));
                    let whole = self.resolved(&rule.value).antiderivative(&rule.parameters[0]);
                    return Some(slots.fold(whole, |body, x| body.derivative(x)).bound(&rule.parameters, &arguments));
                }
                let Definition { parameters, body, .. } =
                    self.definitions.get(&*f.name)?.as_ref().filter(|d| d.parameters.len() == f.arguments.len())?;
                let slots =
                    parameters.iter().zip(&f.orders).flat_map(|(x, &order)| std::iter::repeat_n(x, order as usize));
                let argument = |e: &Expr| {
                    parameters.iter().position(|x| *e == Expr::symbol(x)).map(|k| self.resolved(&f.arguments[k]))
                };
                Some(slots.fold(body.clone(), |body, x| body.derivative(x)).rewrite(&argument))
            }
            _ => None,
        })
    }

    /// Returns the abbreviations that the text uses.
    pub(crate) fn uses(&self, text: &Text) -> Vec<String> {
        let name =
            |lexeme: Lexeme| if let Token::Word(name) | Token::Name(name) = lexeme.token { Some(name) } else { None };
        let with_stem = |name: String| [name.trim_end_matches("_bar").to_string(), name];
        let names = self.split(text).into_iter().filter_map(|lexeme| {
            let is_barred = text.place.part(lexeme.range.clone()).text().starts_with("\\bar");
            let [stem, name] = with_stem(name(lexeme)?);
            Some(if is_barred && !self.definitions.contains_key(&name) { stem } else { name })
        });
        let with_differential = |name: String| match self.definitions.contains_key(&name) {
            true => Some(name),
            false => name.strip_prefix('d').filter(|rest| self.definitions.contains_key(*rest)).map(String::from),
        };
        names.filter_map(with_differential).collect()
    }

    pub(crate) fn expression(&self, text: &Text) -> Result<Expr> {
        self.parser(text).whole(Parser::sum)
    }

    /// Parses an expression in which some names stand for whole numbers, also in subscripts.
    pub(crate) fn with_indices(&self, text: &Text, indices: &[(&str, i64)]) -> Result<Expr> {
        let mut parser = self.parser(text);
        parser.indices.extend(indices.iter().map(|&(name, value)| (name.into(), value)));
        parser.whole(Parser::sum)
    }

    /// Parses a line element, with or without `ds^2 =` before it.
    pub(crate) fn line_element(&self, text: &Text) -> Result<Expr> {
        let mut text = text.clone();
        if let Some(equals) = text.lexemes.iter().position(|lexeme| lexeme.token == Token::Mark('=')) {
            let is_title = |l: &Lexeme| !matches!(l.token, Token::Mark(mark) if mark != '^');
            let names = text.lexemes[..equals]
                .iter()
                .filter(|l| matches!(&l.token, Token::Word(w) | Token::Name(w) if w != "d"));
            if text.lexemes[..equals].iter().all(is_title) && names.count() == 1 {
                text.lexemes.drain(..=equals);
            }
        }
        // Where nothing else is a differential, `d(x)` is one.
        let mut lexemes = self.split(&text);
        if self.has_d_of_expression || !lexemes.iter().any(|lexeme| self.is_differential(&lexeme.token)) {
            self.mark_differentials(&mut lexemes, text.latex);
        }
        Parser::new(self, &text, lexemes).whole(Parser::sum)
    }

    /// Parses `a = b`.
    pub(crate) fn equation(&self, text: &Text) -> Result<(Expr, Expr)> {
        self.equation_with_indices(text, &[])
    }

    /// Parses the same with some names that stand for whole numbers.
    pub(crate) fn equation_with_indices(&self, text: &Text, indices: &[(&str, i64)]) -> Result<(Expr, Expr)> {
        let mut parser = self.parser(text);
        parser.indices.extend(indices.iter().map(|&(name, value)| (name.into(), value)));
        parser.whole(Parser::equation)
    }

    /// Adds inequalities such as `0 < r < R, a > 0`.
    pub(crate) fn inequalities(&self, text: &Text, known: Assumptions) -> Result<Assumptions> {
        self.parser(text).whole(|parser| parser.inequalities(known))
    }

    fn parser<'a>(&'a self, text: &'a Text) -> Parser<'a> {
        let mut lexemes = self.split(text);
        if self.has_d_of_expression {
            self.mark_differentials(&mut lexemes, text.latex);
        }
        Parser::new(self, text, lexemes)
    }

    /// Makes each `d` before an expression the operator, unless that letter has a meaning of its own.
    fn mark_differentials(&self, lexemes: &mut [Lexeme], latex: bool) {
        if self.coordinates.is_empty() || self.bare.contains("d") {
            return;
        }
        for k in 0..lexemes.len() {
            if matches!(&lexemes[k].token, Token::Word(word) if word == "d") && is_operand(&lexemes[k + 1..], latex) {
                lexemes[k].token = Token::D;
            }
        }
    }

    fn is_differential(&self, token: &Token) -> bool {
        matches!(token, Token::D | Token::Differential(_)) || matches!(token, Token::Name(name) if self.is_form(name))
    }

    /// Returns whether `im` is the imaginary unit, and not a parameter beside `re`.
    pub(super) fn is_julias_unit(&self) -> bool {
        !self.bare.contains("re")
    }

    pub(super) fn is_coordinate(&self, name: &str) -> bool {
        self.coordinates.iter().any(|coordinate| coordinate == name)
    }

    /// Returns whether the name abbreviates something with differentials.
    pub(super) fn is_form(&self, name: &str) -> bool {
        matches!(self.definitions.get(name), Some(Some(definition)) if definition.body.has_differential())
            || !self.definitions.contains_key(name) && self.differentiated(name).is_some()
    }

    /// Returns the value of f for the name df, if f abbreviates a function of the coordinates.
    pub(super) fn differentiated(&self, name: &str) -> Option<&Expr> {
        let definition = self.definitions.get(name.strip_prefix('d')?)?.as_ref()?;
        let is_function = self.coordinates.iter().any(|x| definition.body.has_symbol(x));
        (is_function && !definition.squared && !definition.body.has_differential()).then_some(&definition.body)
    }

    /// Returns the coordinate or abbreviation of this name, `x_1` and `x1` being the same.
    pub(crate) fn declared(&self, name: &str) -> Option<String> {
        let is_declared = |name: &String| self.is_coordinate(name) || self.definitions.contains_key(name);
        let (stem, subscript) = names::split_subscript(name);
        if self.coordinates.is_empty() && self.definitions.is_empty() {
            return None;
        }
        let numbered = subscript
            .starts_with(|c: char| c.is_ascii_digit())
            .then(|| [format!("{stem}{subscript}"), format!("{stem}_{subscript}")]);
        [name.to_string()].into_iter().chain(numbered.into_iter().flatten()).find(is_declared)
    }

    /// Returns whether the name is a coordinate, an abbreviation, a differential or a declared parameter.
    pub(super) fn is_declared(&self, name: &str) -> bool {
        self.declared(name).is_some() || self.as_differential(name).is_some() || self.parameters.contains(name)
    }

    pub(super) fn is_whole(&self, word: &str) -> bool {
        self.declared(word).is_some()
            || self.parameters.contains(word)
            || names::greek(names::split_subscript(word).0).is_some()
    }

    /// Returns the token for d`name`: the differential of a coordinate or an abbreviation, or a name such as dOmega.
    fn differential(&self, name: &str) -> Option<Token> {
        let name = names::greek(name).unwrap_or(name);
        let coordinate = self.declared(name).filter(|name| self.is_coordinate(name));
        let named =
            || self.declared(&format!("d{name}")).or_else(|| self.declared(name).map(|name| format!("d{name}")));
        coordinate.map(Token::Differential).or_else(|| named().map(Token::Name))
    }

    pub(super) fn as_differential(&self, word: &str) -> Option<Token> {
        self.differential(word.strip_prefix('d')?)
    }

    /// Returns the tokens that a word stands for.
    fn pieces(&self, word: &str, latex: bool) -> Vec<Token> {
        if let Some(name) = self.declared(word) {
            return vec![Token::Name(name)];
        } else if let Some(differential) = self.as_differential(word) {
            return vec![differential];
        } else if self.parameters.contains(word) {
            return vec![Token::Name(word.into())];
        }
        let is_function = |word: &str| names::function(word, true).is_some() || names::is_root(word);
        if word.len() > MAX_WORD
            || self.is_whole(word)
            || names::is_reserved(word)
            || is_function(word)
            || names::MATRIX_FUNCTIONS.contains(&word)
        {
            return vec![Token::Word(word.into())];
        }
        let cuts = || word.char_indices().skip(1).map(|(k, _)| word.split_at(k));
        // `dxdy` and `rdt`, then `sinx`.
        if let Some((head, tail)) = cuts().filter(|(_, tail)| self.as_differential(tail).is_some()).last() {
            let front = self.pieces(head, latex);
            if latex
                || head.len() == 1
                || self.is_whole(head)
                || front.len() > 1
                || matches!(front[0], Token::Differential(_))
            {
                return [front, self.pieces(tail, latex)].concat();
            }
        }
        if let Some((head, tail)) =
            cuts().filter(|(head, tail)| is_function(head) && self.declared(tail).is_some()).last()
        {
            return [vec![Token::Name(head.into())], self.pieces(tail, latex)].concat();
        }
        match cuts().next() {
            Some((head, tail)) if latex && tail.starts_with(char::is_alphabetic) => {
                [self.pieces(head, latex), self.pieces(tail, latex)].concat()
            }
            _ => vec![Token::Word(word.into())],
        }
    }

    fn opens_with_function(&self, word: &str, latex: bool) -> bool {
        let pieces = self.pieces(word, latex);
        pieces.len() > 1
            && (names::is_callable(word) || matches!(&pieces[0], Token::Name(head) if names::is_callable(head)))
    }

    /// Returns whether the tokens open with a prime, or at once with a bracket that holds no differential.
    fn is_applied(&self, after: &[Lexeme]) -> bool {
        let mut depth = 0;
        let mut inside = after.iter().take_while(|lexeme| {
            depth +=
                i32::from(matches!(lexeme.token, Token::Open(_))) - i32::from(matches!(lexeme.token, Token::Close(_)));
            depth > 0
        });
        let is_form = |lexeme: &Lexeme| match &lexeme.token {
            Token::Word(word) => {
                word == "d" || self.pieces(word, false).iter().any(|piece| self.is_differential(piece))
            }
            token => *token == Token::D,
        };
        match after[0].token {
            Token::Open('(' | '[') => after[0].gap == Gap::None && !inside.any(is_form),
            ref token => *token == Token::Mark('\''),
        }
    }

    /// Returns the tokens with words split, and each d joined to the coordinate that follows it.
    pub(super) fn split(&self, text: &Text) -> Vec<Lexeme> {
        let lexemes = text.with_indices(|name| self.definitions.contains_key(name), |name| self.is_declared(name));
        let lexemes = if text.latex { self.with_short_subscripts(text, lexemes) } else { lexemes };
        let mut result: Vec<Lexeme> = Vec::with_capacity(lexemes.len());
        for (k, lexeme) in lexemes.iter().enumerate() {
            let tokens = match &lexeme.token {
                // `sint(x)` is no product of sin(t) and x, nor is `erfc(x)` of erf(c) and x.
                Token::Word(word)
                    if self.is_applied(&lexemes[k + 1..]) && self.opens_with_function(word, text.latex) =>
                {
                    vec![lexeme.token.clone()]
                }
                // `dlog(r)`.
                Token::Word(word)
                    if let Some(function) = word.strip_prefix('d').filter(|rest| names::is_elementary(rest))
                        && !self.coordinates.is_empty()
                        && !self.is_declared(word)
                        && lexemes[k + 1].token == Token::Open('(') =>
                {
                    vec![Token::D, Token::Name(function.into())]
                }
                Token::Word(word) => {
                    // The d of `rdθ` belongs to the letter after it.
                    let next = &lexemes[k + 1];
                    let before_coordinate = matches!(&next.token, Token::Name(name) if next.gap == Gap::None && self.differential(name).is_some());
                    match word.strip_suffix('d').filter(|head| before_coordinate && !head.is_empty()) {
                        Some(head) => [self.pieces(head, text.latex), vec![Token::D]].concat(),
                        None => self.pieces(word, text.latex),
                    }
                }
                Token::Name(name) => {
                    let differential = self.as_differential(name);
                    vec![self.declared(name).map(Token::Name).or(differential).unwrap_or_else(|| lexeme.token.clone())]
                }
                other => vec![other.clone()],
            };
            for (position, token) in tokens.into_iter().enumerate() {
                let gap = if position == 0 { lexeme.gap } else { Gap::None };
                let follows_d = |d: &&mut Lexeme| {
                    d.token == Token::D
                        || matches!(&d.token, Token::Word(w) if w == "d" && (gap == Gap::None || text.latex))
                };
                if let Token::Name(name) | Token::Word(name) = &token
                    && let Some(d) = result.last_mut().filter(follows_d)
                    && !self.coordinates.is_empty()
                    && (!names::is_elementary(name) || self.is_declared(name))
                {
                    // An unknown differential stays one word, so that it is reported as stray.
                    d.token = self.differential(name).unwrap_or_else(|| Token::Word(format!("d{name}")));
                    d.range.end = lexeme.range.end;
                    continue;
                }
                result.push(Lexeme { token, range: lexeme.range.clone(), gap });
            }
        }
        result
    }
}

/// Returns whether token k may be an imaginary unit: `i`, `j` or `im`, straight after a numeral.
pub(super) fn is_unit(lexemes: &[Lexeme], k: usize) -> bool {
    matches!(&lexemes[k].token, Token::Word(word) if ["i", "j", "im"].contains(&word.as_str()))
        && lexemes[k].gap == Gap::None
        && matches!(lexemes[..k], [.., Lexeme { token: Token::Number(_), .. }])
}

/// Returns whether the tokens open with a bracket that holds only names, as in `(u, v)`.
pub(super) fn plain_arguments(lexemes: &[Lexeme]) -> bool {
    let is_name = |l: &Lexeme| matches!(&l.token, Token::Word(name) | Token::Name(name) if !names::is_reserved(name));
    if !matches!(lexemes[0].token, Token::Open('(' | '[')) {
        return false;
    }
    let last = lexemes[1..].chunks_exact(2).find(|pair| !(is_name(&pair[0]) && pair[1].token == Token::Mark(',')));
    last.is_some_and(|pair| is_name(&pair[0]) && matches!(pair[1].token, Token::Close(_)))
}

/// Returns the number of tokens in a leading `^2` or `^{2}`.
pub(super) fn integer_power(lexemes: &[Lexeme]) -> Option<usize> {
    let tokens: Vec<&Token> = lexemes.iter().take(5).map(|lexeme| &lexeme.token).collect();
    match tokens[..] {
        [Token::Mark('^'), Token::Number(_), ..] => Some(2),
        [Token::Mark('^'), Token::Open(_), Token::Number(_), Token::Close(_), ..] => Some(4),
        [Token::Mark('^'), Token::Mark('-'), Token::Number(_), ..] => Some(3),
        [Token::Mark('^'), Token::Open(_), Token::Mark('-'), Token::Number(_), Token::Close(_)] => Some(5),
        _ => None,
    }
}

/// Returns whether this is e or E raised to something other than a plain number.
pub(super) fn is_exponential(name: &str, after: &[Lexeme]) -> bool {
    matches!(name, "e" | "E") && after[0].token == Token::Mark('^') && integer_power(after).is_none()
}

/// Returns the orders in a leading `^{(1, 0)}` before a bracket, and the number of its tokens.
pub(super) fn slot_orders(lexemes: &[Lexeme]) -> Option<(Vec<Expr>, usize)> {
    let [Token::Mark('^'), Token::Open('{'), Token::Open('(')] =
        [0, 1, 2].map(|k| lexemes.get(k).map_or(&Token::End, |l| &l.token))
    else {
        return None;
    };
    let mut orders = Vec::new();
    for (k, run) in lexemes[3..].windows(4).step_by(2).enumerate() {
        let Token::Number(order) = &run[0].token else { return None };
        orders.push(Expr::number(order.clone()));
        match [&run[1].token, &run[2].token, &run[3].token] {
            [Token::Mark(','), ..] => {}
            [Token::Close(')'), Token::Close('}'), Token::Open('(')] => return Some((orders, 2 * k + 6)),
            _ => return None,
        }
    }
    None
}
