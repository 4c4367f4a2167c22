//! A first pass over the texts, which notes how they use their names.

use super::Scope;
use super::lexer::{Gap, Lexeme, Text, Token};
use super::names;
use super::products::Usage;
use super::scope::{integer_power, is_exponential, is_unit, plain_arguments, slot_orders};

impl Scope {
    /// Makes a name one word wherever it stands, and a function or a number. This comes before any survey.
    pub(crate) fn declare(&mut self, name: &str, is_function: bool) {
        self.parameters.insert(name.into());
        if is_function { &mut self.called } else { &mut self.bare }.insert(name.into());
    }

    /// Keeps a name from being split or taken for a product, and leaves the rest of its meaning to the texts.
    pub(crate) fn keep_whole(&mut self, name: &str) {
        let is_one_piece = name.len() == 1 || names::greek(name).is_some() || names::is_reserved(name);
        if !is_one_piece {
            self.parameters.insert(name.into());
        }
    }

    /// Declares the names that are a whole side of an inequality. That leaves `1 - kr^2 > 0` as ambiguous as it is.
    pub(crate) fn declare_bounded(&mut self, inequalities: &Text) {
        let is_divider =
            |lexeme: &Lexeme| matches!(lexeme.token, Token::Mark('<' | '>' | '≤' | '≥' | '≠' | ',' | '&') | Token::End);
        for side in inequalities.lexemes.split(is_divider).filter(|_| !inequalities.latex) {
            if let [Lexeme { token: Token::Word(name), .. }] = side {
                self.keep_whole(name);
            }
        }
    }

    /// Notes how the text uses its names. All texts are surveyed before any is parsed.
    pub(crate) fn survey(&mut self, text: &Text) {
        let lexemes = self.split(text);
        let has_star = lexemes.iter().any(|lexeme| lexeme.token == Token::Mark('*'));
        self.has_stars |= has_star;
        self.has_square_calls |= text.mathematica;
        for (k, lexeme) in lexemes.iter().enumerate() {
            let (Token::Word(name) | Token::Name(name)) = &lexeme.token else { continue };
            let after = &lexemes[k + 1..];
            if text.latex && self.long_subscript.is_none() && !self.is_declared(name) {
                let place = text.place.part(lexeme.range.clone());
                self.long_subscript = Some(place).filter(|place| super::scripts::is_one_long_name(place.text(), name));
            }
            if matches!(lexeme.token, Token::Word(_)) && name.len() > 1 {
                let place = text.place.part(lexeme.range.clone());
                let first = Usage { place, is_beside_star: false, is_after_number: false };
                let usage = self.words.entry(name.clone()).or_insert(first);
                let follows_number = k > 0 && matches!(lexemes[k - 1].token, Token::Number(_));
                usage.is_beside_star |= has_star;
                usage.is_after_number |= follows_number && lexeme.gap == Gap::None && !has_star;
            }
            self.has_round_calls |= after[0].token == Token::Open('(') && !text.latex && names::is_reserved(name);
            self.has_eulers_gamma |= name == "Gamma" && is_shifted_argument(after);
            if name == "d" && is_operand(after, text.latex) && !plain_arguments(after) {
                self.has_d_of_expression = true;
            } else if is_call(after) {
                self.called.insert(name.clone());
            } else if !matches!(after[0].token, Token::Open(_)) && !is_exponential(name, after) && !is_unit(&lexemes, k)
            {
                self.bare.insert(name.clone());
            }
        }
    }
}

/// Returns whether the tokens after a name show it to be a function.
fn is_call(after: &[Lexeme]) -> bool {
    matches!(after[0].token, Token::Mark('\'' | '∘'))
        || slot_orders(after).is_some()
        || plain_arguments(&after[integer_power(after).unwrap_or(0)..])
}

/// Returns the tokens in the round bracket that follows at once, unless it holds several arguments.
fn only_argument(after: &[Lexeme]) -> Option<&[Lexeme]> {
    if after[0].token != Token::Open('(') || after[0].gap != Gap::None {
        return None;
    }
    let mut depth = 0;
    for (k, lexeme) in after.iter().enumerate() {
        match lexeme.token {
            Token::Open(_) => depth += 1,
            Token::Close(_) if depth == 1 => return Some(&after[1..k]),
            Token::Close(_) => depth -= 1,
            Token::Mark(',') if depth == 1 => break,
            _ => {}
        }
    }
    None
}

/// Returns whether the tokens open with a bracket such as `(x + 1)`, `(x - 1/2)` or `(1 + x)`.
pub(super) fn is_shifted_argument(after: &[Lexeme]) -> bool {
    use Token::{Mark, Number};
    let tokens = Vec::from_iter(only_argument(after).unwrap_or_default().iter().map(|lexeme| &lexeme.token));
    matches!(
        tokens[..],
        [Number(_), Mark('+' | '-'), ..]
            | [_, .., Mark('+' | '-'), Number(_)]
            | [_, .., Mark('+' | '-'), Number(_), Mark('/'), Number(_)]
    )
}

/// Returns whether a `d` before these tokens may take their differential, as in `d(log(r))` and `d\cos\theta`.
pub(super) fn is_operand(after: &[Lexeme], latex: bool) -> bool {
    let is_function = matches!(&after[0].token, Token::Word(name) | Token::Name(name) if names::is_elementary(name));
    only_argument(after).is_some()
        || latex && after[0].gap != Gap::Explicit && (is_function || after[0].token == Token::Frac)
}
