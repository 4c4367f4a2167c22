//! From text to tokens. Every notation is brought to the same few tokens here.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::number::Numeral;
use super::scripts::SUBSCRIPTS;
use super::{foreign, names};
use crate::budget::MAX_DEPTH;
use crate::error::{Error, Place, Result};
use crate::ring::rat::Rat;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Number(Rat),
    /// A run of letters and digits, which the scope may still split.
    Word(String),
    /// A name that was written in one piece, such as `\theta`.
    Name(String),
    Differential(String),
    /// One of `+ - * / ^ , ; = < > ≤ ≥ ≠ ∧ ⊗ ' | ! &`; the last joins two inequalities. `∘` stands
    /// between a function and its bracket.
    Mark(char),
    /// A bracket. `‹` and `›` are the two sides of an absolute value.
    Open(char),
    Close(char),
    /// An upright d.
    D,
    /// The base of the natural logarithm.
    Euler,
    Frac,
    Binom,
    /// The derivative by the symbol of this name.
    Partial(String),
    End,
}

/// What stands between a token and the one before it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Gap {
    None,
    Space,
    /// LaTeX's `\,` and its like, which end the argument of `\sin`.
    Explicit,
}

#[derive(Clone, Debug)]
pub(super) struct Lexeme {
    pub(super) token: Token,
    pub(super) range: Range<usize>,
    pub(super) gap: Gap,
}

/// A tokenised text.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub(crate) place: Place,
    pub(super) lexemes: Vec<Lexeme>,
    /// In LaTeX, adjacent letters are separate symbols.
    pub(crate) latex: bool,
    /// In Mathematica, `1/2 x` is x/2.
    pub(crate) mathematica: bool,
}

pub(super) struct Lexer<'a> {
    pub(super) place: &'a Place,
    pub(super) at: usize,
    pub(super) start: usize,
    pub(super) gap: Gap,
    pub(super) latex: bool,
    pub(super) lexemes: Vec<Lexeme>,
}

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿᵀ";

fn is_plain_letter(c: char) -> bool {
    c.is_alphabetic() && names::spelt_out(c).is_none() && !SUPERSCRIPTS.contains(c) && !"ⅆⅇⅈℯ".contains(c)
}

/// Returns the text without the backslashes that continue a line, as GAP, Maple and Mathematica do inside a number too.
pub(crate) fn unwrapped(place: Place) -> Place {
    if !place.text().contains("\\\n") {
        return place;
    }
    let mut text = String::new();
    for line in place.text().split('\n') {
        let head = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let is_in_number =
            text.ends_with(|c: char| c.is_ascii_digit()) && line.trim_start().starts_with(|c: char| c.is_ascii_digit());
        // A LaTeX command ends with its line.
        text += if head.len() < text.len() && head.ends_with('\\') { " " } else { "" };
        let line = if is_in_number { line.trim_start() } else { line };
        match line.strip_suffix('\\').filter(|head| !head.ends_with('\\')) {
            Some(head) => text += head,
            None => text.extend([line, "\n"]),
        }
    }
    place.as_read(&text)
}

pub(super) fn too_deep() -> Error {
    Error::limit(format!("the expression is nested deeper than the limit of {MAX_DEPTH} levels"))
}

/// Refuses deep brackets at once. Several later passes look for the end of each bracket, which would take long.
fn check_depth(place: &Place, lexemes: &[Lexeme]) -> Result<()> {
    let mut depth = 0_usize;
    for lexeme in lexemes {
        match lexeme.token {
            Token::Open(_) if depth == MAX_DEPTH => return Err(too_deep().at(&place.part(lexeme.range.clone()))),
            Token::Open(_) => depth += 1,
            Token::Close(_) => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

impl Text {
    pub(crate) fn new(place: Place) -> Result<Self> {
        Self::in_notation(place, false)
    }

    /// Returns the tokens of a text that is in LaTeX if that is said, or if it holds a command.
    pub(super) fn in_notation(place: Place, latex: bool) -> Result<Self> {
        let place = unwrapped(place);
        let latex = latex || place.text().split('\\').skip(1).any(|rest| rest.starts_with(char::is_alphabetic));
        let mut lexer = Lexer { place: &place, at: 0, start: 0, gap: Gap::Space, latex, lexemes: Vec::new() };
        while let Some(c) = lexer.rest().chars().next() {
            lexer.start = lexer.at;
            lexer
                .scan(c)
                .map_err(|error| error.at(&place.part(lexer.start..lexer.at.max(lexer.start + c.len_utf8()))))?;
        }
        let (latex, mut lexemes) = (lexer.latex, lexer.lexemes);
        check_depth(&place, &lexemes)?;
        // A formula often ends with the punctuation of its sentence or statement.
        while lexemes.pop_if(|last| matches!(last.token, Token::Mark(',' | ';'))).is_some() {}
        let is_call = |pair: &[Lexeme]| match (&pair[0].token, &pair[1].token) {
            (Token::Word(word), Token::Open('[')) => {
                word.starts_with(char::is_uppercase) && (names::function(word, true).is_some() || names::is_root(word))
            }
            _ => false,
        };
        let mathematica = lexemes.windows(2).any(is_call) || !latex && place.text().contains("\\[");
        let end = lexemes.last().map_or(0, |last| last.range.end);
        lexemes.push(Lexeme { token: Token::End, range: end..end, gap: Gap::Space });
        Ok(Self { place, lexemes, latex, mathematica })
    }

    /// Returns the tokens with Maple's `r[0]` as the name r_0. In Mathematica that is a value of the function r.
    ///
    /// `k[x]` becomes k_x if that `is_name`.
    pub(super) fn with_indices(
        &self,
        is_function: impl Fn(&str) -> bool,
        is_name: impl Fn(&str) -> bool,
    ) -> Vec<Lexeme> {
        let mut applied = FxHashSet::default();
        for run in self.lexemes.windows(3).filter(|run| run[1].token == Token::Open('[')) {
            if let (Token::Word(name) | Token::Name(name), false) =
                (&run[0].token, matches!(run[2].token, Token::Number(_)))
            {
                applied.insert(name);
            }
        }
        let (mut result, mut rest) = (Vec::with_capacity(self.lexemes.len()), &self.lexemes[..]);
        while let [first, others @ ..] = rest {
            let mut lexeme = first.clone();
            rest = others;
            if let (Token::Word(name) | Token::Name(name), [open, index, close, next, ..]) = (&mut lexeme.token, others)
                && let (Token::Open('['), Gap::None, Token::Close(']')) = (&open.token, open.gap, &close.token)
                && let Some(k) = match &index.token {
                    Token::Number(k) if name == "log" && next.token == Token::Open('(') => Some(k.to_string()),
                    Token::Number(k) if name == "Gamma" || foreign::is_mathematicas(name) => {
                        Some(k.to_string()).filter(|k| is_name(&format!("{name}_{k}")))
                    }
                    Token::Number(k) if k.den.is_one() && !names::is_callable(name) => {
                        Some(k.to_string()).filter(|_| {
                            matches!(next.token, Token::Open('[') | Token::Mark('\'')) && next.gap == Gap::None
                                || !(self.mathematica || is_function(name) || applied.contains(&*name))
                        })
                    }
                    Token::Word(x) | Token::Name(x) => Some(x.clone())
                        .filter(|x| is_name(&format!("{name}_{x}")) || name == "log" && next.token == Token::Open('(')),
                    _ => None,
                }
            {
                *name += &format!("_{k}");
                (lexeme.range.end, rest) = (close.range.end, &others[3..]);
            }
            result.push(lexeme);
        }
        result
    }

    /// Returns the name that the whole text is, in its one spelling.
    pub(crate) fn as_name(&self) -> Option<String> {
        let name = |lexeme: &Lexeme| match &lexeme.token {
            Token::Word(name) | Token::Name(name) => Some(name.clone()),
            Token::D => Some("d".into()),
            _ => None,
        };
        match &self.with_indices(|_| false, |_| true)[..] {
            [only, _] => name(only),
            [d, letter, _] if name(d)? == "d" && letter.gap == Gap::None => Some(format!("d{}", name(letter)?)),
            _ => None,
        }
    }
}

impl<'a> Lexer<'a> {
    pub(super) fn rest(&self) -> &'a str {
        &self.place.text()[self.at..]
    }

    pub(super) fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    pub(super) fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !test(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    pub(super) fn push(&mut self, token: Token) {
        let gap = std::mem::replace(&mut self.gap, Gap::None);
        self.lexemes.push(Lexeme { token, range: self.start..self.at, gap });
    }

    fn scan(&mut self, c: char) -> Result<()> {
        const PAIRS: [(&str, char); 9] = [
            ("**", '^'),
            ("->", ','),
            ("<=", '≤'),
            (">=", '≥'),
            ("!=", '≠'),
            ("==", '='),
            ("&&", '&'),
            (":=", '='),
            ("/\\ ", '∧'),
        ];
        let length = match Numeral::scan(self.rest(), false).filter(|_| self.is_raised()) {
            Some(numeral) => Some(self.raised_numeral(numeral.length)?).filter(|&length| length == 1),
            None => None,
        };
        if let Some(numeral) = Numeral::in_expression(&self.rest()[..length.unwrap_or(self.rest().len())])? {
            self.at += numeral.length;
            self.push(Token::Number(numeral.exact()?));
            return Ok(());
        } else if let Some((_, mark)) = PAIRS.iter().find(|(pair, _)| self.eat(pair)) {
            self.push(Token::Mark(*mark));
            return Ok(());
        } else if self.eat("{\\rm") {
            return self.old_upright();
        } else if c == '\\' {
            return self.command();
        } else if self.starts_name() {
            let name = self.subscript()?;
            self.push(Token::Name(name));
            return Ok(());
        } else if c == '_' || SUBSCRIPTS.contains(c) {
            return self.late_subscript();
        } else if is_plain_letter(c) {
            return self.word();
        } else if SUPERSCRIPTS.contains(c) {
            return self.superscript();
        }
        self.at += c.len_utf8();
        let token = match c {
            // Between brackets it joins SymPy's conditions, and elsewhere it aligns LaTeX.
            '&' if self.rest().trim_start().starts_with('(')
                && self.lexemes.last().is_some_and(|last| last.token == Token::Close(')')) =>
            {
                Token::Mark(c)
            }
            _ if c.is_whitespace() || "&$~\u{feff}\u{200b}\u{2061}\u{2062}".contains(c) => {
                self.gap = if self.gap == Gap::Explicit { Gap::Explicit } else { Gap::Space };
                return Ok(());
            }
            '+' | '-' | '*' | '/' | '^' | ',' | ';' | '=' | '<' | '>' | '≤' | '≥' | '≠' | '∧' | '⊗' | '\'' | '|'
            | '!' => Token::Mark(c),
            '−' | '–' | '‐' | '‑' => Token::Mark('-'),
            '·' | '×' | '⋅' | '∗' | '@' => Token::Mark('*'),
            '÷' | '∕' | '⁄' => Token::Mark('/'),
            '′' | '’' => Token::Mark('\''),
            '(' | '[' | '{' => Token::Open(c),
            ')' | ']' | '}' => Token::Close(c),
            '√' => Token::Name("sqrt".into()),
            '∞' => Token::Name("inf".into()),
            'ⅆ' => Token::D,
            'ⅇ' | 'ℯ' => Token::Euler,
            'ⅈ' => Token::Name("I".into()),
            '½' | '¼' | '¾' => Token::Number(Rat::ratio(2 + i64::from(c == '¾') - i64::from(c == '¼'), 4)),
            '.' if self.rest().trim_matches(|c: char| c.is_whitespace() || c == '$').is_empty() => Token::Mark(';'),
            '.' if self.eat("T") => return self.raised("T"),
            '%' if self.eat("pi") => Token::Name("pi".into()),
            '%' if self.eat("e") => Token::Euler,
            '%' if self.eat("i") => Token::Name("I".into()),
            _ => match names::spelt_out(c) {
                Some(letter) => return self.name(letter, true),
                None => {
                    return Err(Error::syntax(format!("unexpected character {c:?}"))
                        .with_help("docs/input.md lists the notations"));
                }
            },
        };
        self.push(token);
        Ok(())
    }

    fn word(&mut self) -> Result<()> {
        for module in ["sympy.", "sp.", "numpy.", "np.", "math."] {
            self.eat(module);
        }
        if self.eat("Subscript[") {
            let stem = self.subscript_text(',')?;
            let name = format!("{stem}_{}", self.subscript_text(']')?);
            self.push(Token::Name(name));
            return Ok(());
        }
        let stem = self.take_while(|c| is_plain_letter(c) || c.is_ascii_digit());
        let word = format!("{}{}", names::greek(stem).unwrap_or(stem), self.own_subscript(stem)?);
        if stem.is_empty() {
            return Err(Error::syntax("a name is missing here"));
        }
        self.push(if word == "and" { Token::Mark('&') } else { Token::Word(word) });
        Ok(())
    }

    /// Pushes a name with the subscript that follows it.
    pub(super) fn name(&mut self, stem: &str, with_digits: bool) -> Result<()> {
        let digits = if with_digits && stem != "pi" { self.take_while(|c| c.is_ascii_digit()) } else { "" };
        let name = format!("{stem}{digits}{}", self.own_subscript(stem)?);
        self.push(Token::Name(name));
        Ok(())
    }

    fn superscript(&mut self) -> Result<()> {
        let run = self.take_while(|c| SUPERSCRIPTS.contains(c));
        let plain =
            run.chars().filter_map(|c| SUPERSCRIPTS.chars().zip("0123456789-+nT".chars()).find(|pair| pair.0 == c));
        self.raised(&plain.map(|pair| pair.1).collect::<String>())
    }

    fn raised(&mut self, exponent: &str) -> Result<()> {
        let inner = Text::new(Place::whole("exponent", exponent))?.lexemes.into_iter().map(|lexeme| lexeme.token);
        let inner = inner.filter(|token| *token != Token::End);
        [Token::Mark('^'), Token::Open('{')]
            .into_iter()
            .chain(inner)
            .chain([Token::Close('}')])
            .for_each(|token| self.push(token));
        Ok(())
    }
}
