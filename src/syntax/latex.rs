//! The tokens that begin with a backslash: LaTeX's commands and Mathematica's named characters.

use super::lexer::{Gap, Lexer, Token};
use super::names;
use crate::error::{Error, Result};

const SPACES: [&str; 5] = ["quad", "qquad", "thinspace", "enspace", "cr"];
const SIZES: [&str; 17] = [
    "left",
    "right",
    "big",
    "Big",
    "bigg",
    "Bigg",
    "bigl",
    "bigr",
    "Bigl",
    "Bigr",
    "biggl",
    "biggr",
    "Biggl",
    "Biggr",
    "displaystyle",
    "textstyle",
    "nonumber",
];
const FONTS: [&str; 9] = ["mathrm", "text", "textrm", "operatorname", "mathit", "mathsf", "mathbf", "mathop", "mbox"];
const ACCENTS: [&str; 5] = ["tilde", "bar", "hat", "widetilde", "mathcal"];
const MARKS: [(&str, char); 15] = [
    ("cdot", '*'),
    ("times", '*'),
    ("wedge", '∧'),
    ("otimes", '⊗'),
    ("lt", '<'),
    ("gt", '>'),
    ("le", '≤'),
    ("leq", '≤'),
    ("ge", '≥'),
    ("geq", '≥'),
    ("ne", '≠'),
    ("neq", '≠'),
    ("equiv", '='),
    ("vert", '|'),
    ("prime", '\''),
];

/// Returns whether `\word` is a command that is understood.
pub(crate) fn is_command(word: &str) -> bool {
    let lists = SPACES.iter().chain(&SIZES).chain(&FONTS).chain(&ACCENTS).chain(MARKS.iter().map(|mark| &mark.0));
    lists.chain(&["frac", "tfrac", "binom", "begin", "rm", "partial"]).any(|known| *known == word)
        || names::greek(word).is_some()
        || names::function(word, false).is_some()
}

/// Returns the name of the letter that Mathematica writes as `\[name]`.
pub(super) fn mathematica_letter(name: &str) -> Option<String> {
    if let Some(letter) = name.strip_prefix("FormalCapital").filter(|letter| letter.len() == 1) {
        return Some(letter.into());
    }
    let small =
        if name == "ScriptL" { "ell".into() } else { name.strip_prefix("Curly").unwrap_or(name).to_lowercase() };
    names::greek(name.strip_prefix("Capital").unwrap_or(&small)).map(String::from)
}

impl Lexer<'_> {
    pub(super) fn command(&mut self) -> Result<()> {
        self.at += 1;
        let named = self
            .rest()
            .strip_prefix('[')
            .map(|rest| rest.split_at(rest.bytes().take_while(u8::is_ascii_alphabetic).count()));
        if let Some((name, _)) = named.filter(|(name, after)| name.len() > 1 && after.starts_with(']')) {
            self.at += name.len() + 2;
            return self.named_character(name);
        }
        self.latex = true;
        let word = self.take_while(|c| c.is_ascii_alphabetic());
        let token = match word {
            "" if self.eat("{") => Token::Open('('),
            "" if self.eat("}") => Token::Close(')'),
            "" if [",", ";", ":", "!", " ", "\n", "\\", "[", "]", "(", ")"].iter().any(|symbol| self.eat(symbol)) => {
                self.gap = Gap::Explicit;
                return Ok(());
            }
            "frac" | "tfrac" | "dfrac" => return self.with_two_arguments(Token::Frac),
            "binom" | "tbinom" | "dbinom" => return self.with_two_arguments(Token::Binom),
            "sqrt" => Token::Name("\\sqrt".into()),
            "partial" => match self.subscript()?.strip_prefix('_') {
                Some(name) => Token::Partial(name.into()),
                None => return Err(Error::syntax("\\partial needs a subscript").with_help("write \\partial_x f(x, y)")),
            },
            "mathopen" if self.eat("{}") => Token::Mark('∘'),
            "Pi" => return self.name("Π", false),
            "hslash" => return self.name("hbar", false),
            "infty" => Token::Name("inf".into()),
            "dd" | "diff" | "ud" | "rmd" => Token::D,
            "lvert" => Token::Open('‹'),
            "rvert" => Token::Close('›'),
            "left" if self.eat("|") => Token::Open('‹'),
            "right" if self.eat("|") => Token::Close('›'),
            "begin" | "end" | "label" | "tag" if self.eat("{") => {
                self.take_while(|c| c != '}');
                self.eat("}");
                return Ok(());
            }
            _ if SIZES.contains(&word) => {
                self.eat(".");
                return Ok(());
            }
            _ if SPACES.contains(&word) => {
                self.gap = Gap::Explicit;
                return Ok(());
            }
            _ if FONTS.contains(&word) => return self.argument().and_then(|text| self.upright(&text)),
            _ if ACCENTS.contains(&word) => {
                let name =
                    format!("{}_{}", self.argument()?, word.trim_start_matches("wide").trim_start_matches("math"));
                return self.name(&name, false);
            }
            _ => match (MARKS.iter().find(|mark| mark.0 == word), names::greek(word)) {
                (Some((_, mark)), _) => Token::Mark(*mark),
                (_, Some(letter)) => return self.name(letter, false),
                _ if word == "log" => return self.name(word, false),
                _ if names::function(word, false).is_some() || word == "det" => Token::Name(word.into()),
                _ => {
                    let error = Error::syntax(format!("the LaTeX command \\{word} is not known"));
                    return Err(error.with_help("write a derivative as a'(t); docs/input.md lists the notations"));
                }
            },
        };
        self.push(token);
        Ok(())
    }

    fn named_character(&mut self, name: &str) -> Result<()> {
        let token = match name {
            "DifferentialD" => Token::D,
            "ExponentialE" => Token::Euler,
            "ImaginaryI" => Token::Name("I".into()),
            "Infinity" => Token::Name("inf".into()),
            "Wedge" => Token::Mark('∧'),
            "CircleTimes" | "TensorProduct" => Token::Mark('⊗'),
            _ => {
                let letter = mathematica_letter(name)
                    .ok_or_else(|| Error::syntax(format!("the character \\[{name}] is not known")))?;
                return self.name(&letter, true);
            }
        };
        self.push(token);
        Ok(())
    }

    /// Reads the argument of a font or an accent: a group, a command or one character.
    fn argument(&mut self) -> Result<String> {
        self.take_while(char::is_whitespace);
        if self.eat("{") {
            return self.subscript_text('}');
        } else if self.eat("\\") {
            return names::greek(self.take_while(|c| c.is_ascii_alphabetic()))
                .map(String::from)
                .ok_or_else(|| Error::syntax("a letter must follow"));
        }
        let letter = self
            .rest()
            .chars()
            .next()
            .filter(char::is_ascii_alphabetic)
            .ok_or_else(|| Error::syntax("a letter must follow"))?;
        self.at += 1;
        Ok(letter.into())
    }

    /// Reads the rest of `{\rm d}`.
    pub(super) fn old_upright(&mut self) -> Result<()> {
        self.latex = true;
        self.subscript_text('}').and_then(|text| self.upright(&text))
    }

    fn upright(&mut self, text: &str) -> Result<()> {
        match text {
            "" => {}
            "d" => self.push(Token::D),
            "e" => self.push(Token::Euler),
            "i" => self.push(Token::Name("I".into())),
            _ => return self.name(text, false),
        }
        Ok(())
    }

    /// `\frac12` and `\frac r2` take single characters as their arguments.
    fn with_two_arguments(&mut self, command: Token) -> Result<()> {
        self.push(command);
        for _ in 0..2 {
            self.take_while(char::is_whitespace);
            let Some(c) = self.rest().chars().next().filter(char::is_ascii_alphanumeric) else { break };
            (self.start, self.at) = (self.at, self.at + 1);
            self.push(c.to_digit(10).map_or(Token::Word(c.into()), |digit| Token::Number(i64::from(digit).into())));
        }
        Ok(())
    }
}
