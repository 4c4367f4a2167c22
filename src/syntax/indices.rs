//! Indices: the row and the column in the formula of an entry, and the variables of sums and products.
//!
//! They are whole numbers while the text is parsed, and the body of a sum is parsed once for each value.

use super::lexer::{Gap, Token};
use super::parser::Parser;
use crate::error::{Error, Place, Result};
use crate::expr::Expr;
use crate::expr::library::whole;

/// The most tokens that the sums and products of one text may go through.
const MAX_TOKENS: usize = 5_000_000;

/// Returns the name with these subscripts.
fn subscripted(stem: &str, indices: &[Expr]) -> Result<String> {
    let add =
        |name: String, k| Ok(format!("{name}_{}", whole(k, "an index", i64::MIN, i64::MAX)?).replace('-', "minus"));
    indices.iter().try_fold(stem.to_string(), add)
}

impl Parser<'_> {
    pub(super) fn index(&self, name: &str) -> Option<Expr> {
        self.indices.iter().rfind(|index| index.0 == name).map(|index| index.1.into())
    }

    /// Parses an index, a name that has one, or an entry of a matrix. The token of the name has been read.
    pub(super) fn indexed(&mut self, name: &str, start: usize) -> Result<Option<Expr>> {
        let (next, is_attached) = (self.peek().clone(), self.ahead()[0].gap == Gap::None);
        let located = |parser: &Self, error: Error| error.at(&parser.since(start));
        let full = if self.scope.matrices.iter().any(|matrix| matrix == name) && is_attached && next == Token::Open('[')
        {
            let arguments = [Expr::symbol(name)].into_iter().chain(self.scalar_list(start)?);
            return Ok(Some(Expr::unknown("entry", arguments).at(self.since(start))));
        } else if self.indices.is_empty()
            || self.scope.is_coordinate(name)
            || super::names::is_callable(name)
            || next == Token::Open('[')
                && (name == "Gamma"
                    || super::foreign::is_mathematicas(name)
                    || name.len() > 2 && self.is_foreign(name, true) && name.starts_with(char::is_uppercase))
        {
            return Ok(None);
        } else if let Some(value) = self.index(name) {
            return Ok(Some(value));
        } else if is_attached
            && (next == Token::Open('[') || next == Token::Open('(') && name.ends_with('_'))
            && !self.scope.definitions.contains_key(name)
        {
            let indices = self.scalar_list(start)?;
            subscripted(name.trim_end_matches('_'), &indices).map_err(|error| located(self, error))?
        } else if let Some((stem, subscripts)) = name.split_once('_') {
            let mut full = stem.to_string();
            for subscript in subscripts.split('_') {
                let values = self.subscript(subscript).map_err(|error| located(self, error))?;
                full = values
                    .map_or(Ok(format!("{full}_{subscript}")), |all| subscripted(&full, &all))
                    .map_err(|error| located(self, error))?;
            }
            full
        } else {
            return Ok(None);
        };
        // The new name has no index left, and may be a coordinate or an abbreviation.
        let (full, indices) = (self.scope.declared(&full).unwrap_or(full), std::mem::take(&mut self.indices));
        let value = self.named(&full, start);
        self.indices = indices;
        value.map(Some)
    }

    /// Returns the values of a subscript such as `ij` or `2iplus1`, if it holds an index.
    fn subscript(&self, subscript: &str) -> Result<Option<Vec<Expr>>> {
        let text = subscript.replace("plus", "+").replace("minus", "-").replace("times", "*");
        if let Some(letters) = text.chars().map(|letter| self.index(&letter.to_string())).collect::<Option<Vec<_>>>() {
            return Ok(Some(letters).filter(|all| !all.is_empty()));
        } else if !text.split(|c: char| !c.is_alphabetic()).any(|word| self.index(word).is_some()) {
            return Ok(None);
        }
        let indices = Vec::from_iter(self.indices.iter().map(|(name, value)| (name.as_str(), *value)));
        Ok(Some(vec![self.scope.with_indices(&super::Text::new(Place::whole("subscript", &text))?, &indices)?]))
    }

    /// Parses the bracket of `sum(f, k, low, high)` or a product. The last three may stand in a bracket of their own.
    pub(super) fn over_range(&mut self, is_sum: bool, start: usize) -> Result<Expr> {
        let usage = |parser: &Self| {
            Error::syntax("these are not the arguments of a sum or a product")
                .with_help("write sum(f, k, low, high)")
                .at(&parser.since(start))
        };
        let (open, length) = (self.at, self.before_comma().ok_or_else(|| usage(self))?);
        self.at += length + 1;
        let is_nested = matches!(self.peek(), Token::Open(_));
        let is_sympys = *self.peek() == Token::Open('(');
        self.at += usize::from(is_nested);
        let (Token::Word(name) | Token::Name(name)) = self.peek().clone() else { return Err(usage(self)) };
        self.at += 1;
        let mut limits = Vec::new();
        while self.eat(',') {
            let (first, limit) = (self.at, self.nested(Self::sum)?);
            limits.push(whole(&limit, "a limit", i64::MIN, i64::MAX).map_err(|error| error.at(&self.since(first)))?);
        }
        let closes = self.ahead().iter().take_while(|lexeme| matches!(lexeme.token, Token::Close(_))).count();
        let (&[low, high], true) = (&limits[..], closes > usize::from(is_nested)) else { return Err(usage(self)) };
        let (end, mut values) = (self.at + 1 + usize::from(is_nested), Vec::new());
        // SymPy follows Karr (1981): a range that runs backwards undoes the one between its ends. Elsewhere it is empty.
        let is_reversed = is_sympys && high < low;
        for k in if is_reversed { high + 1..=low - 1 } else { low..=high } {
            self.tokens_read += length;
            if self.tokens_read > MAX_TOKENS {
                return Err(Error::limit(format!("the sums and products outgrow the limit of {MAX_TOKENS} parts"))
                    .at(&self.since(start)));
            }
            self.at = open + 1;
            self.indices.push((name.clone(), k));
            values.push(self.nested(Self::sum)?);
            self.indices.pop();
            if self.at != open + length {
                return Err(self.unexpected("a comma"));
            }
        }
        self.at = end;
        Ok(match (is_sum, is_reversed) {
            (true, false) => Expr::sum(values),
            (true, true) => -Expr::sum(values),
            (false, false) => Expr::product(values),
            (false, true) => self.raise(&Expr::product(values), (-1).into(), start),
        })
    }
}
