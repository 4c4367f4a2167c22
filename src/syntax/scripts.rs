//! Subscripts and superscripts. In TeX each takes one token, and they may come in either order.

use super::Scope;
use super::lexer::{Gap, Lexeme, Lexer, Text, Token};
use super::names;
use crate::error::{Error, ErrorKind, Place, Result, excerpt};

pub(super) const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";

impl Lexer<'_> {
    /// Returns whether the token that is being read comes straight after a caret.
    pub(super) fn is_raised(&self) -> bool {
        self.place.text()[..self.start].ends_with('^')
    }

    /// Returns the length of the numeral after a caret, given its length elsewhere.
    pub(super) fn raised_numeral(&self, length: usize) -> Result<usize> {
        let numeral = &self.rest()[..length];
        if length == 1 || numeral[1..].starts_with('_') {
            return Ok(1);
        } else if &numeral[1..] == "." || !self.latex && !numeral.contains('_') {
            return Ok(length);
        }
        let cause = format!("`^{}` is ambiguous: in TeX only its first digit is raised", excerpt(numeral));
        Err(Error::new(ErrorKind::Ambiguous, cause).with_help("put the exponent in braces, as in x^{12}"))
    }

    /// Reads `_1`, `_{ab}`, `_\theta`, `_+` or `₁`, and returns it as `_` and plain characters.
    pub(super) fn subscript(&mut self) -> Result<String> {
        let small = self.take_while(|c| SUBSCRIPTS.contains(c));
        if !small.is_empty() {
            return Ok(small.chars().fold("_".into(), |text, c| format!("{text}{}", c as u32 - '₀' as u32)));
        }
        let mut text = String::new();
        while self.eat("_") {
            text.push('_');
            if self.eat("{") {
                text += &self.subscript_text('}')?;
            } else if self.eat("\\") {
                let command = self.take_while(|c| c.is_ascii_alphabetic());
                text += &if self.eat("{") {
                    self.subscript_text('}')?
                } else {
                    names::greek(command).unwrap_or(command).into()
                };
            } else if let Some(sign) = ["+", "-"].into_iter().find(|sign| self.eat(sign)) {
                text += if sign == "+" { "plus" } else { "minus" };
            } else {
                let run = self.take_while(|c| c.is_ascii_alphanumeric() || names::spelt_out(c).is_some());
                run.chars().for_each(|c| text += &names::spelt_out(c).map_or_else(|| c.to_string(), String::from));
            }
        }
        Ok(text)
    }

    /// Reads up to the closing character, and returns the letters and digits in between.
    pub(super) fn subscript_text(&mut self, close: char) -> Result<String> {
        let (mut text, mut depth) = (String::new(), 0);
        while let Some(c) = self.rest().chars().next() {
            self.at += c.len_utf8();
            match c {
                _ if c == close && depth == 0 => return Ok(text),
                '{' => depth += 1,
                '}' if depth > 0 => depth -= 1,
                '\\' if self.eat("[") => {
                    text += &super::latex::mathematica_letter(self.take_while(|c| c != ']'))
                        .filter(|_| self.eat("]"))
                        .unwrap_or_default()
                }
                '\\' => text += names::greek(self.take_while(|c| c.is_ascii_alphabetic())).unwrap_or(""),
                '+' => text += "plus",
                '-' => text += "minus",
                '*' => text += "times",
                ',' | '_' => text.push('_'),
                ' ' | '"' => {}
                _ if c.is_ascii_alphanumeric() => text.push(c),
                _ => {
                    text +=
                        names::spelt_out(c).ok_or_else(|| Error::syntax(format!("{c:?} cannot be part of a name")))?
                }
            }
        }
        Err(Error::syntax(format!("the name is never closed by `{close}`")))
    }

    /// Reads the subscript of a name, unless the name is one token in an exponent, where the subscript is the base's.
    pub(super) fn own_subscript(&mut self, stem: &str) -> Result<String> {
        let is_token = stem.chars().count() == 1 || names::greek(stem).is_some();
        if self.latex && self.is_raised() && is_token { Ok(String::new()) } else { self.subscript() }
    }

    /// Returns whether the underscore here starts a name such as Maple's `_C1`, since nothing before it takes a subscript.
    pub(super) fn starts_name(&self) -> bool {
        let is_free = match self.lexemes.last().map(|lexeme| &lexeme.token) {
            None | Some(Token::Open(_)) => true,
            Some(Token::Mark(mark)) if !"'!|".contains(*mark) => true,
            _ => self.gap != Gap::None && !self.latex,
        };
        is_free && self.rest().strip_prefix('_').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_alphabetic()))
    }

    /// Reads a subscript that stands apart from its name, as in `r^2_0`, `f'_1` and `{r}_0`.
    pub(super) fn late_subscript(&mut self) -> Result<()> {
        let (subscript, mut depth) = (self.subscript()?, 0);
        let group = self.lexemes.iter().rposition(|lexeme| {
            depth += i32::from(lexeme.token == Token::Close('}')) - i32::from(lexeme.token == Token::Open('{'));
            depth <= 0
        });
        let (before, last) = self.lexemes.split_at(group.unwrap_or(0));
        let owner = match (before.last().map(|lexeme| &lexeme.token), last) {
            (Some(Token::Mark('^')), _) => before.len().checked_sub(2),
            (_, [_, _, _]) => Some(before.len() + 1),
            _ => self.lexemes.iter().rposition(|lexeme| lexeme.token != Token::Mark('\'')),
        };
        match owner.map(|k| &mut self.lexemes[k].token) {
            Some(Token::Word(name) | Token::Name(name)) if subscript.len() > 1 && !name.contains('_') => {
                *name += &subscript;
                self.gap = Gap::None;
                Ok(())
            }
            _ => Err(Error::syntax("unexpected subscript: it belongs to no name")
                .with_help("start a name with a letter, and write pochhammer(a, k) for (a)_k")),
        }
    }
}

/// Returns a word as it was written, up to the first token of a longer subscript without braces, and the rest.
fn at_long_subscript(written: &str) -> Option<(&str, &str)> {
    let is_long = |run: &[u8]| run[0] == b'_' && run[1..].iter().all(u8::is_ascii_alphanumeric);
    // An underscore at the start belongs to a name of Maple's.
    Some(written.split_at(written.as_bytes().windows(3).skip(1).position(is_long)? + 3))
}

/// Returns whether a word such as `r_max` was read as that name, where TeX shows a factor. Digits are no factor.
pub(super) fn is_one_long_name(written: &str, name: &str) -> bool {
    at_long_subscript(written).is_some_and(|(head, tail)| {
        name.ends_with(&written[head.len() - 2..]) && !tail.bytes().all(|byte| byte.is_ascii_digit())
    })
}

impl Scope {
    /// Returns the tokens of a text in LaTeX, with a factor that follows a subscript of one token set apart from it.
    pub(super) fn with_short_subscripts(&self, text: &Text, lexemes: Vec<Lexeme>) -> Vec<Lexeme> {
        let mut result = Vec::with_capacity(lexemes.len());
        for lexeme in lexemes {
            let written = text.place.part(lexeme.range.clone());
            let parts = match &lexeme.token {
                Token::Word(name) | Token::Name(name) if !self.is_declared(name) => self.apart(written.text()),
                _ => None,
            };
            match parts.and_then(|parts| Text::in_notation(Place::whole("name", &parts), true).ok()) {
                Some(parts) => {
                    result.extend(parts.lexemes.into_iter().filter(|part| part.token != Token::End).map(|part| {
                        Lexeme {
                            gap: if part.range.start > 0 { Gap::Explicit } else { lexeme.gap },
                            range: lexeme.range.clone(),
                            ..part
                        }
                    }))
                }
                None => result.push(lexeme),
            }
        }
        result
    }

    /// Returns the word with a space after its first subscript of one token, if a factor follows that.
    fn apart(&self, word: &str) -> Option<String> {
        let (head, tail) = at_long_subscript(word)?;
        let is_factor = head.starts_with("\\log_")
            || head.ends_with(|c: char| c.is_ascii_digit()) && tail.starts_with(char::is_alphabetic)
            || tail.contains('_')
            || self.declared(tail).is_some()
            || self.as_differential(tail).is_some();
        if !is_factor || word.len() > super::scope::MAX_WORD {
            return None;
        }
        Some(format!("{head} {}", self.apart(tail).as_deref().unwrap_or(tail)))
    }
}
