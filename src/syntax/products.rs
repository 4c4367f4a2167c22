//! Words that may be one name or a product written without signs, as `kr` is in `1 - kr^2`.
//!
//! Either reading gives a result, so such a word is refused unless it is declared.

use super::Scope;
use super::names;
use super::scope::MAX_WORD;
use crate::error::{Error, ErrorKind, Place, Result, Setting, excerpt};

/// Where a word first stands, and what its uses say about it.
#[derive(Debug)]
pub(super) struct Usage {
    pub(super) place: Place,
    /// Whether it stands in a text with a `*`, whose writer would have put one between factors.
    pub(super) is_beside_star: bool,
    /// Whether it follows a number at once in a text without any, as in `2Mr`.
    pub(super) is_after_number: bool,
}

/// Which letters count as factors although they stand alone nowhere.
#[derive(Clone, Copy)]
enum NewLetters {
    None,
    /// The first one and capitals. A small letter at the end is a subscript, as in `rs`.
    Coefficients,
    All,
}

impl Scope {
    /// Refuses the first word of the surveyed texts that has two readings.
    pub(crate) fn check_names(&self) -> Result<()> {
        if let Some(place) = &self.long_subscript {
            let cause = format!("`{}` is ambiguous: in TeX only one token is lowered", excerpt(place.text()));
            return Err(Error::new(ErrorKind::Ambiguous, cause)
                .with_help("put the whole subscript in braces, as in r_{max}, and a space before a factor")
                .at(place));
        }
        for (word, usage) in &self.words {
            if let Some(factors) = self.as_product(word, usage) {
                return Err(self.run_together(word, &factors).at(&usage.place));
            }
        }
        Ok(())
    }

    fn run_together(&self, word: &str, factors: &[&str]) -> Error {
        let product = factors.join("*");
        let cause = format!("`{word}` is ambiguous: it may mean one name, or the product {product}");
        let error = Error::new(ErrorKind::Ambiguous, cause);
        if self.coordinates.is_empty() {
            let renamed = format!("{}_{{{}}}", factors[0], factors[1..].concat());
            return error.with_help(format!("write {product} for the product, or choose a name such as {renamed}"));
        }
        error.with_cure(format!("write {product} for the product, or declare the name with §"), &[Setting::Parameters])
    }

    fn as_product<'a>(&self, word: &'a str, usage: &Usage) -> Option<Vec<&'a str>> {
        if word.len() > MAX_WORD || self.is_whole(word) || names::is_reserved(word) || names::is_callable(word) {
            return None;
        } else if let Some(call) = self.as_factor_and_call(word) {
            return Some(call);
        } else if self.called.contains(word) {
            return None;
        }
        let new_letters = if usage.is_after_number { NewLetters::All } else { NewLetters::Coefficients };
        let known = self.factors(word, NewLetters::None);
        let mut readings = known.clone().into_iter().chain(self.factors(word, new_letters));
        if let Some(factors) = readings.find(|factors| factors.iter().any(|name| self.varies(name))) {
            return Some(factors);
        }
        // The cells of a matrix have one writer. And nobody writes `aa` for a square.
        let is_beside_star = usage.is_beside_star || self.entries && self.has_stars;
        known.filter(|factors| !is_beside_star && factors.iter().any(|name| *name != factors[0]))
    }

    /// Returns the two parts of `rsin` or `rf` before a bracket, if the second is a function.
    fn as_factor_and_call<'a>(&self, word: &'a str) -> Option<Vec<&'a str>> {
        let is_product = |&(head, tail): &(&str, &str)| {
            let is_factor = self.is_known(head) || self.factors(head, NewLetters::None).is_some();
            let is_ours = tail.len() > 2 && (names::function(tail, false).is_some() || names::is_root(tail));
            is_ours && (is_factor || head.len() == 1) || self.called.contains(tail) && is_factor
        };
        let mut cuts = word.char_indices().skip(1).map(|(k, _)| word.split_at(k));
        cuts.find(is_product).filter(|_| !self.bare.contains(word)).map(|(head, tail)| vec![head, tail])
    }

    fn is_known(&self, name: &str) -> bool {
        self.bare.contains(name) || self.is_whole(name) || self.is_argument(name)
    }

    fn is_argument(&self, name: &str) -> bool {
        self.definitions.values().flatten().any(|f| f.parameters.iter().any(|x| x == name))
    }

    /// Returns whether the name is a coordinate or stands for one: an index, an argument, or an abbreviation that holds one.
    fn varies(&self, name: &str) -> bool {
        let Some(name) = self.declared(name) else { return self.is_argument(name) };
        match self.definitions.get(&name) {
            Some(Some(definition)) => {
                let body = &definition.body;
                body.has_differential() || body.has_matrix() || self.coordinates.iter().any(|x| body.has_symbol(x))
            }
            _ => true,
        }
    }

    /// Returns the two or more names that make up the word, taking the longest first.
    fn factors<'a>(&self, word: &'a str, new_letters: NewLetters) -> Option<Vec<&'a str>> {
        let (mut factors, mut rest) = (Vec::new(), word);
        while !rest.is_empty() {
            let is_factor = |name: &str| {
                let (stem, subscript) = names::split_subscript(name);
                let is_letter = matches!(stem.as_bytes(), [letter] if letter.is_ascii_alphabetic())
                    && subscript.bytes().all(|byte| byte.is_ascii_digit());
                let may_be_new = match new_letters {
                    NewLetters::None => false,
                    NewLetters::Coefficients => factors.is_empty() || stem.starts_with(char::is_uppercase),
                    NewLetters::All => true,
                };
                self.is_known(name) || is_letter && may_be_new
            };
            let length = (1..=rest.len().min(word.len() - 1)).rev().find(|&k| rest.get(..k).is_some_and(is_factor))?;
            factors.push(&rest[..length]);
            rest = &rest[length..];
        }
        Some(factors)
    }
}
