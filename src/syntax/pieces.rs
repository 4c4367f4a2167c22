//! `Piecewise`, as SymPy and Mathematica write it.

use super::lexer::Token;
use super::parser::Parser;
use crate::error::Result;
use crate::expr::{Assumptions, Expr};

impl Parser<'_> {
    /// Parses `((value, condition), …)` or `[{{value, condition}, …}, otherwise]`.
    pub(super) fn piecewise(&mut self, start: usize) -> Result<Expr> {
        let arguments = self.bracketed(|parser| {
            if *parser.peek() != Token::Open('{') {
                return parser.pieces();
            }
            let pieces = parser.bracketed(Self::pieces)?;
            Ok([pieces, vec![if parser.eat(',') { parser.sum()? } else { 0.into() }, 1.into()]].concat())
        })?;
        Expr::call("piecewise", &arguments).map_err(|error| error.at(&self.since(start)))
    }

    fn bracketed<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if !matches!(self.peek(), Token::Open(_)) {
            return Err(self.unexpected("a bracket").with_help("write Piecewise((value, x < 0), (other, True))"));
        }
        self.at += 1;
        self.enclosed(self.at - 1, rule)
    }

    fn pieces(&mut self) -> Result<Vec<Expr>> {
        let mut all = Vec::new();
        while all.is_empty() || self.eat(',') && !matches!(self.peek(), Token::Close(_)) {
            all.extend(self.bracketed(|parser| {
                let value = parser.sum()?;
                if parser.eat(',') {
                    Ok([value, parser.condition()?])
                } else {
                    Err(parser.unexpected("`,` and a condition"))
                }
            })?);
        }
        Ok(all)
    }

    /// Parses inequalities joined by `&`, and returns what is 1 where they all hold and else 0.
    fn condition(&mut self) -> Result<Expr> {
        let mut steps = Vec::new();
        while steps.is_empty() || self.eat('&') {
            let mut depth = 0;
            let mut group = self.ahead().iter().map(|lexeme| &lexeme.token).take_while(|token| {
                depth += i32::from(matches!(token, Token::Open(_))) - i32::from(matches!(token, Token::Close(_)));
                depth > 0
            });
            if group.any(|token| matches!(token, Token::Mark('<' | '>' | '≤' | '≥'))) {
                steps.push(self.bracketed(Self::condition)?);
            } else if matches!(self.peek(), Token::Word(word) if word.eq_ignore_ascii_case("true")) {
                self.at += 1;
                steps.push(1.into());
            } else {
                let chain = self.chain(Assumptions::new())?.inequalities;
                if chain.is_empty() {
                    return Err(self.unexpected("a condition with `<` or `>`"));
                }
                for x in chain {
                    steps.push(Expr::call("heaviside", &[x.difference(), i32::from(!x.strict).into()])?);
                }
            }
        }
        Ok(Expr::product(steps))
    }
}
